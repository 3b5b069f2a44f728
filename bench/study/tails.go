package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"weak"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/remedy"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// tails is what theory knows of an estimator's rare events.
type tails struct {
	infinite   bool    // variance
	skewness   float64 // of one trial, from its rare walks
	known      bool    // if not, only the trials can tell
	remedy     string  // for the skewness
	reinforced bool
	trend      string // why the steps of a user's estimator cast doubt on it
}

func (t tails) unmeasurable(trials float64) string {
	needed := evidence.Rounded(20*t.skewness*t.skewness, 1)
	tooFew := t.skewness > doubtedSkew*math.Sqrt(max(trials, 100))
	switch {
	case t.infinite:
		return "the variance is infinite, so a measured error only grows with the trials"
	case t.trend != "":
		return t.trend
	case t.reinforced:
		return "the loads of reinforced walks have no bound, and their tails are too heavy for any run to measure"
	case math.IsInf(t.skewness, 1):
		return "rare long walks carry the error, and its tails are too heavy for " +
			"any run to measure: use " + t.remedy + ", or a milder kernel"
	case tooFew && needed > MaxTrials:
		return "rare walks carry the error, and no run has enough trials to see them: use " + t.remedy
	case tooFew:
		return fmt.Sprintf("rare walks carry the error, and it would take some %.0f trials to see them: use %v, or %s",
			needed, remedy.MoreTrials, t.remedy)
	}
	return ""
}

// Unmeasurable reports whether an estimator's variance is known to be infinite. Unless the reason
// is empty, theory or the trend of its steps says that so many trials cannot measure its error.
func (g *Gauge) Unmeasurable(ctx context.Context, e qgrf.Estimator, trials int) (infinite bool, reason string, err error) {
	t, err := g.tailsOf(ctx, e)
	return t.infinite, t.unmeasurable(float64(trials)), err
}

// tailsOfSampler is tailsOf, found once for each sampler.
func (g *Gauge) tailsOfSampler(ctx context.Context, s *qgrf.Sampler) (tails, error) {
	key := weak.Make(s) // The gauge must not keep the tables of every sampler that it has met.
	if known, ok := g.tails.Load(key); ok {
		return known.(tails), nil
	}
	t, err := g.tailsOf(ctx, s.Estimator())
	if err == nil {
		g.tails.Store(key, t)
	}
	return t, err
}

// tailsOf asks theory about the walks behind an estimator, or else probes its steps.
func (g *Gauge) tailsOf(ctx context.Context, e qgrf.Estimator) (t tails, err error) {
	settings, builtIn := qgrf.SettingsOf(e)
	if !builtIn {
		t.trend, err = g.probeTails(ctx, e)
		return t, err
	}
	// A product's tails are at least those of a factor.
	if stitch := settings.Stitch; stitch > 1 && kernel.Spec(g.problem.Kernel).Family() != kernel.Polynomial {
		p := g.problem
		p.Kernel, settings.Stitch = qgrf.Kernel(kernel.Spec(p.Kernel).Power(1/float64(stitch))), 0
		if e, err = settings.Estimator(); err == nil {
			t, err = (&Gauge{problem: p, spec: g.spec.Power(1 / float64(stitch)), nodes: g.nodes, tails: g.tails}).tailsOf(ctx, e)
		}
		t.known = false
		return t, err
	}
	if settings.Forests > 0 {
		return g.forestTails(settings.Forests), nil
	}
	if settings.Walks.Count == 0 {
		return g.thinnedTails(ctx, settings.Work)
	}
	model, err := g.modelOf(ctx, settings.Walks)
	if err != nil {
		return t, err
	}
	if t.skewness, err = model.Skewness(ctx); err != nil {
		return t, err
	}
	// A trial averages N·m walks on each side. If either side is still skewed, the
	// product of the two is more so.
	t.skewness /= math.Sqrt(float64(g.nodes) * float64(settings.Walks.Count))
	t.skewness *= max(1, t.skewness)
	t.reinforced = settings.Walks.Transition == qgrf.Reinforced
	t.infinite, t.known, t.remedy = !model.FiniteVariance(), true, g.remedy(settings.Walks)
	return t, nil
}

// remedy names what would lighten the tails of some walks, and is not in use already.
func (g *Gauge) remedy(w qgrf.Walks) string {
	advice := remedy.AutoHalt.String() + " or a lower p"
	if w.AutoHalt {
		advice = remedy.Thinned.String()
	} else if w.Law != nil {
		advice = "a law of lengths with a heavier tail"
	}
	switch {
	case !g.problem.Graph.Weighted() || w.Transition == qgrf.Natural:
	case g.spec.Normalised():
		advice += ", or " + remedy.NaturalSteps.String()
	case w.Transition != qgrf.Weighted:
		advice += ", or " + remedy.WeightedSteps.String()
	}
	return advice
}

// forestTails rests on bounded entries. At short range a node seldom joins another, and at long range it is seldom a
// root. The error then comes from a count of rare events, whose skewness is one over the root of its mean.
func (g *Gauge) forestTails(count int) tails {
	joins := g.spec.Gain()
	linked := min(g.nodes, 2*g.problem.Graph.NumEdges())
	if linked == 0 {
		return tails{known: true}
	}
	events := float64(count) * float64(linked) * joins * (1 - joins)
	return tails{skewness: 1 / math.Sqrt(events), remedy: "more forests"}
}

// thinnedTails rests on bounded loads. Work is 0 if the estimator chooses enough itself.
func (g *Gauge) thinnedTails(ctx context.Context, work int) (t tails, err error) {
	sampler, err := qgrf.Prepare(ctx, g.problem, qgrf.Thinned{Work: 1})
	if err != nil {
		return t, err
	}
	warnings, errWarnings := sampler.Warnings(ctx)
	spec := g.spec
	law, errLaw := spec.MatchedLengths(spec.Gain(), 0)
	if law.Late() < 1e-9 { // The lengths fall as a power.
		t.skewness, t.remedy = math.Inf(1), "the exact kernel"
	}
	t.infinite = len(warnings) > 0
	t.known = work == 0 || float64(work) >= law.Mean()
	return t, cmp.Or(errWarnings, errLaw)
}
