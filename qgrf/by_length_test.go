package qgrf_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// TestByLengthGivesPowersFromOneSetOfWalks has uneven weights of both signs, and an isolated node.
func TestByLengthGivesPowersFromOneSetOfWalks(t *testing.T) {
	t.Parallel()
	g := graphtest.FromTriples([][3]float64{{0, 1, 1}, {0, 2, 9}, {0, 3, -0.5}, {2, 3, 1}, {3, 5, 2}})
	series := []float64{0.5, -2, 1, 3}
	var all []qgrf.Walks
	for _, coupling := range qgrf.Couplings() {
		w := qgrf.DefaultWalks()
		w.Coupling = coupling
		all = append(all, w)
	}
	all = append(all, qgrf.PaperWalks(), qgrf.Walks{AutoHalt: true, Count: 3, Coupling: qgrf.IID{}, Repel: true},
		qgrf.Walks{Halt: 0.3, Count: 4, Coupling: qgrf.Mirrored{}, ExactHops: 2})
	for _, given := range all {
		w, kernels, err := qgrf.ByLength(given, len(series)-1)
		tu.Must(0, err)
		draw := func(k qgrf.Kernel) func(uint64) mat.Matrix {
			sampler := tu.Must(qgrf.Prepare(t.Context(), qgrf.Problem{Graph: g, Kernel: k, Seed: 2, Threads: 1}, w))
			return func(ensemble uint64) mat.Matrix { return tu.Must(sampler.Features(t.Context(), ensemble)) }
		}
		sum := mat.NewDense(6, 6, nil)
		for k, kernel := range kernels {
			var power, term mat.Dense
			power.Pow(tu.Normalised(g), k)
			tu.Unbiased(t, w.Name(), &power, 4000, draw(kernel))
			phi := draw(kernel)(0).(*qgrf.Features)
			if _, values := phi.Row(5); slices.Contains(values, 0) {
				t.Errorf("%s keeps a zero at length %d", w.Name(), k)
			}
			term.Scale(series[k], phi)
			sum.Add(sum, &term)
		}
		tu.Close(t, w.Name()+", summed", sum, draw(qgrf.PowerSeries(series...))(0), 1e-13)
	}
}

func TestByLengthSetsOnlyOpenLaws(t *testing.T) {
	if w, _, _ := qgrf.ByLength(qgrf.DefaultWalks(), 8); w.Halt != 0.1 || w.Transition != qgrf.Natural || w.OpenLengths {
		t.Errorf("got %+v", w)
	}
	if w, _, _ := qgrf.ByLength(qgrf.PaperWalks(), 8); w.Halt != 0.5 || w.Transition != qgrf.Uniform {
		t.Errorf("got %+v", w)
	}
	for _, longest := range []int{-1, qgrf.MaxReach + 1} {
		_, _, err := qgrf.ByLength(qgrf.DefaultWalks(), longest)
		tu.WantError(t, err, "longest length")
	}
}
