package audit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// This file looks for another kernel that the samples are unbiased for. It runs only once
// they have been called biased, so fitting cannot raise the rate of false alarms. But a
// fitted number has an error of its own, which a later audit would take for exact. So the
// usual conventions come first, and a free fit is reported with its standard error.

// candidate is a kernel, with the factor and the faults under which it fits the samples.
type candidate struct {
	convention // with no why, if the parameter was fitted
	fit
	stdErr  float64 // of a fitted parameter, relative
	verdict Verdict // of an audit of the kept samples, or empty if there was none
}

// search is the state of one look for another kernel.
type search struct {
	*Audit
	rawRadius float64
	// moments has the totals of each power of the normalised weights, and of W over its radius.
	moments map[bool][]byHop
}

const (
	// momentBudget is the most multiplications for the moments, some seconds' worth.
	momentBudget = 4e9
	// mostMoments reaches a σ of about 10.
	leastMoments, mostMoments = 64, 2000
	// usualMargin is the most cost that an exact factor may add to that of the best one: four standard errors.
	usualMargin = 16
)

// otherKernel returns a kernel that explains the samples better than the usual faults do, or nil.
func (a *Audit) otherKernel(ctx context.Context, usual *fit) (*candidate, error) {
	if usual != nil && usual.cost < clearlyBetter {
		return nil, nil
	}
	s, err := a.newSearch(ctx)
	if err != nil {
		return nil, err
	}
	for _, diagonal := range []bool{false, true} {
		if diagonal && !a.maybeOneEnsemble() {
			break
		}
		var list []candidate
		for _, c := range s.conventions() {
			list = append(list, s.try(c, diagonal))
		}
		slices.SortStableFunc(list, byCost)
		if usual == nil && a.biasExceeds(errorsForAFreeFit) { // A free fit has so much room that it could mimic another fault.
			free := []candidate{s.fitFreely(true, diagonal), s.fitFreely(false, diagonal)}
			list = append(list, free...)
		}
		for _, c := range list {
			if usual != nil && c.cost+clearlyBetter > usual.cost {
				break
			}
			if stands, err := s.confirm(ctx, &c); stands || err != nil {
				return &c, err
			}
		}
	}
	return nil, nil
}

func byCost(a, b candidate) int { return cmp.Compare(a.cost, b.cost) }

func (a *Audit) newSearch(ctx context.Context) (s *search, err error) {
	s = &search{Audit: a, moments: map[bool][]byHop{}}
	g := a.problem.Graph
	if s.rawRadius, _, err = walkmat.RawRadius(ctx, g.Adjacency(), a.problem.Threads); err != nil {
		return nil, err
	}
	count := int(min(max(momentBudget/(float64(a.n)*float64(a.n+2*g.NumEdges())), leastMoments), mostMoments))
	for normalised, k := range map[bool]qgrf.Kernel{true: qgrf.PowerSeries(1), false: qgrf.Resolvent(1-1e-15, 1)} {
		u, err := qgrf.Problem{Graph: g, Kernel: k}.U(ctx)
		if err != nil {
			return nil, err
		}
		for k, power := range powers(u) {
			if k == count || ctx.Err() != nil {
				break
			}
			s.moments[normalised] = append(s.moments[normalised], a.totals(power))
		}
	}
	return s, ctx.Err()
}

// smallestNormal is where a float64 starts to lose digits, and its arithmetic becomes slow.
const smallestNormal = 0x1p-1022

// totalsOf returns the totals of a kernel's mean from the moments, with no N × N work.
func (s *search) totalsOf(spec kernel.Spec) (totals byHop) {
	moments, gain := s.moments[spec.Normalised()], spec.Gain()
	if spec.RawWeights() {
		gain = s.rawRadius
	}
	power := 1.0
	for k, term := range seriesOf(spec, s.of, len(moments)) {
		if power < smallestNormal {
			break
		}
		if term != 0 { // Past the end of a series, the power of the gain may overflow.
			floats.AddScaled(totals[:], term*power, moments[k][:])
		}
		power *= gain
	}
	return totals
}

