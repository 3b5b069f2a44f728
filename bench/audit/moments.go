package audit

import "github.com/graphrf/qgrf/internal/statistics/evidence"

const (
	// FalseAlarm is the most often that a correct sampler is called biased, if the
	// samples are independent and each tested mean is near normal once its skew is allowed for.
	FalseAlarm = 1e-4
	// level is that of one test. There are at most 23, and the rest is a margin.
	level = FalseAlarm / 100
	// leastSamples is the fewest whose spread and skew say anything.
	leastSamples = 16
	// negligible is the size, beside the diagonal, of entries that are too small to test.
	negligible = 1e-13
)

// moments is the stream of one tested number.
type moments struct {
	evidence.Stream
	void bool // the controls fail this test too
}

// steady reports whether the stream's own spread can be trusted.
func (m *moments) steady() bool { return !m.void && m.Count >= leastSamples-1 && m.Steady() }
