package study

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/graphrf/qgrf/internal/evidence"
	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/qgrf"
)

// falseAlarm is the most often that a correct sampler may be said to disagree.
// Each of the three ways to disagree is given a tenth, since two are approximate.
const falseAlarm = 1e-4

// mostBets is the most trials that a lower bound rests on. More would add time and next to no power.
const mostBets = 20000

// Measurement is a sampled E‖K̂ − K‖²_F / ‖K‖²_F.
type Measurement struct {
	Mean, StdErr float64 // StdErr is NaN after one trial
	Trials       int
	// Doubt, unless it is empty, says why Mean and StdErr cannot be trusted.
	Doubt string
	// AtLeast is below the true value in all but 1 run in 100,000, whatever the tails.
	AtLeast float64

	skewness float64 // of a trial, from above
}

const (
	// exactDigits is the relative error of an exact value, from where its series ends.
	exactDigits = 1e-9
	// testAlarm is the level of each test. A judgement makes several, and together they stay within falseAlarm.
	testAlarm = falseAlarm / 10
	// sureErrors standard errors are beyond chance at that level, even for an error known from 8 samples.
	sureErrors = 10
	// leastDegrees is the degrees of freedom of an estimated exact value, which has at least 16 samples.
	leastDegrees = 15
	// The mean of n trials has the skewness of one over √n. Theory calls a run too short above
	// doubtedSkew. The trials' own skewness is noisy, so they get the wider testableSkew. Where
	// theory knows nothing they understate it, so they get the narrower seenSkew.
	doubtedSkew, testableSkew, seenSkew = 0.3, 0.35, 0.2
)

// Judge reports whether an exact value, itself known to a standard error, agrees
// with the measurement. If the run cannot tell, it returns nil and the reason. A
// true value is said to disagree in under 1 run in 10,000.
func (m Measurement) Judge(exact, stdErr float64) (agrees *bool, whyNot string) {
	slack := rounding + exactDigits*exact
	root := math.Sqrt(float64(m.Trials))
	if exact+sureErrors*stdErr+slack < m.AtLeast {
		return new(false), ""
	}
	if m.Doubt != "" {
		return nil, m.Doubt
	}
	tooFew := fmt.Sprintf("%d trials are too few to test it; take more --trials", m.Trials)
	if m.Trials < 2 || m.skewness > testableSkew*root {
		return nil, tooFew
	}
	// A run that lacks the large values is low and also looks precise. The first
	// term of Cornish and Fisher's expansion widens that side.
	limit := distuv.StudentsT{Sigma: 1, Nu: float64(m.Trials - 1)}.Quantile(1 - testAlarm)
	if stdErr > m.StdErr/3 { // The exact value's own error may come from only 16 samples.
		limit = max(limit, distuv.StudentsT{Sigma: 1, Nu: leastDegrees}.Quantile(1-testAlarm))
	}
	spread := math.Hypot(m.StdErr, stdErr)
	grown := min(max(exact/max(m.Mean, rounding), 1), 2) // The spread is in proportion to the true mean.
	above := limit*spread + slack
	below := (limit+m.skewness*(2*limit*limit+1)/(6*root))*spread*grown + slack
	if m.Mean-exact > above || exact-m.Mean > below {
		return new(false), ""
	}
	if above > exact+slack { // Even no error at all would have agreed.
		return nil, tooFew
	}
	return new(true), ""
}

// Agrees reports whether Judge finds nothing against the exact value. That is also
// so when it cannot tell.
func (m Measurement) Agrees(exact, stdErr float64) bool {
	agrees, _ := m.Judge(exact, stdErr)
	return agrees == nil || *agrees
}

// tails is what theory knows of an estimator's rare events.
type tails struct {
	infinite bool    // variance
	skewness float64 // of one trial, from its rare walks
	known    bool    // if not, only the trials can tell
	remedy   string  // for the skewness
}

// newMeasurement takes each trial's squared error and squared norm, on a graph of
// the given size. It overwrites the errors.
func newMeasurement(squares, norms []float64, nodes int, t tails) Measurement {
	atLeast := 0.0
	if n := float64(len(norms)); n >= 8 { // With fewer, the norm itself is too little known.
		norm, deviation := stat.MeanStdDev(norms, nil)
		mostNorm := norm + sureErrors*stat.StdErr(deviation, n)
		atLeast = evidence.LowerBound(squares[:min(len(squares), mostBets)], testAlarm) / mostNorm
	}
	m := summarise(squares, norms, nodes, t)
	m.AtLeast = atLeast
	return m
}

