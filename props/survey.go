package props

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// rowsPerJob rows are drawn in one call, which shares its overhead among them.
const rowsPerJob = 9

// survey is many draws of some rows on one kernel, set beside their exact means.
type survey struct {
	*subject
	first, last int // the steps whose deposits a bias is relative to
	rows        []*rowSurvey
	repeats     int     // the draws of each row
	rare        float64 // the size of unseen events that the tests allow for
}

// rowSurvey is the draws of one row. Each slice has an element for each node.
//
// Entry j counts with a weight, whose sign is that of its mean. The weight is below 1
// in size where j has less strength than the row's node, since a deposit there is as
// much larger as it is rarer.
type rowSurvey struct {
	node   int
	weight []float64
	mean   []float64 // weighted, like all that follows
	size   float64   // the sum of the means of the tested deposits

	entries []evidence.Sum
	total   evidence.Sum // of all entries

	// The first quarter of the draws gives a direction in which they miss the mean. If
	// that is chance, the later draws have no part along it.
	direction []float64
	along     evidence.Sum

	sumOfMean, meanAlong float64 // what total and along should be in one draw
	largest              float64 // of the residuals
	nonzeros             int
}

// draw takes the samples. Share multiplies Case.Samples.
func (v *survey) draw(ctx context.Context, nodes []int, share int) error {
	v.repeats = v.drawsPerRow(len(nodes), share)
	v.rows = make([]*rowSurvey, len(nodes))
	threads := v.problem.Threads
	if v.Sampler != nil { // It need not be safe for concurrent use.
		threads = 1
	}
	jobs := (len(nodes) + rowsPerJob - 1) / rowsPerJob
	return parallel.Each(ctx, threads, jobs, func(job int) error {
		lo := job * len(nodes) / jobs
		hi := (job + 1) * len(nodes) / jobs
		return v.drawSome(ctx, nodes[lo:hi], v.rows[lo:hi])
	})
}

func (v *survey) drawSome(ctx context.Context, nodes []int, rows []*rowSurvey) (err error) {
	for k, node := range nodes {
		if rows[k], err = v.newRow(ctx, node); err != nil {
			return err
		}
	}
	observe := func(k int, nodes []int32, values []float64) { rows[k].observe(nodes, values) }
	for ensemble := range v.repeats {
		if ensemble == v.repeats/4 {
			for _, row := range rows {
				row.aim()
			}
		}
		if err := v.drawRows(ctx, uint64(ensemble), nodes, observe); err != nil {
			return err
		}
	}
	for _, row := range rows {
		row.countZeros()
		if v.model != nil {
			v.proveVariances(row)
		}
	}
	return nil
}

func (v *survey) newRow(ctx context.Context, node int) (*rowSurvey, error) {
	mean, err := v.mean(ctx, node)
	if err != nil {
		return nil, err
	}
	n := len(mean)
	r := &rowSurvey{
		node:      node,
		mean:      mean,
		weight:    make([]float64, n),
		entries:   make([]evidence.Sum, n),
		direction: make([]float64, n),
	}
	adjacency := (*store.Graph)(v.Graph).Adjacency()
	own := adjacency.Strength(node)
	for j := range mean {
		size := 1.0
		if strength := adjacency.Strength(j); v.spec.Normalised() && strength < own {
			size = math.Sqrt(strength / own)
		}
		if size == 0 { // An isolated node, at which nothing should land.
			size = 1
		}
		r.weight[j] = math.Copysign(size, mean[j])
	}
	floats.Mul(r.mean, r.weight)
	r.sumOfMean = floats.Sum(r.mean)
	startLessFirstTerm := math.Abs(r.mean[node] - v.series[0]*r.weight[node])
	r.size = r.sumOfMean - r.mean[node] + startLessFirstTerm
	return r, nil
}

func (r *rowSurvey) observe(nodes []int32, values []float64) {
	total, along := -r.sumOfMean, -r.meanAlong
	largest := r.largest
	for k, j := range nodes {
		x := values[k] * r.weight[j]
		residual := x - r.mean[j]
		r.entries[j].Observe(residual)
		total += x
		along += x * r.direction[j]
		if math.Abs(residual) > largest {
			largest = math.Abs(residual)
		}
	}
	r.total.Observe(total)
	r.along.Observe(along)
	r.largest = max(largest, math.Abs(total))
	r.nonzeros += len(nodes)
}

// aim sets the direction to the sum of the residuals so far.
func (r *rowSurvey) aim() {
	r.countZeros()
	for j, entry := range r.entries {
		r.direction[j] = entry.Total
	}
	r.meanAlong = floats.Dot(r.direction, r.mean)
	r.along = evidence.Sum{}
}

// countZeros adds to each entry the draws that left it out.
func (r *rowSurvey) countZeros() {
	for j, mean := range r.mean {
		entry := &r.entries[j]
		zeros := r.total.Count - entry.Count
		entry.Count += zeros
		entry.Total -= zeros * mean
		entry.Squares += zeros * mean * mean
	}
}

