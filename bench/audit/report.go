package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/statistics/bias"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
	"github.com/graphrf/qgrf/theory"
)

// Verdict is what the samples say.
type Verdict = bias.Verdict

// The verdicts.
const (
	Consistent   = bias.Consistent
	Biased       = bias.Biased
	Inconclusive = bias.Inconclusive
)

// Bias is the relative bias of one part of the mean. If the samples cannot test it, it has a reason,
// and Smallest is nil. So are the other numbers, if too few samples reach it.
type Bias struct {
	Part   string   `json:"part"`
	Bias   *float64 `json:"bias"`
	StdErr *float64 `json:"stderr"`
	// Smallest is the bias that the test would show about 9 times in 10.
	Smallest    *float64 `json:"smallest_bias"`
	Significant bool     `json:"significant"`
	Reason      string   `json:"reason,omitempty"`
}

// Report is the result of an audit.
type Report struct {
	Kernel string `json:"kernel"` // or "the given mean"
	// Scale is the factor that the samples were said to have.
	Scale float64 `json:"scale"`
	Of    Target  `json:"of"`
	// Control is the flags of our own estimator that stands in for the samples, or its name if it has none.
	Control string  `json:"control"`
	Samples int     `json:"samples"`
	Verdict Verdict `json:"verdict"`
	Reason  string  `json:"reason"`
	// Causes is empty unless the samples are biased. Details has a sentence for each.
	Causes  []Cause  `json:"causes"`
	Details []string `json:"details"`
	// Command, unless it is empty, is a command line under which the samples would pass.
	Command    string  `json:"command,omitempty"`
	FalseAlarm float64 `json:"false_alarm_rate"`
	// SmallestBias is that of a constant factor.
	SmallestBias *float64 `json:"smallest_bias"`
	Overall      Bias     `json:"overall"`
	ByHop        []Bias   `json:"by_hop"`

	// RelMSE is that of the kernel. Features give it in pairs, the first with the second and so on.
	RelMSE       *float64 `json:"rel_mse"`
	RelMSEStdErr *float64 `json:"rel_mse_stderr"`
	// Exact has the rel_mse of the paper's estimators at the claimed m and p.
	Exact struct {
		IID        *float64 `json:"iid"`
		Antithetic *float64 `json:"antithetic"`
	} `json:"exact"`
	// Entries is the mean number of non-zeros in a row. FeatureError is E‖Φ − f(U)‖²/‖f(U)‖²,
	// and Floor the least that is possible with that many entries.
	Entries            float64  `json:"entries"`
	FeatureError       *float64 `json:"feature_error"`
	FeatureErrorStdErr *float64 `json:"feature_error_stderr"`
	Floor              *float64 `json:"floor"`
	// Notes say why a number is nil.
	Notes []string `json:"notes"`
}

// leastHits is the fewest non-zero entries at a hop distance whose mean is tested.
const leastHits = 200

func (a *Audit) testable(h int) bool {
	reached := h == 0 || a.reached[h] >= leastHits
	return a.matters(h) && reached && a.byHop[h].steady()
}

// Report judges the samples so far. It is an error if there are none.
func (a *Audit) Report(ctx context.Context) (*Report, error) {
	if a.count == 0 {
		return nil, errors.New("there are no samples")
	}
	r := &Report{
		Kernel: a.problem.Kernel.String(), Scale: a.factor, Of: a.of, Samples: a.count, FalseAlarm: FalseAlarm,
		Causes: []Cause{}, Details: []string{}, Notes: []string{}, Entries: floats.Sum(a.reached[:]) / float64(a.count*a.n),
	}
	if a.given() {
		r.Kernel = "the given mean"
	}
	unmeasurable, err := a.decide(ctx, r)
	if err != nil {
		return nil, err
	}
	if r.Verdict == Biased {
		if err := a.explain(ctx, r); err != nil {
			return nil, err
		}
	}
	return r, a.errors(ctx, r, unmeasurable)
}

