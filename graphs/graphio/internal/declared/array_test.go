package declared_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphio/internal/declared"
	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
	"github.com/graphrf/qgrf/internal/files/npz"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func npy(rows int, values ...float64) string {
	var b strings.Builder
	tu.Must(0, npz.WriteDense(&b, mat.NewDense(rows, len(values)/rows, values)))
	return b.String()
}

func TestArrays(t *testing.T) {
	nan := math.NaN()
	readtest.Files{
		Ordinary: map[string][]string{
			"1-2:5 2-4:6 4-7:7 7-9:8": {npy(4, 1, 2, 5, 2, 4, 6, 4, 7, 7, 7, 9, 8), npy(3, 1, 2, 4, 7, 2, 4, 7, 9, 5, 6, 7, 8)},
			"0-1:2 1-2:3":             {npy(3, nan, 2, 0, 2, nan, 3, 0, 3, nan)},
		},
		Refused: map[string]string{
			npy(3, 0, 2, 0, 2, 0, nan, 0, 3, 0):   "entry (1, 2): the weight NaN",
			npy(4, 1, 2, 2, 3, 3, 4.5, 4, 5):      "edge 3 has the end 4.5",
			"*Vertices 2\n*Matrix\n0 1\n1 0\n1\n": "line 5: the matrix has",
		},
	}.Check(t)
}

// TestIsolatedNodesAreBounded asks for one node more than two entries allow, and one fewer.
func TestIsolatedNodesAreBounded(t *testing.T) {
	for nodes, refused := range map[int]bool{1<<24 + 8: false, 1<<24 + 9: true} {
		text := fmt.Sprintf("%%%%MatrixMarket matrix coordinate pattern general\n%d %[1]d 2\n1 2\n2 3\n", nodes)
		if err := declared.MatrixMarket(draft.New(draft.Options{}, ""), []byte(text)); (err != nil) != refused {
			t.Errorf("%d nodes give %v", nodes, err)
		}
	}
}
