package sheet

import (
	"slices"
	"strings"
	"testing"
)

func TestFormulasStayText(t *testing.T) {
	cells := []string{"=SUM(A1)", " +1", "-2+3", "@x", "'q", "a;=1", "-1.5e-07", "plain"}
	var b strings.Builder
	if err := Write(&b, cells, slices.Values([][]string(nil))); err != nil || b.String() != `"'=SUM(A1)","' +1","'-2+3","'@x","''q","a;=1",-1.5e-07,plain`+"\n" {
		t.Errorf("got %s, %v", b.String(), err)
	}
	for _, cell := range cells {
		if Unescape(Escape(cell)) != cell {
			t.Errorf("%q does not come back", cell)
		}
	}
}