// decide sets the verdict and the biases, and returns the doubt of tails.
func (a *Audit) decide(ctx context.Context, r *Report) (unmeasurable string, err error) {
	own, err := a.chooseStandIn(ctx)
	if err != nil {
		return "", err
	}
	infinite, unmeasurable := own.infinite, own.unmeasurable
	r.Control = qgrfflag.EstimatorFlags(qgrf.Describe(own.sampler.Estimator()))
	cut := a.unreached()
	for _, m := range a.all() { // More samples may have come since the last report.
		m.LeastSpread, m.void = 0, false
	}
	worst := a.biases(r, cut)
	reused := a.repeats.beyondChance() || a.repeats.mayExplainBias() && worst > 1
	suspect := worst > 1 && a.count >= leastSamples && !reused && !infinite
	if suspect && !a.given() {
		if err := a.control(ctx, own.sampler); err != nil {
			return "", err
		}
		worst = a.biases(r, cut)
	}
	r.Verdict = Inconclusive
	switch {
	case a.count < leastSamples:
		r.Reason = fmt.Sprintf("%d samples are too few: it takes %d, and some hundreds are better", a.count, leastSamples)
	case reused:
		r.Reason = fmt.Sprintf("%d of the %d samples are repeated, more than chance explains, so they are not independent: "+
			"give each run its own seed", a.repeats.repeated, a.count)
	case infinite:
		r.Reason = fmt.Sprintf("the samples could come from our own sampler with %s, whose tails are too heavy here: "+
			"its variance is infinite, so no number of its samples shows its mean. If they come from another estimator, give its flags", r.Control)
	case worst > 1 || cut > 0:
		r.Verdict, r.Reason = Biased, "the mean of the samples is further from the exact one than chance allows"
	case suspect:
		r.Reason = fmt.Sprintf("the mean is off, but so is that of as many samples from our own correct sampler with %s, "+
			"which miss its rare walks. More samples would tell", r.Control)
	case !a.scale.steady() || !a.miss.steady() && unmeasurable != "":
		r.Reason = "the samples' own tails are too heavy: a few of them carry most of the spread. " +
			"More samples, or a lower halting probability, would tell"
	case *r.SmallestBias >= 1:
		r.Reason = fmt.Sprintf("%d samples are too few for their spread: the mean could be wrong by %.2g times its "+
			"size, and not show it", a.count, *r.SmallestBias)
	default:
		r.Verdict, r.Reason = Consistent, "no test finds a bias"
	}
	if r.Verdict == Inconclusive {
		r.withdraw()
	}
	return unmeasurable, nil
}

// withdraw removes the conclusions that rest on independent samples with light tails. What was seen stays.
func (r *Report) withdraw() {
	seenOnly := func(b Bias) Bias {
		return Bias{Part: b.Part, Bias: b.Bias, StdErr: b.StdErr, Reason: cmp.Or(b.Reason, "as seen; the audit is inconclusive")}
	}
	r.Overall, r.SmallestBias = seenOnly(r.Overall), nil
	for k, b := range r.ByHop {
		r.ByHop[k] = seenOnly(b)
	}
}

// biases fills in the tests, and returns the greatest excess. Cut is as unreached gives it.
func (a *Audit) biases(r *Report, cut int) (worst float64) {
	add := func(part string, m *moments, testable bool) Bias {
		if m.void {
			return Bias{Part: part, Bias: new(m.Mean), StdErr: new(m.StdErr()), Reason: "as seen; our own correct sampler is off here too"}
		} else if !testable {
			return Bias{Part: part, Reason: "too few samples reach it"}
		}
		excess := a.excess(m)
		worst = max(worst, excess)
		return Bias{part, new(m.Mean), new(m.StdErr()), new(m.Smallest(level)), excess > 1, ""}
	}
	r.ByHop = nil
	r.Overall = add("all", &a.scale, a.scale.steady())
	r.SmallestBias = r.Overall.Smallest
	for h := range classes {
		part := strconv.Itoa(h)
		if h == classes-1 {
			part += "+"
		}
		if m := &a.byHop[h]; a.norms[h] > 0 {
			r.ByHop = append(r.ByHop, add(part, m, a.testable(h)))
		}
		if h == cut && cut > 0 {
			r.ByHop[len(r.ByHop)-1] = Bias{Part: part, Bias: new(-1.0), Significant: true}
		}
	}
	if a.entrywise.steady() {
		worst = max(worst, a.excess(&a.entrywise))
	}
	return worst
}