// summarise is the part that rests on the trials' mean being near normal.
func summarise(squares, norms []float64, nodes int, t tails) Measurement {
	n := float64(len(squares))
	norm := stat.Mean(norms, nil)
	m := Measurement{Mean: stat.Mean(squares, nil) / norm, Trials: len(squares)}
	floats.AddScaled(squares, -m.Mean, norms) // The residuals of a ratio of means.
	deviation, seen := stat.StdDev(squares, nil), 0.0
	m.StdErr = stat.StdErr(deviation, n) / norm
	if deviation > 1e-12*m.Mean*norm+1e-100 && n > 2 {
		// A sum of squares is at least as skewed as a gamma law, and has about a
		// degree of freedom for each two nodes.
		seen = stat.Skew(squares, nil)
		m.skewness = max(seen, t.skewness, 2*deviation/(m.Mean*norm), 4/math.Sqrt(float64(nodes)))
	}
	m.Doubt = t.doubt(n)
	skewError := math.Sqrt(6 / n) // of the skewness of normal samples
	looksHeavy := !t.known && seen-3*skewError > seenSkew*math.Sqrt(n)
	overflowed := math.IsNaN(m.Mean) || math.IsInf(m.Mean, 0)
	if m.Doubt == "" && (looksHeavy || overflowed) {
		m.Doubt = "a few trials carry most of the error, so its tails are too heavy for this run to measure"
	}
	return m
}

func (t tails) doubt(trials float64) string {
	switch {
	case t.infinite:
		return "the variance is infinite, so a measured error only grows with the trials"
	case math.IsInf(t.skewness, 1):
		return "rare long walks carry the error, and its tails are too heavy for " +
			"any run to measure: use " + t.remedy + ", or a milder kernel"
	case t.skewness > doubtedSkew*math.Sqrt(max(trials, 100)):
		return fmt.Sprintf("rare walks carry the error, and it would take some %.0g trials to see them: use %s",
			20*t.skewness*t.skewness, t.remedy)
	}
	return ""
}

// Doubt reports whether an estimator's variance is known to be infinite. Unless the reason
// is empty, theory says that so many trials cannot measure its error.
func (g *Gauge) Doubt(ctx context.Context, e qgrf.Estimator, trials int) (infinite bool, reason string, err error) {
	t, err := g.tailsOf(ctx, e)
	return t.infinite, t.doubt(float64(trials)), err
}

// tailsOf asks theory about the walks behind an estimator.
func (g *Gauge) tailsOf(ctx context.Context, e qgrf.Estimator) (t tails, err error) {
	settings, _ := qgrf.SettingsOf(e)
	// A product's tails are at least those of a factor.
	if stitch := settings.Stitch; stitch > 1 && kernel.Spec(g.problem.Kernel).Family() != kernel.Polynomial {
		p := g.problem
		p.Kernel, settings.Stitch = qgrf.Kernel(kernel.Spec(p.Kernel).Power(1/float64(stitch))), 0
		if e, err = settings.Estimator(); err == nil {
			t, err = (&Gauge{problem: p, spec: g.spec.Power(1 / float64(stitch)), nodes: g.nodes}).tailsOf(ctx, e)
		}
		t.known = false
		return t, err
	}
	if settings.Work+settings.Nonzeros > 0 && settings.Walks.Count == 0 {
		return g.thinnedTails(ctx, settings.Work)
	} else if settings.Walks.Count == 0 {
		return t, nil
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
	return tails{!model.FiniteVariance(), t.skewness * max(1, t.skewness), true, g.remedy(settings.Walks)}, nil
}

// remedy names what would lighten the tails of some walks, and is not in use already.
func (g *Gauge) remedy(w qgrf.Walks) string {
	remedy := "--halt auto or a lower p"
	if w.AutoHalt {
		remedy = "--work"
	}
	if g.problem.Graph.Weighted() && w.Transition != qgrf.Weighted {
		remedy += ", or --transition weighted"
	}
	return remedy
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
