package qgrf

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/memory"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func onRegular() Problem {
	return Problem{Graph: graphtest.Named("regular:400:6"), Kernel: Laplacian(1, 2)}
}

// TestCostsAreWhatIsSpent counts the steps and the entries of real features.
func TestCostsAreWhatIsSpent(t *testing.T) {
	for _, e := range []Estimator{Thinned{Work: 100}, Sparse{Nonzeros: 3, Of: Walks{Count: 50, Halt: 0.2, Coupling: IID{}}}, Sparse{Nonzeros: 5, Of: Thinned{Work: 100}}, Stitched{2, Sparse{Nonzeros: 3, Of: Thinned{Work: 50}}}} {
		s := tu.Must(Prepare(t.Context(), onRegular(), e))
		f := tu.Must(s.Features(t.Context(), 0))
		entries, steps := float64(f.NNZ())/400, float64(f.Steps())/400
		// A cost is from above: stitching does not know how many entries will merge.
		if c := s.Cost(); c.Entries < 0.9*entries || c.Entries > 1.5*entries || c.Work < 0.9*steps || c.Work > 1.5*steps {
			t.Errorf("%s costs %+v, and has %v entries and %v steps a row", e.Name(), c, entries, steps)
		}
	}
}

// TestScratchCoversALongRow measures what one row allocates, garbage included.
func TestScratchCoversALongRow(t *testing.T) {
	long := Walks{Count: 2000, Halt: 0.01, Coupling: IID{}}
	for _, e := range []Estimator{long, Stitched{2, Walks{Count: 400, Halt: 0.3, Coupling: IID{}}}} {
		s := tu.Must(Prepare(t.Context(), onRegular(), e))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		tu.Must(s.RowsAt(t.Context(), 0, []int{0}))
		runtime.ReadMemStats(&after)
		if ratio := scratchOf(s.drawer) / float64(after.TotalAlloc-before.TotalAlloc); ratio < 0.5 || ratio > 30 {
			t.Errorf("%s is allowed %.2g times what it allocates", e.Name(), ratio)
		}
	}
}

func TestProductTooLargeSaysItsSize(t *testing.T) {
	const factors = 1 << 30
	s := tu.Must(Prepare(t.Context(), onRegular(), Sparse{Nonzeros: 4, Of: Thinned{Work: 100}}))
	// Each entry takes 12 bytes, and so does each row.
	tu.WantError(t, tu.Second(s.Product(t.Context(), 0, factors)), memory.Format(factors*400*(4+1)*12))
}

func TestForestsTooLargeSayTheirSize(t *testing.T) {
	const count, order = 1 << 20, 3
	p := Problem{Graph: graphtest.Named("path:100000"), Kernel: Laplacian(1, order)}
	s := tu.Must(Prepare(t.Context(), p, Forests{Count: count}))
	// A node and a forest take 12 bytes for each order, and 12 more while one is drawn.
	tu.WantError(t, tu.Second(s.Estimate(t.Context(), 0)), memory.Format(100_000*count*12*(order+1)), "take fewer")
}

func TestPilotsMeasureTheErrorOfCutRows(t *testing.T) {
	const size = 10
	p := Problem{Graph: graphtest.Named("cycle:60"), Kernel: Laplacian(4, 2)}
	e := Sparse{Nonzeros: size, Of: Thinned{Work: 60}}
	exact, s := tu.Features(p.Graph, p.Kernel), tu.Must(Prepare(t.Context(), p, e))
	want := 0.0
	for ensemble := range uint64(20) {
		var miss mat.Dense
		miss.Sub(tu.Must(s.Features(t.Context(), ensemble)), exact)
		want += math.Pow(mat.Norm(&miss, 2), 2) / (20 * 60)
	}
	miss, _, err := pilotError(t.Context(), p, tu.Must(e.Of.Prepare(t.Context(), p)), size)
	tu.Near(t, "the error of a row", tu.Must(miss, err)/pilotRows, want, 0.15)
}

// TestWorkStopsWhenTheErrorIsNegligible has rows that fit whole, so that only the work limits them.
func TestWorkStopsWhenTheErrorIsNegligible(t *testing.T) {
	p := Problem{Graph: graphs.Karate(), Kernel: Laplacian(1, 2)}
	d := tu.Must(enoughWork(t.Context(), p, 34)).(thinnedDrawer)
	for work, enough := range map[int]bool{d.work: true, d.work / 2: false} {
		d.work = work
		if miss, norm, _ := pilotError(t.Context(), p, d, 34); (miss <= negligibleError*norm) != enough {
			t.Errorf("the work %d has the relative error %.2g", work, miss/norm)
		}
	}
}

