// Package tails says how much of an estimator's error lies in events that a run seldom sees. See "Heavy tails" in
// docs/theory.md.
//
// For walks, [AreLight] is a quick test by the fourth moment, [Walk.Skewness] says how many trials measure an error, and
// [Norms] proves bounds for the tests of package props. For any other estimator, [Probe] measures a trend.
package tails

import (
	"fmt"
	"math"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// Trial is what is known, before any is drawn, of the rare events in the squared error of one estimate.
type Trial struct {
	Infinite bool    // the variance is
	Skewness float64 // from the rare events
	Known    bool    // the skewness is; if not, only the trials can tell
	Remedy   string  // for the skewness
	Doubt    string  // any other reason why no run can measure the error
}

const (
	// DoubtedSkew is the skewness of a run's mean, which is that of one trial over √n, above which the run is too short.
	DoubtedSkew = 0.3
	// MaxTrials is the most trials that a measurement can have.
	MaxTrials = 10_000_000
)

// Unmeasurable returns why so many trials cannot measure the error, or nothing.
func (t Trial) Unmeasurable(trials float64) string {
	needed := evidence.Rounded(20*t.Skewness*t.Skewness, 1)
	tooFew := t.Skewness > DoubtedSkew*math.Sqrt(max(trials, 100))
	switch {
	case t.Infinite:
		return "the variance is infinite, so a measured error only grows with the trials"
	case t.Doubt != "":
		return t.Doubt
	case math.IsInf(t.Skewness, 1):
		return "rare long walks carry the error, and its tails are too heavy for any run to measure: use " + t.Remedy + ", or a milder kernel"
	case tooFew && needed > MaxTrials:
		return "rare walks carry the error, and no run has enough trials to see them: use " + t.Remedy
	case tooFew:
		return fmt.Sprintf("rare walks carry the error, and it would take some %.0f trials to see them: use more trials, or %s", needed, t.Remedy)
	}
	return ""
}
