package tails

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

// TestProbeFindsTheMomentsOfWalkers has 4 walkers, each of which takes step k with probability 2⁻ᵏ.
func TestProbeFindsTheMomentsOfWalkers(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	totals := func(step int, steps float64) []float64 {
		sums := make([]float64, Rows(steps, 4))
		for k := range 4 * len(sums) {
			if rng.Uint64()>>(64-step) == 0 {
				sums[k/4] += math.Exp2(float64(step)) / 4
			}
		}
		return sums
	}
	p := &prober{totals: totals, steps: trendSteps, known: map[int]stepMoment{}}
	for _, step := range []int{1, 4, 8} {
		got := p.at(step)
		tu.Near(t, "the mean square", got.square, 1+(math.Exp2(float64(step))-1)/4, 0.01+4*got.stdErr)
	}
	// 30,000 rows have 20 walkers left at step 12.5.
	if last := p.lastReached(0); last < 11 || last > 13 {
		t.Errorf("the last step is %d", last)
	}
}

func TestTrends(t *testing.T) {
	for _, c := range []struct {
		squares            [3]float64
		stdErr, rate, rise float64
	}{
		{[3]float64{1.1, 1.2, 1.452}, 0, 1.1, 0},
		{[3]float64{5, 17, 65}, 0, 2, 0},
		{[3]float64{5, 17, 145}, 0.01, 3, 0.5},
		{[3]float64{5, 17, 145}, 0.08, 3, 0},
	} {
		var moments [3]stepMoment
		for k, square := range c.squares {
			moments[k] = stepMoment{square, c.stdErr}
		}
		rate, rise := trendOf(moments, 2)
		tu.Near(t, "the rate", rate, c.rate, 1e-12)
		tu.Near(t, "its rise", rise, c.rise, 1e-12)
	}
}

// TestUnseenShareOfAGeometricSeries has terms that fall by 2³·0.55⁴, and 2¹⁵ is the first mean square above 30,000.
func TestUnseenShareOfAGeometricSeries(t *testing.T) {
	got := unseenShare(kernel.New(kernel.Resolvent, 2, 0.55), 10, 1024, 2, 0)
	tu.Near(t, "the share", got, math.Pow(8*math.Pow(0.55, 4), 14), 1e-9)
}
