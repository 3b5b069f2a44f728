package props

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// faulty samples antithetic pairs for the Laplacian kernel on an unweighted
// graph, from the definition, with one deliberate fault or none.
type faulty struct {
	neighbours [][]int
	cfg        trial
	sigma      float64
	fault      string
}

func (f faulty) rng(ensemble uint64, node int) *rand.Rand {
	return rand.New(rand.NewPCG(rand.NewPCG(ensemble, 1).Uint64(), rand.NewPCG(uint64(node), 2).Uint64()))
}

func (f faulty) lengths(rng *rand.Rand) []int {
	lengths := make([]int, f.cfg.Count)
	for first := 0; first < len(lengths); first += 2 {
		for alive := [2]bool{true, true}; alive[0] || alive[1]; {
			t := rng.Float64()
			for k := range alive {
				if f.fault == "secretly iid" {
					t = rng.Float64()
				}
				shifted := t + float64(k)/2
				if alive[k] = alive[k] && shifted-math.Floor(shifted) >= f.cfg.Halt; alive[k] {
					lengths[first+k]++
				}
			}
		}
	}
	for k := 0; f.fault == "cut short" && k < len(lengths); k++ {
		lengths[k] = min(lengths[k], 12)
	}
	return lengths
}

func (f faulty) Lengths(ensemble uint64, node int) []int { return f.lengths(f.rng(ensemble, node)) }

func (f faulty) Row(_ context.Context, ensemble uint64, node int) (nodes []int32, values []float64, _ error) {
	if f.fault == "ensembles not independent" {
		ensemble /= 2
	}
	rng, scale := f.rng(ensemble, node), 1/(1+f.sigma*f.sigma)
	const usualDeposits = 48 // Few rows have more, so the slices seldom grow.
	nodes, values = make([]int32, 0, usualDeposits), make([]float64, 0, usualDeposits)
	if f.fault != "no deposit at length 0" {
		nodes, values = append(nodes, int32(node)), append(values, scale)
	}
	var directions uint64
	for k, length := range f.lengths(rng) {
		if f.fault != "shared directions" || k%2 == 0 {
			directions = rng.Uint64()
		}
		x, load, source := node, scale/float64(f.cfg.Count), rand.NewPCG(directions, directions)
		if f.fault == "2% bias" {
			load *= 1.02
		}
		for range length {
			degree := len(f.neighbours[x])
			x = f.neighbours[x][source.Uint64()%uint64(degree)]
			if load *= (1 - scale) * math.Sqrt(float64(degree)/float64(len(f.neighbours[x]))); f.fault != "no 1/(1-p)" {
				load /= 1 - f.cfg.Halt
			}
			nodes, values = append(nodes, int32(x)), append(values, load)
		}
	}
	return nodes, values, nil
}

func TestWrongSamplersAreCaught(t *testing.T) {
	t.Parallel()
	g := graphs.Karate()
	neighbours := make([][]int, g.NumNodes())
	for e := range g.Edges() {
		neighbours[e.From], neighbours[e.To] = append(neighbours[e.From], e.To), append(neighbours[e.To], e.From)
	}
	for fault, catchers := range map[string][]func(context.Context, Case) error{
		"":                          {Lengths, Unbiased, Variance, DiagonalBias},
		"no 1/(1-p)":                {Unbiased},
		"no deposit at length 0":    {Unbiased},
		"2% bias":                   {Unbiased},
		"ensembles not independent": {Unbiased},
		"shared directions":         {Variance, DiagonalBias},
		"secretly iid":              {Lengths},
		"cut short":                 {Lengths},
	} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			f := faulty{neighbours, paperTrial(g), 0.3, fault}
			// At p = 1/2 partners never walk together, so they could not share directions.
			f.cfg.Kernel, f.cfg.Halt = qgrf.Laplacian(f.sigma, 2), 0.25
			if slight := []string{"2% bias", "shared directions", "cut short"}; !slices.Contains(slight, fault) {
				f.cfg.samples = tu.Repeats(DefaultSamples/5, DefaultSamples)
			}
			for k, check := range catchers {
				err := check(t.Context(), f.cfg.with(f))
				if errors.Is(err, ErrNotApplicable) || (err == nil) != (fault == "") {
					t.Errorf("check %d returned %v", k, err)
				}
			}
		})
	}
}

// pretender draws from one coupling, and claims that walkers are independent.
type pretender struct{ qgrf.Coupling }

func (pretender) PairSurvival(p float64, _, a, b int) float64 { return math.Pow(1-p, float64(a+b)) }

func TestWrongPairLawIsCaught(t *testing.T) {
	t.Parallel()
	c := paperTrial(graphtest.Named("kite"))
	c.samples = 10000
	c.Count, c.Coupling = 2, pretender{qgrf.IID{}}
	if err := Check(t.Context(), c.asCase()); err != nil {
		t.Errorf("the true law fails: %v", err)
	}
	c.Coupling = pretender{qgrf.Antithetic{}}
	tu.WantError(t, Lengths(t.Context(), c.asCase()), "Pr(two lengths")
}

// TestTooLittleVarianceIsCaught has antithetic pairs pass for independent walkers.
func TestTooLittleVarianceIsCaught(t *testing.T) {
	t.Parallel()
	c := paperTrial(graphtest.Named("path:3"))
	antithetic := production{tu.Must(qgrf.Prepare(t.Context(), c.Problem, c.Walks))}
	c.Walks = c.Independent()
	tu.WantError(t, Variance(t.Context(), c.with(antithetic)), "the variance of entry")
}

// TestStatisticsAllowForHeavyTails uses a Pareto law with barely a variance.
func TestStatisticsAllowForHeavyTails(t *testing.T) {
	t.Parallel()
	const shape = 2.1
	mean, variance := shape/(shape-1), shape/((shape-1)*(shape-1)*(shape-2))
	rng, samples := rand.New(rand.NewPCG(1, 1)), make([]float64, 20000)
	for range 100 {
		for k := range samples {
			samples[k] = math.Pow(1-rng.Float64(), -1/shape)
		}
		if err := errors.Join(checkMean("x", samples, mean, variance), checkNotAbove("x", samples, mean)); err != nil {
			t.Fatalf("false alarm: %v", err)
		}
		if checkMean("x", samples, 1.2*mean, variance) == nil || checkNotAbove("x", samples, 0.85*mean) == nil {
			t.Fatal("a wrong mean passed")
		}
	}
	if samples[0] = math.NaN(); checkMean("x", samples, mean, variance) == nil || checkShare("x", 1, 1e6, 0) == nil {
		t.Error("NaN or an impossible event passed")
	}
}

// idle has the right lengths, and deposits nothing.
type idle struct{ production }

func (idle) Row(context.Context, uint64, int) ([]int32, []float64, error) { return nil, nil, nil }

func TestUntestedIsNoPass(t *testing.T) {
	t.Parallel()
	c := paperTrial(graphtest.Named("kite"))
	c.samples = 2000
	for kernel, skipped := range map[qgrf.Kernel]bool{qgrf.Laplacian(0.3, 2): false, qgrf.Laplacian(3, 2): true, qgrf.Diffusion(40): true} {
		c.Kernel = kernel
		r := Run(t.Context(), c.with(idle{production{tu.Must(qgrf.Prepare(t.Context(), c.Problem, c.Walks))}}))
		if err := r.Err(); err == nil || errors.Is(err, ErrNotApplicable) != skipped || !slices.Contains(r.Passed(), "Lengths") || slices.Contains(r.Passed(), "Unbiased") {
			t.Errorf("%v gives %v, from\n%v", kernel, err, r)
		}
	}
}