// proveVariances gives each sum the bound that the walks' own law proves.
func (v *survey) proveVariances(r *rowSurvey) {
	weightAlong := floats.MulTo(make([]float64, len(r.weight)), r.weight, r.direction)
	entries, sums := v.forwardNorms(r.node, r.weight, weightAlong)
	share := v.independentShare()
	for j, norm := range entries {
		r.entries[j].Variance = r.total.Count * share * math.Pow(norm*r.weight[j], 2)
	}
	r.total.Variance = r.total.Count * share * sums[0] * sums[0]
	r.along.Variance = r.along.Count * share * sums[1] * sums[1]
}

func (v *survey) weightIn(s *subject) float64 { return s.weightOf(v.first, v.last) }

func (v *survey) bound(foreseen float64, unseenAfter int) {
	var unseen func(node int) []float64
	if unseenAfter != allSeen {
		unseen = func(node int) []float64 { return v.sizesAfter(unitVector(v.u.Len(), node), unseenAfter) }
	}
	v.complete(foreseen, unseen)
}

// complete gives the sums what they may miss through no fault. If the variances are neither
// proved nor declared, it allows for rare events of at least the foreseen size, and for the
// loss of whatever unseen, unless it is nil, gives for a row.
func (v *survey) complete(foreseen float64, unseen func(node int) []float64) {
	// No deposit need be smaller than all the mass of the tested steps, landing at one node.
	v.rare = max(foreseen, v.largest(), v.weightIn(v.subject))
	for _, r := range v.rows {
		slack := make([]float64, len(r.mean))
		if v.declared != nil {
			r.trustBound(*v.declared)
		} else if v.model == nil {
			// By the floor, rows with so few entries must have rare ones of at least this size.
			least := linalg.Threshold(r.mean, max(1, float64(r.nonzeros)/r.total.Count))
			r.trustSpread(max(v.rare, least))
			if unseen != nil {
				floats.MulTo(slack, unseen(r.node), r.weight)
			}
		}
		r.allow(slack)
	}
}

// trustBound gives the sums a declared variance. If their own is larger they keep that, so that a
// bound that is too low is not reported as a bias.
func (r *rowSurvey) trustBound(variance float64) {
	r.trustSpread(0)
	raise := func(sum *evidence.Sum, weight float64) {
		if weight != 0 {
			sum.Variance = max(sum.Variance, sum.Count*variance*weight*weight)
		}
	}
	for j := range r.entries {
		raise(&r.entries[j], r.weight[j])
	}
	raise(&r.total, 1)
	raise(&r.along, floats.Norm(r.direction, math.Inf(1)))
}

func (r *rowSurvey) trustSpread(rare float64) {
	for j := range r.entries {
		r.entries[j].TrustSpread(rare)
	}
	r.total.TrustSpread(rare)
	r.along.TrustSpread(rare * floats.Norm(r.direction, math.Inf(1)))
}

// allow gives the sums their slack, from that of each entry in one draw and from rounding.
func (r *rowSurvey) allow(slack []float64) {
	lost := rounding * r.sumOfMean
	r.total.Slack = r.total.Count * lost
	for j := range slack {
		missing := math.Abs(slack[j])
		r.entries[j].Slack = r.total.Count * (missing + lost)
		r.total.Slack += r.total.Count * missing
		r.along.Slack += r.along.Count * (missing + lost) * math.Abs(r.direction[j])
	}
}

func (v *survey) largest() (most float64) {
	for _, r := range v.rows {
		most = max(most, r.largest)
	}
	return most
}

// meanSquare returns the mean square of a row's total, over the square of its mean.
func (v *survey) meanSquare() float64 {
	var squares, squaredMeans float64
	for _, r := range v.rows {
		squares += r.total.Squares / r.total.Count
		squaredMeans += r.size * r.size
	}
	return 1 + squares/max(squaredMeans, 1e-300)
}

func (v *survey) spread() spread {
	squares := 0.0
	for _, r := range v.rows {
		for _, entry := range r.entries {
			squares += entry.Squares
		}
	}
	largest := v.largest()
	return spread{largest: largest, meanSquare: v.meanSquare(), rare: v.rare, heavyTailed: evidence.FewCarry(squares, largest)}
}

// resolution returns the relative biases that the tests of the rows' totals would catch.
func (v *survey) resolution() (r Resolution) {
	var whole evidence.Sum
	wholeSize := 0.0
	for _, row := range v.rows {
		if row.size <= 10*rounding*row.sumOfMean { // Its walks deposit nothing that rounding would keep.
			continue
		}
		size := row.total.Count * row.size
		r.WorstRow = max(r.WorstRow, row.total.Smallest(FalseAlarm/float64(len(v.rows)), suspicious)/size)
		whole.Pool(1, row.total)
		wholeSize += size
	}
	if wholeSize > 0 {
		r.Whole = whole.Smallest(FalseAlarm, suspicious) / wholeSize
	}
	return r
}
