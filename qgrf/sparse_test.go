package qgrf

import (
	"math"
	"slices"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/engines/random"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

// TestPilotsOfAKnownRow has no noise, so the error is that of cutting alone. Cutting (3, 1, 1) to
// two entries keeps the first, and doubles one of the others.
func TestPilotsOfAKnownRow(t *testing.T) {
	known := DrawFunc(func(row *Row) error {
		row.Add(0, 3)
		row.Add(1, 1)
		row.Add(2, 1)
		return nil
	})
	miss, norm, err := pilotError(t.Context(), onRegular(), known, 2)
	tu.Near(t, "the error of a row", tu.Must(miss, err)/pilotRows, 2, 1e-12)
	tu.Near(t, "the norm of a row", norm/pilotRows, 11, 1e-12)
}

func TestPilotRowsAreIndependentAndSpread(t *testing.T) {
	p := onRegular()
	p.Threads = 1
	var nodes []int
	words := map[uint64]bool{}
	record := DrawFunc(func(row *Row) error {
		nodes = append(nodes, row.Node())
		words[uint64(row.root)] = true
		return nil
	})
	_, _, err := pilotError(t.Context(), p, record, 1)
	if tu.Must(len(words), err) != 2*pilotRows {
		t.Errorf("%d pairs of rows have %d streams", pilotRows, len(words))
	}

	// Each row is drawn twice, at the next multiple of the golden ratio around a circle.
	for k, node := range slices.Compact(nodes) {
		_, turn := math.Modf(float64(k+1) * math.Phi)
		if want := int(400 * turn); node != want {
			t.Fatalf("pilot %d is at node %d, want %d", k, node, want)
		}
	}
}

// TestWorkStopsWhenMoreHardlyHelps cuts rows hard, so that their noise soon stops mattering.
func TestWorkStopsWhenMoreHardlyHelps(t *testing.T) {
	for size, sigma := range map[int]float64{1: 4, 4: 1, 16: 2} {
		p := onRegular()
		p.Kernel = Laplacian(sigma, 2)
		chosen := tu.Must(enoughWork(t.Context(), p, size)).(thinnedDrawer)
		errorAt := func(work int) float64 {
			miss, _, err := pilotError(t.Context(), p, thinnedDrawer{chosen.engine, work}, size)
			return tu.Must(miss, err)
		}

		want := max(8*size, int(6*chosen.engine.MeanLength()))
		for errorAt(want) > 1.06*errorAt(4*want) {
			want *= 2
		}
		if chosen.work != want {
			t.Errorf("%d entries at σ = %v get the work %d, want %d", size, sigma, chosen.work, want)
		}
	}
}

// TestRoundingAddsNoEntry has many small entries whose sum rounds, beside some that are kept.
func TestRoundingAddsNoEntry(t *testing.T) {
	const nodes, most = 400, 7
	p := Problem{Graph: graphtest.Named("path:400"), Kernel: Diffusion(1)}
	for tenths := 1.0; tenths < 10; tenths++ {
		d := sparseDrawer{estimator: Sparse{Nonzeros: most}, of: DrawFunc(func(row *Row) error {
			row.Add(0, 1000)
			for j := 1; j < nodes; j++ {
				row.Add(j, tenths/10)
			}
			return nil
		})}
		f := tu.Must(newSampler(p, Sparse{Nonzeros: most}, d).Features(t.Context(), 0))
		if f.NNZ() != most*nodes {
			t.Errorf("the rows have %d entries, want %d", f.NNZ(), most*nodes)
		}
	}
}

// TestOwnEstimatorsKeepTheirStream holds the key of Row.Rand, on which users' saved results rest.
func TestOwnEstimatorsKeepTheirStream(t *testing.T) {
	const node = 5
	root := random.Ensemble(3, 4)
	want := root.Child(0x4000_0000_0000_0005)
	err := newRow(10, nil).draw(DrawFunc(func(row *Row) error {
		if row.Rand().Uint64() != want.Uint64() {
			t.Error("the row has another stream")
		}
		return nil
	}), root, node)
	tu.Must(0, err)
}