func TestStitchedRowsAreUnbiased(t *testing.T) {
	p := Problem{Graph: graphtest.Named("kite"), Kernel: Laplacian(1, 2)}
	s := tu.Must(Prepare(t.Context(), p, Stitched{3, Walks{Count: 4, Halt: 0.4, Coupling: IID{}}}))
	tu.Unbiased(t, "three factors", tu.Features(p.Graph, p.Kernel), 2000, func(k uint64) mat.Matrix { return tu.Must(s.Features(t.Context(), k)) })
}

func TestListedEstimatorsGrowWithTheWalks(t *testing.T) {
	all := Estimators(Problem{}, PaperWalks())
	if got := fmt.Sprint(all[len(all)-2].Name(), all[len(all)-1].Name()); got != "work256nonzeros16" {
		t.Errorf("beside 8 walks there are %s", got)
	}
	tu.WantError(t, tu.Second(NewQuantile([]int{0, 0, 1})), "each of 0 to 2")
}

// TestLongRowsHeedTheirContext cancels from within the first row.
func TestLongRowsHeedTheirContext(t *testing.T) {
	for _, e := range []Estimator{Walks{Count: 1000, Halt: 0.001, Coupling: IID{}}, Thinned{Work: 1 << 16}} {
		ctx, cancel := context.WithCancel(t.Context())
		row := newRow(400, ctx.Done())
		inner := tu.Must(e.Prepare(ctx, onRegular()))
		err := row.draw(DrawFunc(func(row *Row) error {
			cancel()
			return inner.Draw(row)
		}), 1, 0)
		if !errors.Is(err, context.Canceled) {
			t.Errorf("a row of %s ends with %v", e.Name(), err)
		}
	}
}

// greedy claims a cost and a scratch space, and draws nothing.
type greedy struct {
	DrawFunc
	entries, bytes float64
}

func (g greedy) Cost() Cost       { return Cost{Entries: g.entries, Work: 1} }
func (g greedy) scratch() float64 { return g.bytes }

func TestRefusalsAddUpTheMemory(t *testing.T) {
	const nodes = 1 << 30
	for _, c := range []struct {
		drawer greedy
		want   float64
	}{
		{greedy{entries: nodes}, 12 * 1e6 * nodes},
		{greedy{entries: 10, bytes: memory.Total()}, 12*1e6*10 + memory.Total()},
	} {
		s := &Sampler{problem: Problem{Threads: 1}, drawer: c.drawer, nodes: nodes}
		_, err := s.Rows(t.Context(), 0, 2e6, 3e6)
		tu.WantError(t, err, "about "+memory.Format(c.want))
	}
}

// TestThinnedScratchEndsWithTheGraph has a quota that a row on so small a graph cannot spend.
func TestThinnedScratchEndsWithTheGraph(t *testing.T) {
	const arcs = 400 * 6
	for _, work := range []int{100, maxWork} {
		d := tu.Must(Thinned{work}.Prepare(t.Context(), onRegular())).(thinnedDrawer)
		want := 48 * min(float64(work), 40*400*d.engine.MeanLength()+arcs)
		tu.Near(t, "the scratch space", d.scratch(), want, 1e-12)
	}
}

// TestStitchedRowsAreProducts has factors with no noise, so their product is known exactly.
func TestStitchedRowsAreProducts(t *testing.T) {
	factor := mat.NewDense(3, 3, []float64{
		2, 3, 0,
		3, 5, 7,
		0, 7, 11,
	})
	p := Problem{Graph: graphtest.Named("path:3"), Kernel: Laplacian(1, 2)}
	s := tu.Must(Prepare(t.Context(), p, Stitched{3, constant{factor}}))

	var root, kernel mat.Dense
	root.Pow(factor, 3)
	kernel.Pow(factor, 6)
	tu.Close(t, "the features", tu.Must(s.Features(t.Context(), 0)), &root, 1e-12)
	tu.Close(t, "the estimate", tu.Must(s.Estimate(t.Context(), 0)), &kernel, 1e-12)
}

// constant is an estimator whose features are always one matrix.
type constant struct{ features *mat.Dense }

func (constant) Name() string { return "constant" }

func (c constant) Prepare(context.Context, Problem) (Drawer, error) { return c, nil }

func (c constant) Draw(row *Row) error {
	for j, v := range c.features.RawRowView(row.Node()) {
		row.Add(j, v)
	}
	return nil
}

// TestEnsembleIsListedWhenItIsMoreThanAPair tries each side of p = 1/3.
func TestEnsembleIsListedWhenItIsMoreThanAPair(t *testing.T) {
	isEnsemble := func(e Estimator) bool {
		w, ok := e.(Walks)
		return ok && w.Coupling == Ensemble{}
	}
	for halt, want := range map[float64]bool{0.33: true, 0.34: false} {
		all := Estimators(Problem{}, Walks{Count: 6, Halt: halt, Coupling: IID{}})
		if slices.ContainsFunc(all, isEnsemble) != want {
			t.Errorf("at p = %v, an ensemble is listed: %v", halt, !want)
		}
	}
}
