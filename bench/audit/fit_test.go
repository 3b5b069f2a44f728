package audit

import (
	"context"
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func onGraph(name string, k qgrf.Kernel) qgrf.Problem {
	return qgrf.Problem{Graph: graphtest.Named(name), Kernel: k, Threads: 1}
}

// withNoise returns an audit of samples that have a mean, and a normal noise in proportion to each
// entry. They come in opposite pairs, so that their own mean is exact.
func withNoise(t *testing.T, p qgrf.Problem, of Target, mean *mat.Dense, noise float64, pairs int) *Audit {
	t.Helper()
	a := tu.Must(New(t.Context(), p, qgrf.PaperWalks(), of))
	rng := rand.New(rand.NewPCG(1, 1))
	for range pairs {
		var change, sample mat.Dense
		change.Apply(func(_, _ int, v float64) float64 { return v * noise * rng.NormFloat64() }, mean)
		sample.Add(mean, &change)
		tu.Must(0, a.Add(&sample))
		sample.Sub(mean, &change)
		tu.Must(0, a.Add(&sample))
	}
	return a
}

func times(factor float64, m *mat.Dense) *mat.Dense {
	var scaled mat.Dense
	scaled.Scale(factor, m)
	return &scaled
}

func TestFactorIsWeightedLeastSquares(t *testing.T) {
	p := onGraph("path:4", qgrf.Laplacian(1, 2))
	a := withNoise(t, p, Features, times(1.5, tu.Features(p.Graph, p.Kernel)), 0.3, 60)
	totals := byHop{2, 3, 0.5, 4}
	var seen, weights []float64
	for _, m := range a.byHop[:4] {
		seen = append(seen, 1+m.Mean)
		weights = append(weights, 1/(m.StdErr()*m.StdErr()))
	}
	_, want := stat.LinearRegression(totals[:4], seen, weights, true)
	factor, stdErr := a.bestFactor(totals, false)
	tu.Near(t, "the factor", factor, want, 1e-12)

	least := 0.0
	for h, weight := range weights {
		least += weight * math.Pow(seen[h]-want*totals[h], 2)
	}
	tu.Near(t, "the cost", a.cost(totals, factor, false), least, 1e-12)
	tu.Near(t, "its rise at one standard error", a.cost(totals, factor+stdErr, false)-least, 1, 1e-6)

	noise := 0.0 // of the two entries that are three hops apart
	for _, at := range []int{3, 12} {
		var entries []float64
		for _, sample := range a.kept {
			entries = append(entries, sample[at])
		}
		noise += stat.Variance(entries, nil) / 120
	}
	tu.Near(t, "the noise", a.noises()[3], noise, 1e-9)
}

// TestUsualFactorsAreTakenWithinThreeErrors has the usual factor 1/f₀ = 2, and a diagonal well above it.
func TestUsualFactorsAreTakenWithinThreeErrors(t *testing.T) {
	p := onGraph("path:4", qgrf.Laplacian(1, 2))
	for diagonal, above := range map[float64]bool{2.2: true, 1.9: false} {
		mean := times(2, tu.Features(p.Graph, p.Kernel))
		for i := range 4 {
			mean.Set(i, i, mean.At(i, i)*diagonal/2)
		}
		a := withNoise(t, p, Features, mean, 0.3, 60)
		_, stdErr := a.bestFactor(byHop{1, 1, 1, 1}, true)
		// Totals of 1/k make the best factor 2k, and its error k times as large.
		for errors, near := range map[float64]bool{2.9: true, 3.1: false} {
			total := 1 - errors*stdErr/2
			f := fit{diagonal: true}
			a.fitFactor(byHop{total, total, total, total}, &f)
			if (f.factor == 2) != (near && above) {
				t.Errorf("%v errors away, beside the diagonal %v, the factor is %v", errors, diagonal, f.factor)
			}
		}
	}
}

// TestGuessesMustAgreeByEntry moves two entries in opposite ways, which leaves the total alone.
func TestGuessesMustAgreeByEntry(t *testing.T) {
	p := onGraph("cycle:5", qgrf.Laplacian(1, 2))
	exact := tu.Features(p.Graph, p.Kernel)
	for _, noise := range []float64{0.3, 0} {
		a := withNoise(t, p, Features, times(3, exact), noise, 60)
		allowed := 5*a.noises()[1] + 1e-12*9*10*math.Pow(exact.At(0, 1), 2)
		for share, want := range map[float64]bool{0.95: true, 1.05: false} {
			guess := mat.DenseCopyOf(exact).RawMatrix().Data
			shift := math.Sqrt(share*allowed/2) / 3
			guess[1] += shift
			guess[4] -= shift
			if got := a.agrees(guess, a.totals(guess), fit{factor: 3}); got != want {
				t.Errorf("with the noise %v, %v of the allowed miss agrees: %v", noise, share, got)
			}
		}
	}
}

// TestDiagonalExcessMustBeOfTheNoisesSize allows one ensemble ten times a sample's squared error.
func TestDiagonalExcessMustBeOfTheNoisesSize(t *testing.T) {
	p := onGraph("cycle:5", qgrf.Laplacian(1, 2))
	exact := tu.Kernel(p.Graph, p.Kernel)
	a := withNoise(t, p, Kernel, times(3, exact), 0.1, 60)
	noises := a.noises()
	allowed := 10 * 120 * floats.Sum(noises[:]) / (5 * math.Pow(exact.At(0, 0), 2))
	// A guess whose diagonal is d times the exact one leaves the excess 3 − d, and d·(3 − d) must be less.
	limit := (3 + math.Sqrt(9-4*allowed)) / 2
	for diagonal, want := range map[float64]bool{limit + 0.01: true, limit - 0.01: false, 3.01: false} {
		guess := times(1.5, exact)
		for i := range 5 {
			guess.Set(i, i, exact.At(i, i)*diagonal/2)
		}
		f := fit{factor: 2, diagonal: true}
		if got := a.judge(guess.RawMatrix().Data, &f); got != want {
			t.Errorf("the diagonal %v agrees: %v", diagonal, got)
		}
		tu.Near(t, "the cost of a guess that is right elsewhere", f.cost, -16, 1e-9)
	}
}

func TestFewerFaultsBeatALowerCost(t *testing.T) {
	one, two := fit{cut: noCut, scaled: true, cost: 5}, fit{cut: 3, scaled: true, cost: 1}
	cheaper := fit{cut: 3, cost: 4}
	if !one.beats(&two) || two.beats(&one) || !cheaper.beats(&one) || one.beats(&cheaper) {
		t.Error("the fits are in the wrong order")
	}
}

// TestFreeFitFindsAnExactMean has samples whose own mean is that of a kernel far from the claimed one.
func TestFreeFitFindsAnExactMean(t *testing.T) {
	for truth, claimed := range map[qgrf.Kernel]qgrf.Kernel{
		qgrf.Laplacian(0.8312, 2): qgrf.Laplacian(0.3, 2),
		qgrf.Diffusion(2.7183):    qgrf.Diffusion(1),
		qgrf.RandomWalk(3.21, 8):  qgrf.RandomWalk(2, 8),
		qgrf.Cosine(0.7654):       qgrf.Cosine(0.2),
	} {
		p := onGraph("path:4", claimed)
		a := withNoise(t, p, Features, times(1.7, tu.Features(p.Graph, truth)), 0.1, 60)
		s := tu.Must(a.newSearch(t.Context()))
		got := s.fitFreely(true, false)
		tu.Near(t, truth.String(), got.kernel.Param(), truth.Param(), 1e-7)
		tu.Near(t, "its factor", got.factor, 1.7, 1e-6)
		if truth == qgrf.Diffusion(2.7183) { // Its reach is its parameter.
			beside := convention{kernel: qgrf.Diffusion(2.7183 * math.Exp(got.stdErr))}
			tu.Near(t, "the cost at one standard error", s.try(beside, false).cost, 1, 0.02)
		}
	}
}

// TestUsualFactorsUndoAGivenScale has samples of another σ, with the right factor, none, and the claimed one's.
func TestUsualFactorsUndoAGivenScale(t *testing.T) {
	p, truth := onGraph("path:4", qgrf.Laplacian(0.5, 2)), qgrf.Laplacian(2, 2)
	for _, factor := range []float64{1.0 / 3, 5.0 / 3, 4} {
		a := withNoise(t, p, Features, times(1.001*factor, tu.Features(p.Graph, truth)), 0.1, 60)
		a.factor = 3
		got := tu.Must(a.newSearch(t.Context())).try(convention{truth, "usual"}, false)
		tu.Near(t, "the factor", got.factor, factor, 1e-12)
	}
}

func TestEntrywiseTestFollowsEarlierResiduals(t *testing.T) {
	r := &reference{mean: []float64{6, 8}, class: []uint8{0, 0}, norms: [classes]float64{100}}
	run := tests{sum: make([]float64, 2)}
	run.test(r, []float64{3, 4})
	run.test(r, []float64{5, 0})
	// The second has the part 3 along the first, and the mean has the norm 10.
	tu.Near(t, "the part along", run.entrywise.Mean, 0.3, 1e-12)
}

// watched has a noise of a tenth on the diagonal of the identity, and claims that a row is a million steps.
type watched struct {
	sync.Mutex
	words map[uint64]bool
}

func (*watched) Name() string    { return "watched" }
func (*watched) Cost() qgrf.Cost { return qgrf.Cost{Entries: 1, Work: 1e6} }

func (w *watched) Prepare(context.Context, qgrf.Problem) (qgrf.Drawer, error) { return w, nil }

func (w *watched) Draw(row *qgrf.Row) error {
	w.Lock()
	defer w.Unlock()
	w.words[row.Rand().Uint64()] = true
	row.Add(row.Node(), 1+0.1*row.Rand().NormFloat64())
	return nil
}

// TestControlsFillTheirBudget has 20 samples of 3 rows, at 4 million a row. So 2e9 buys 8 controls of
// features, or 4 of the kernel, which take two ensembles a sample.
func TestControlsFillTheirBudget(t *testing.T) {
	for of, spread := range map[Target]float64{Features: 0.1, Kernel: math.Sqrt(0.0201)} {
		claimed := &watched{words: map[uint64]bool{}}
		a := tu.Must(New(t.Context(), onGraph("path:3", qgrf.PowerSeries(1)), claimed, of))
		for range 20 {
			tu.Must(0, a.Add(mat.NewDense(3, 3, nil)))
		}
		tu.Must(0, a.control(t.Context(), a.sampler))
		if len(claimed.words) != 8*20*3 {
			t.Errorf("the controls of the %s draw %d different rows", of, len(claimed.words))
		}
		// Even 80 samples give their spread to 8%.
		tu.Near(t, "the least spread", a.scale.LeastSpread, spread/math.Sqrt(3), 0.25)
	}
}

// TestUnreachedExtendsTheTrend is on a cycle, where one walker fills an entry d hops away with the chance 0.4ᵈ.
func TestUnreachedExtendsTheTrend(t *testing.T) {
	walks := qgrf.Walks{Halt: 0.2, Count: 1, Coupling: qgrf.IID{}}
	a := tu.Must(New(t.Context(), onGraph("cycle:10", qgrf.Laplacian(1, 2)), walks, Features))
	for _, c := range []struct {
		count         int
		first, second float64 // the shares of what is due
		want          int
	}{
		{87, 0.8, 0.6, 3}, // 87·20·0.064·0.6·0.75 is just over 50.
		{86, 0.8, 0.6, 0},
		{1000, 0.8, 0.39, 0},
	} {
		a.count = c.count
		entries := 20 * float64(c.count)
		a.reached = [classes]float64{entries / 2, entries * 0.4 * c.first, entries * 0.16 * c.second}
		if got := a.unreached(); got != c.want {
			t.Errorf("%+v gives %d", c, got)
		}
	}
}

func TestLastHopsArePooled(t *testing.T) {
	p := onGraph("path:15", qgrf.Laplacian(1, 2))
	a := withNoise(t, p, Features, tu.Features(p.Graph, p.Kernel), 0.1, 8)
	var r Report
	a.biases(&r, 4)
	if last := r.ByHop[len(r.ByHop)-1].Part; last != "12+" || len(r.ByHop) != 13 || *r.ByHop[4].Bias != -1 {
		t.Errorf("the hops are %+v", r.ByHop)
	}
	if r.Overall.Bias == nil {
		t.Error("16 samples are enough to test")
	}
}

// TestPermutedAllowsTwiceTheNoise reverses the entries, and moves the largest away from a multiple.
func TestPermutedAllowsTwiceTheNoise(t *testing.T) {
	p := onGraph("path:3", qgrf.Laplacian(1, 2))
	want := tu.Features(p.Graph, p.Kernel)
	moved := mat.DenseCopyOf(want)
	moved.PermuteRows([]int{1, 0, 2}, false)
	for _, noise := range []float64{0.01, 0} {
		a := withNoise(t, p, Features, moved, noise, 20)
		noises := a.noises()
		allowed := 2 * (floats.Sum(noises[:]) + 1e-14*math.Pow(want.Norm(2), 2))
		across := 1 - math.Pow(want.At(1, 1)/want.Norm(2), 2) // of a change in the largest entry
		base := a.sum[1]
		for share, permuted := range map[float64]bool{0.9: true, 1.1: false} {
			shift := math.Sqrt(share * allowed / across)
			a.squares[1] += (math.Pow(base+40*shift, 2) - a.sum[1]*a.sum[1]) / 40
			a.sum[1] = base + 40*shift
			if a.permuted() != permuted {
				t.Errorf("with the noise %v, %v of the allowed miss is permuted: %v", noise, share, !permuted)
			}
		}
	}
}

func TestLargeGraphsAreRefused(t *testing.T) {
	_, err := New(t.Context(), onGraph("path:100000", qgrf.Diffusion(1)), qgrf.PaperWalks(), Features)
	tu.WantError(t, err, "1.5 TB")
}

// TestConventionsOfDiffusion has t = 3, and walks that survive a step with the chance 0.8.
func TestConventionsOfDiffusion(t *testing.T) {
	walks := qgrf.Walks{Halt: 0.2, Count: 1, Coupling: qgrf.IID{}}
	s := &search{Audit: tu.Must(New(t.Context(), onGraph("path:3", qgrf.Diffusion(3)), walks, Features))}
	for k, want := range []float64{1.5, 4.5, 2.4} {
		got := s.conventions()[k]
		tu.Near(t, got.why, got.kernel.Param(), want, 1e-15)
	}
}
