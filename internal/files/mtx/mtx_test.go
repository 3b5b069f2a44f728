package mtx

import (
	"fmt"
	"testing"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

func entries(text string) (list string, err error) {
	f, err := Parse([]byte("%%MatrixMarket matrix " + text))
	if err == nil {
		err = f.Each(func(i, j int, v float64) error {
			list += fmt.Sprintf("%d,%d=%v ", i, j, v)
			return nil
		})
	}
	return list, err
}

func TestEntries(t *testing.T) {
	for text, want := range map[string]string{
		"coordinate real general\n% a comment\n\n2 3 2\n1 3 1.5D1\n2 1 -2\n": "0,2=15 1,0=-2 ",
		"COORDINATE Pattern symmetric\r\n2 2 1\r\n2 1\r\n":                   "1,0=1 ",
		"array integer general\n2 2\n1\n2\n3\n4\n":                           "0,0=1 1,0=2 0,1=3 1,1=4 ",
		"array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n":                      "0,0=1 1,0=2 2,0=3 1,1=4 2,1=5 2,2=6 ",
	} {
		if got := tu.Must(entries(text)); got != want {
			t.Errorf("%q has %s, want %s", text, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"coordinate complex general\n":                     `"complex"`,
		"array pattern general\n":                          "cannot be a pattern",
		"coordinate real general\n":                        "no size line",
		"coordinate real symmetric\n2 3 0\n":               "cannot be 2 × 3",
		"coordinate real general\n2 2 1000000000\n1 1 1\n": "only 6 bytes follow",
		"coordinate real general\n2 2 2\n1 1 1\n":          "declares 2 entries and has 1",
		"coordinate real general\n2 2 1\n1 1 1\n2 2 1\n":   "line 4: there are more entries",
		"coordinate real general\n2 2 1\n0 1 1\n":          "among the declared 1 to 2",
		"coordinate real general\n2 2 1\n1 1 inf\n":        "not a finite number",
		"coordinate real general\n2 2 1\n1 1\n":            "has 2 numbers",
	} {
		tu.WantError(t, tu.Second(entries(text)), want)
	}
}
