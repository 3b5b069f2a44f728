package audit

import (
	"bytes"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
)

func TestSparseFilesHoldTheirMatrix(t *testing.T) {
	holds := func(want mat.Matrix) matrixReader {
		n, _ := want.Dims()
		return matrixReader{n, func(got mat.Matrix) error {
			tu.Close(t, "the sample", got, want, 1e-15)
			return nil
		}}
	}
	const lower = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 3\n2 1 5\n"
	tu.Must(0, holds(mat.NewDense(2, 2, []float64{3, 5, 5, 0})).read(t.Context(), strings.NewReader(lower)))

	var file bytes.Buffer
	p := onGraph("kite", qgrf.Laplacian(1, 2))
	block := tu.Must(featureio.Sample(t.Context(), p, qgrf.PaperWalks(), featureio.Rows{}))
	tu.Must(0, block.Encode(t.Context(), &file, tu.Must(featureio.FormatOf("features.npz"))))
	want := tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, qgrf.PaperWalks())).Features(t.Context(), 0))
	tu.Must(0, holds(want).read(t.Context(), &file))
}