// sureArrivals is an expected count that is never 0 by chance: the probability is e⁻⁵⁰.
const sureArrivals = 50

// unreached returns the first hop distance that no sample has, though the claimed walks
// should have reached it often, or 0.
func (a *Audit) unreached() int {
	w := qgrf.Describe(a.claimed)
	h := slices.Index(a.reached[:classes-1], 0)
	plainWalks := w.Halt > 0 && w.Nonzeros == 0 && w.Transition == qgrf.Uniform.String()
	if !plainWalks || a.given() || h < 1 || a.norms[h] == 0 || a.f.At(h) == 0 {
		return 0
	}
	due := a.geodesics(a.problem.Graph, w.Walks, func(steps int) float64 { return math.Pow(1-w.Halt, float64(steps)) })
	share := func(h int) float64 { return a.reached[max(h, 0)] / (due[max(h, 0)] * float64(a.count)) }
	// A sampler that halts more than it claims is not taken to be cut.
	trend := min(share(h-1)/share(h-2), 1)
	expected := due[h] * float64(a.count) * min(share(h-1), 1) * trend
	if trend >= 0.5 && expected >= sureArrivals {
		return h
	}
	return 0
}

// errors sets the measured errors beside the exact ones and the floor.
func (a *Audit) errors(ctx context.Context, r *Report, unmeasurable string) error {
	measured := func(m *moments) (mean, stdErr *float64) {
		if unmeasurable != "" || m.Count < 2 || a.repeats.beyondChance() {
			return nil, nil
		}
		return new(m.Mean), new(m.Spread() / math.Sqrt(m.Count))
	}
	r.RelMSE, r.RelMSEStdErr = measured(&a.miss)
	if a.of == Features {
		r.FeatureError, r.FeatureErrorStdErr = r.RelMSE, r.RelMSEStdErr
		r.RelMSE, r.RelMSEStdErr = measured(&a.kernelMiss)
		// Rows may share the entries unevenly, so the floor is that of the whole matrix.
		r.Floor = new(theory.RowFloor(a.root, max(r.Entries*float64(a.n), 1)) / floats.Dot(a.root, a.root))
	} else {
		r.Notes = append(r.Notes, "the floor is for features, so samples of the kernel have none")
	}
	if r.RelMSE == nil {
		r.Notes = append(r.Notes, "the error is not measured: "+cmp.Or(unmeasurable, "it takes more samples that are independent"))
	}
	if a.given() {
		r.Notes = append(r.Notes, "a given mean has no exact errors, and no control: "+
			"if part of it lies in walks too rare for these samples, correct ones can be called biased")
		return nil
	}
	claimed := qgrf.Describe(a.claimed)
	claimed.Coupling, claimed.ExactHops = qgrf.IID{}.String(), 0
	w, noWalks := claimed.AsWalks()
	if noWalks != nil {
		r.Notes = append(r.Notes, "the exact errors are those of built-in walks, and the samples are not said to come from any")
		return ctx.Err()
	}
	w = w.Independent()
	w.Coupling = qgrf.Antithetic{}
	model, err := theory.ModelOf(ctx, a.problem, w)
	if err != nil {
		return err
	}
	exact, err := model.RelMSE(ctx, theory.Thorough)
	if err != nil {
		r.Notes = append(r.Notes, fmt.Sprint("there is no exact error: ", err))
		return ctx.Err()
	}
	r.Exact.IID, r.Exact.Antithetic = &exact.IID, &exact.Coupled
	if exact.Sampled > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("the exact errors are from %d columns, with a standard error of %.2g",
			exact.Sampled, exact.IIDStdErr))
	}
	return nil
}
