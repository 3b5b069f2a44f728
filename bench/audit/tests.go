package audit

import (
	"math"

	"gonum.org/v1/gonum/floats"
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
