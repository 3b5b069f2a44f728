package study

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/internal/statistics/tails"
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
	// Unmeasurable, unless it is empty, says why Mean and StdErr cannot be trusted.
	Unmeasurable string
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
	// leastSamples is the fewest behind an exact value that is itself an estimate.
	leastSamples = 16
	// The mean of n trials has the skewness of one over √n. Theory calls a run too short above
	// tails.DoubtedSkew. The trials' own skewness is noisy, so they get the wider testableSkew. Where
	// theory knows nothing they understate it, so they get the narrower seenSkew.
	testableSkew, seenSkew = 0.35, 0.2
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
	if m.Unmeasurable != "" {
		return nil, m.Unmeasurable
	}
	tooFew := fmt.Sprintf("%d trials are too few to test it; take more", m.Trials)
	if m.Trials < 2 || m.skewness > testableSkew*root {
		return nil, tooFew
	}
	count := float64(m.Trials)
	limit := evidence.Threshold(count, 2*testAlarm)
	if stdErr > m.StdErr/3 {
		limit = max(limit, evidence.Threshold(leastSamples, 2*testAlarm))
	}
	spread := math.Hypot(m.StdErr, stdErr)
	above := limit*spread + slack
	tooLow := exact-m.Mean > slack && evidence.Shortfall((m.Mean-exact+slack)/max(spread, 1e-300), m.skewness, count) > limit
	if m.Mean-exact > above || tooLow {
		return new(false), ""
	}
	if above > exact+slack { // Even no error at all would have agreed.
		return nil, tooFew
	}
	return new(true), ""
}

// newMeasurement takes each trial's squared error and squared norm, on a graph of
// the given size. It overwrites the errors.
func newMeasurement(squares, norms []float64, nodes int, t tails.Trial) Measurement {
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
func summarise(squares, norms []float64, nodes int, t tails.Trial) Measurement {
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
		m.skewness = max(seen, t.Skewness, 2*deviation/(m.Mean*norm), 4/math.Sqrt(float64(nodes)))
	}
	m.Unmeasurable = t.Unmeasurable(n)
	skewError := math.Sqrt(6 / n) // of the skewness of normal samples
	looksHeavy := !t.Known && seen-3*skewError > seenSkew*math.Sqrt(n)
	overflowed := math.IsNaN(m.Mean) || math.IsInf(m.Mean, 0)
	if m.Unmeasurable == "" && (looksHeavy || overflowed) {
		m.Unmeasurable = "a few trials carry most of the error, so its tails are too heavy for this run to measure"
	}
	return m
}