// try fits the factor for one kernel. It takes a usual factor if one is near the best.
func (s *search) try(c convention, diagonal bool) candidate {
	found := candidate{convention: c, fit: fit{cut: noCut, diagonal: diagonal, cost: math.Inf(1)}}
	spec := c.kernel
	if spec.Validate() != nil || c.kernel == s.problem.Kernel {
		return found
	}
	totals := s.totalsOf(spec)
	found.factor, _ = s.bestFactor(totals, diagonal)
	least := s.cost(totals, found.factor, diagonal)
	if math.IsNaN(least) {
		return found
	}
	found.cost = least
	if c.why == "" {
		return found
	}
	own, claimed := seriesOf(spec, s.of, 1)[0], seriesOf(s.problem.Kernel, s.of, 1)[0]
	nearest := least + usualMargin
	for _, usual := range []float64{1 / s.factor, 1 / (own * s.factor), claimed / own} {
		if cost := s.cost(totals, usual, diagonal); cost < nearest {
			nearest = cost
			found.factor, found.cost = usual, cost
		}
	}
	return found
}

// fitFreely finds the family's best parameter, on ever finer grids in the logarithm of its reach.
func (s *search) fitFreely(normalised, diagonal bool) candidate {
	const widest, points, rounds = 16.0, 32, 8 // The last grid's step is 4e-9.
	family := s.family(normalised)
	at := func(logReach float64) candidate {
		return s.try(convention{kernel: family(math.Exp(logReach))}, diagonal)
	}
	centre, best := 0.0, at(0)
	for round, span := 0, widest; round < rounds; round++ {
		step := span / points
		from := centre - span
		for k := range 2*points + 1 {
			if c := at(from + float64(k)*step); c.cost < best.cost {
				centre, best = from+float64(k)*step, c
			}
		}
		span = 2 * step
	}
	// Near its least, the cost rises by 1 at one standard error.
	const nudge = 1e-3
	rise := (at(centre-nudge).cost+at(centre+nudge).cost)/2 - best.cost
	best.stdErr = nudge / math.Sqrt(rise)
	return best
}

// hopelessCost is more than the hop distances can add up to while each passes its test.
const hopelessCost = classes * 50

// confirm holds a candidate's whole mean to all the samples, and then audits the kept ones against it.
func (s *search) confirm(ctx context.Context, c *candidate) (stands bool, err error) {
	if !(c.cost < hopelessCost) {
		return false, nil
	}
	p := s.problem
	p.Kernel = typed(c.kernel)
	c.kernel = p.Kernel
	guess, outOfReach := exactMean(ctx, p, s.of)
	if outOfReach != nil || !s.judge(guess, &c.fit) {
		return false, ctx.Err()
	}
	if c.diagonal || len(s.kept) < leastSamples {
		return true, nil
	}
	again, refused := New(ctx, p, s.claimed, s.of)
	if refused == nil {
		refused = again.SetScale(c.factor)
	}
	for k := 0; refused == nil && k < len(s.kept); k++ {
		refused = again.Add(mat.NewDense(s.n, s.n, s.kept[k]))
	}
	if refused != nil {
		return false, ctx.Err()
	}
	var r Report
	_, err = again.decide(ctx, &r)
	c.verdict = r.Verdict
	return c.verdict != Biased, err
}

// longestAdvice is the longest command line that a sentence repeats, which is two lines of a terminal.
const longestAdvice = 200

// describeKernel adds the cause for a candidate, and the command line that asks for it.
func (a *Audit) describeKernel(r *Report, c *candidate) {
	scale := a.factor * c.factor
	detail := fmt.Sprintf("the samples fit %.5g times the %s of %v, ", scale, a.of, c.kernel)
	if c.why == "" {
		detail += fmt.Sprintf("whose reach was fitted to about %v%%, so fresh samples may need the true value", evidence.Rounded(100*c.stdErr, 1))
	}
	detail += c.why
	flags := qgrfflag.KernelFlags(c.kernel, nineDigits(scale))
	command := strings.TrimSpace(a.Command + " " + flags)
	if a.of == Features {
		detail += ". A load that is not divided by 1−p looks like a shorter reach"
	}
	switch {
	case c.diagonal:
		detail += ". With two ensembles, audit them by: "
	case c.verdict == Inconclusive:
		detail += ". This finds no bias, though it is inconclusive: "
	default:
		detail += ". This would pass: "
		r.Command = command
	}
	if len(a.Command) > longestAdvice {
		command = "the same command, with the kernel and the scale given by " + flags
	}
	r.add(Parameter, detail+command)
	if c.diagonal {
		r.add(Diagonal, singleEnsemble)
	}
}

// seriesOf returns the first terms of the features or the kernel, as a series in U.
func seriesOf(spec kernel.Spec, of Target, terms int) []float64 {
	if of == Kernel {
		return spec.KernelSeries(terms)
	}
	return spec.Terms(terms)
}
