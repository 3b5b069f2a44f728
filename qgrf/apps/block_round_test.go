package apps

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func squaredDistance(a, b mat.Matrix) float64 {
	var d mat.Dense
	d.Sub(a, b)
	return math.Pow(d.Norm(2), 2)
}

// TestRoundIsTheMeanOfDenseProducts draws the same ensembles again, and multiplies them densely.
func TestRoundIsTheMeanOfDenseProducts(t *testing.T) {
	const replicates, first = 6, 100
	rows, columns := []int{0, 1, 33}, []int{0, 33}
	s := tu.Must(qgrf.Prepare(t.Context(), onGraph("karate", qgrf.Laplacian(1, 2)), qgrf.PaperWalks()))
	product := func(left, right uint64) *mat.Dense {
		var k mat.Dense
		k.Mul(tu.Must(s.RowsAt(t.Context(), first+left, rows)), tu.Must(s.RowsAt(t.Context(), first+right, columns)).T())
		return &k
	}
	mean, miss := mat.NewDense(3, 2, nil), 0.0
	for r := range uint64(replicates) {
		mean.Add(mean, product(2*r, 2*r+1))
	}
	mean.Scale(1.0/replicates, mean)
	for r := range uint64(replicates) {
		miss += squaredDistance(product(2*r, 2*r+1), mean) / (replicates - 1) / replicates
	}
	norm := math.Pow(mean.Norm(2), 2) - miss

	b := &blockJob{BlockOptions: BlockOptions{Rows: rows, Columns: columns}}
	tu.Near(t, "the error", tu.Must(b.round(t.Context(), s, first, replicates)), miss/norm, 1e-12)
	tu.Close(t, "the block", b.k, mean, 1e-14)

	// The error is unknown once a path that no particle took could add as much as is allowed.
	const target = 1e-4
	for _, share := range []float64{0.9, 1.1} {
		doubting := &blockJob{BlockOptions: b.BlockOptions, unseen: share * math.Sqrt(target*norm) * s.Cost().Work}
		doubting.RelMSE = target
		if got := tu.Must(doubting.round(t.Context(), s, first, replicates)); math.IsNaN(got) != (share > 1) {
			t.Errorf("where an unseen path could add %v of what is allowed, the error is %v", share, got)
		}
	}

	distance := 0.0
	for ensemble := uint64(12); ensemble < 15; ensemble++ {
		distance += squaredDistance(product(ensemble, ensemble), mean) / 3
	}
	b.Semidefinite = true
	tu.Near(t, "the error of ΦΦᵀ", tu.Must(b.round(t.Context(), s, first, replicates)), (distance-miss)/norm, 1e-12)
	tu.Close(t, "ΦΦᵀ", b.k, product(14, 14), 1e-14)
}

// TestExactBlocksKeepTheirBound sums to a rough error, so that the bound has something to cover. One
// sink is listed many times.
func TestExactBlocksKeepTheirBound(t *testing.T) {
	p := onGraph("path:60", qgrf.Laplacian(3, 2))
	dense := tu.Kernel(p.Graph, p.Kernel)
	for _, rows := range [][]int{{0, 7, 30, 33, 50}, slices.Repeat([]int{17}, 5000)} {
		b := &blockJob{BlockOptions: BlockOptions{Rows: rows, Columns: []int{30}, Precision: Precision{RelMSE: 1}}}
		e := tu.Must(newExactBlock(t.Context(), p, b))
		tu.Must(0, e.plan(t.Context(), false))
		got := tu.Must(e.run(t.Context()))
		want := mat.NewDense(len(rows), 1, nil)
		want.Apply(func(i, _ int, _ float64) float64 { return dense.At(rows[i], 30) }, want)
		if miss := squaredDistance(got.K, want) / math.Pow(want.Norm(2), 2); miss > *got.RelMSE || *got.RelMSE > 0.1 || miss < 1e-16 {
			t.Errorf("the error is %.3g, and is said to be %.3g", miss, *got.RelMSE)
		}
	}
}

// TestExactBlocksOfFarNodes has entries far below the rounding of the greatest. On a cycle, exp(−tL) has
// the entries e⁻ᵗ·I_d(t), with the Bessel function summed here.
func TestExactBlocksOfFarNodes(t *testing.T) {
	const time, hops = 2.0, 30
	want := 0.0
	for m := 0.0; m < 20; m++ {
		want += math.Exp(-time) * math.Pow(time/2, 2*m+hops) / math.Gamma(m+1) / math.Gamma(m+hops+1)
	}
	o := BlockOptions{Rows: []int{0}, Columns: []int{hops, 200 - hops}, Precision: Precision{RelMSE: 1e-3, Route: Exact}}
	got := tu.Must(KernelBlock(t.Context(), onGraph("cycle:200", qgrf.Diffusion(time)), o))
	tu.Close(t, "the block", got.K, mat.NewDense(1, 2, []float64{want, want}), 1e-8)
	if *got.RelMSE > 1e-16 {
		t.Errorf("the error is said to be %.2g", *got.RelMSE)
	}
}

// TestCostlyBlocksStopWithinTheError has the greatest eigenvalue 3⁸ and the typical one 2⁸.
func TestCostlyBlocksStopWithinTheError(t *testing.T) {
	nodes := make([]int, 50_000)
	b := &blockJob{BlockOptions: BlockOptions{Rows: nodes, Columns: nodes, Precision: Precision{RelMSE: 1e-4, Route: Cheapest}}}
	e := tu.Must(newExactBlock(t.Context(), onGraph("complete:200", qgrf.RandomWalk(3, 8)), b))
	tu.Near(t, "the tolerance", e.request.Guess, 256*0.01/1.5, 1e-9)
	b.ForMachine = true
	e = tu.Must(newExactBlock(t.Context(), onGraph("complete:200", qgrf.RandomWalk(3, 8)), b))
	tu.Near(t, "a kernel machine's tolerance", e.request.Guess, 256*0.01/100, 1e-9)
}
