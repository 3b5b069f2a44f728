package evidence

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/engines/random"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func streamOf(samples []float64) (s Stream) {
	for _, x := range samples {
		s.Add(x)
	}
	return s
}

func TestStreamHasTheMomentsOfItsSamples(t *testing.T) {
	samples := []float64{3, -1, 4, 1, 5, 9, 2, 6, 50}
	s := streamOf(samples)
	tu.Near(t, "the mean", s.Mean, stat.Mean(samples, nil), 1e-13)
	tu.Near(t, "the standard error", s.StdErr(), stat.StdDev(samples, nil)/3, 1e-13)
	tu.Near(t, "the fourth moment", s.m4/9, stat.Moment(4, samples, nil), 1e-13)
	skew := stat.Moment(3, samples, nil) / math.Pow(stat.Moment(2, samples, nil), 1.5)
	tu.Near(t, "the skew", s.skew(), skew, 1e-13)

	// Hall's statistic is ((1 + a·t)³ − 1)/(3a) + a/2. Student's quantile for 8 degrees is from tables.
	a, studentT := skew/9, (s.Mean-20)/s.StdErr()
	hall := (math.Pow(1+a*studentT, 3)-1)/(3*a) + a/2
	tu.Near(t, "the excess", s.Excess(20, 0, 0.05), -hall/2.306004, 1e-6)
}

func TestMoreSkewNeverAddsEvidence(t *testing.T) {
	s := streamOf(slices.Repeat([]float64{-1, 1}, 50))
	for _, value := range []float64{0.1, 0.5, 3} {
		for skew := 0.5; skew < 1e6; skew *= 2 {
			if less, more := s.Excess(value, skew/2, 1e-6), s.Excess(value, skew, 1e-6); more > less*(1+1e-12) {
				t.Errorf("a miss of %v has the excess %v at a skew of %v, and %v at half that", value, more, skew, less)
			}
		}
	}
}

// TestLevelsAndPower counts rejections at a level that is large enough to count.
func TestLevelsAndPower(t *testing.T) {
	const runs, n, level, spread = 2000, 400, 0.01, 0.2
	rng := rand.New(rand.NewPCG(1, 2))
	rates := map[string]float64{}
	count := func(what string, rejected bool) { rates[what] += float64(random.Bit(rejected)) / runs }
	for range runs {
		samples := make([]float64, n)
		sum, heads := Sum{Variance: n * spread * spread}, 0.0
		for k := range samples {
			samples[k] = spread * rng.NormFloat64()
			sum.Observe(samples[k])
			heads += float64(random.Bit(samples[k] > 0))
		}
		stream, shifted := streamOf(samples), Sum{Variance: sum.Variance}
		shift := sum.Smallest(level, 1) / n
		for _, x := range samples {
			shifted.Observe(x + shift)
		}
		count("Sum", sum.Excess(level) > 1)
		count("Stream", stream.RelativeExcess(0, level) > 1)
		count("ShareDiffers", (ShareExcess(heads, n, 0.5, level) > 1))
		count("Sum, shifted", shifted.Excess(level) > 1)
		stream.Mean -= stream.Smallest(level)
		count("Stream, shifted", stream.RelativeExcess(0, level) > 1)
	}
	for what, rate := range rates {
		if strings.HasSuffix(what, "shifted") {
			tu.Near(t, what, rate, 0.9, 0.03)
		} else if rate > 1.7*level { // That is three standard errors above the level.
			t.Errorf("%s rejects a true claim at the rate %v", what, rate)
		}
	}
}

func TestPoolingIsObservingBoth(t *testing.T) {
	a, b := Sum{Variance: 1, Rare: 1, Slack: 1}, Sum{Variance: 2, Rare: 3, Slack: 5}
	a.Observe(7)
	b.Observe(4)
	b.Observe(-2)
	a.Pool(-3, b)
	if want := (Sum{Count: 3, Total: 7 - 12 + 6, Squares: 49 + 144 + 36, Variance: 19, Rare: 9, Slack: 16}); a != want {
		t.Errorf("got %+v, want %+v", a, want)
	}
}

// TestUnseenEventsAreAllowedFor has an event that is due some times and never comes.
func TestUnseenEventsAreAllowedFor(t *testing.T) {
	for due, rejected := range map[float64]bool{29: false, 45: true} { // e⁻³⁰ is about the level.
		s := Sum{Count: 1e6, Total: -due, Squares: due * due / 1e6}
		s.TrustSpread(1)
		if (s.Excess(1e-13) > 1) != rejected {
			t.Errorf("with %v due, the excess is %v", due, s.Excess(1e-13))
		}
	}
}

// TestLowerBoundOfConstants has a closed form: the best bettor's wealth is (1 + 0.9·(1/μ − 1))ⁿ.
func TestLowerBoundOfConstants(t *testing.T) {
	want := 1 / (1 + (math.Pow(5/1e-5, 1.0/20)-1)/0.9)
	tu.Near(t, "the bound", LowerBound(slices.Repeat([]float64{1}, 20), 1e-5), want, 2e-4)
}
