package audit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// tests has the numbers that decide an audit. Each has a mean of zero if the samples are unbiased.
type tests struct {
	byHop            [classes]moments
	scale, entrywise moments
	miss             moments   // the relative squared error, which decides nothing, and shows heavy tails soonest
	nonzeros         float64   // in all samples
	sum              []float64 // of the residuals, by entry
}

func (t *tests) all() []*moments {
	all := []*moments{&t.scale, &t.entrywise}
	for h := range t.byHop {
		all = append(all, &t.byHop[h])
	}
	return all
}

// test adds one residual to every test.
func (t *tests) test(r *reference, residual []float64) {
	var byHop [classes]float64
	for k, v := range residual {
		byHop[r.class[k]] += v * r.mean[k]
		if v != -r.mean[k] {
			t.nonzeros++
		}
	}
	for h, dot := range byHop {
		t.byHop[h].Add(dot / max(r.norms[h], 1e-300))
	}
	norm := floats.Sum(r.norms[:])
	t.miss.Add(floats.Dot(residual, residual) / norm)
	t.scale.Add(floats.Sum(byHop[:]) / norm)
	// Whatever the earlier residuals point at, this one has no part along it, on average.
	if earlier := floats.Norm(t.sum, 2); earlier > 0 {
		t.entrywise.Add(floats.Dot(t.sum, residual) / earlier / math.Sqrt(norm))
	}
	floats.Add(t.sum, residual)
}

// excess returns by how many thresholds one of the tests rejects.
func (t *tests) excess(m *moments) float64 {
	switch {
	case m != &t.entrywise:
		return m.RelativeExcess(0, level)
	case m.Mean > 0: // Entries that are seldom hit look too small until they are, so the skew is against the test.
		return m.Excess(0, 1, level)
	}
	return 0
}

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
