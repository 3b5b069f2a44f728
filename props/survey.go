package props

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/statistics/bias"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// rowsPerJob rows are drawn in one call, which shares its overhead among them.
const rowsPerJob = 9

// survey is many draws of some rows on one kernel, set beside their exact means.
type survey struct {
	*subject
	first, last int // the steps whose deposits a bias is relative to
	bias.Rows
}

// draw takes the samples. Share multiplies Case.Samples.
func (v *survey) draw(ctx context.Context, nodes []int, share int) error {
	v.Rows = bias.Rows{Lines: make([]*bias.Line, len(nodes)), Repeats: v.drawsPerRow(len(nodes), share), Of: v.Graph, U: v.u}
	if v.first == v.last && v.series[v.last] == 1 {
		v.Step = v.last
	}
	threads := v.Threads
	if v.Sampler != nil { // It need not be safe for concurrent use.
		threads = 1
	}
	jobs := (len(nodes) + rowsPerJob - 1) / rowsPerJob
	return parallel.Each(ctx, threads, jobs, func(job int) error {
		lo := job * len(nodes) / jobs
		hi := (job + 1) * len(nodes) / jobs
		return v.drawSome(ctx, nodes[lo:hi], v.Lines[lo:hi])
	})
}

func (v *survey) drawSome(ctx context.Context, nodes []int, rows []*bias.Line) (err error) {
	for k, node := range nodes {
		if rows[k], err = v.newRow(ctx, node); err != nil {
			return err
		}
	}
	observe := func(k int, nodes []int32, values []float64) { rows[k].Observe(nodes, values) }
	for ensemble := range v.Repeats {
		if ensemble == v.Repeats/4 {
			for _, row := range rows {
				row.Aim()
			}
		}
		if err := v.drawRows(ctx, uint64(ensemble), nodes, observe); err != nil {
			return err
		}
	}
	for _, row := range rows {
		row.CountZeros()
		if v.model != nil {
			v.proveVariances(row)
		}
	}
	return nil
}

func (v *survey) newRow(ctx context.Context, node int) (*bias.Line, error) {
	mean, err := v.mean(ctx, node)
	if err != nil {
		return nil, err
	}
	adjacency := v.Graph.Adjacency()
	own := adjacency.Strength(node)
	return bias.NewLine(node, mean, func(j int) (size, firstTerm float64) {
		if j == node {
			return 1, v.series[0]
		}
		if !v.spec.Normalised() {
			return 1, 0
		}
		return bias.Evenness(min(adjacency.Strength(j), own), own), 0
	}), nil
}

// proveVariances gives each sum the bound that the walks' own law proves.
func (v *survey) proveVariances(r *bias.Line) {
	weightAlong := floats.MulTo(make([]float64, len(r.Weight)), r.Weight, r.Direction)
	entries, sums := v.norms.Squares(r.Node, r.Weight, weightAlong)
	share := v.independentShare()
	for j, norm := range entries {
		r.Entries[j].Variance = r.Total.Count * share * math.Pow(norm*r.Weight[j], 2)
	}
	r.Total.Variance = r.Total.Count * share * sums[0] * sums[0]
	r.Along.Variance = r.Along.Count * share * sums[1] * sums[1]
}

func (v *survey) weightIn(s *subject) float64 { return s.weightOf(v.first, v.last) }

func (v *survey) bound(foreseen float64, unseenAfter int) (rare float64) {
	var unseen func(node int) []float64
	if unseenAfter != allSeen {
		unseen = func(node int) []float64 { return v.sizesAfter(linalg.Unit(v.u.Len(), node), unseenAfter) }
	}
	return v.complete(foreseen, unseen)
}

// complete gives the sums what they may miss through no fault. If the variances are neither
// proved nor declared, it allows for rare events of at least the foreseen size, and for the
// loss of whatever unseen, unless it is nil, gives for a row.
func (v *survey) complete(foreseen float64, unseen func(node int) []float64) (rare float64) {
	// No deposit need be smaller than all the mass of the tested steps, landing at one node.
	rare = max(foreseen, v.Spread().Largest, v.weightIn(v.subject))
	for _, r := range v.Lines {
		slack := make([]float64, len(r.Mean))
		if v.declared != nil {
			r.TrustBound(*v.declared)
		} else if v.model == nil {
			// By the floor, rows with so few entries must have rare ones of at least this size.
			least := linalg.Threshold(r.Mean, max(1, float64(r.Nonzeros)/r.Total.Count))
			r.TrustSpread(max(rare, least))
			if unseen != nil {
				floats.MulTo(slack, unseen(r.Node), r.Weight)
			}
		}
		r.Allow(slack)
	}
	return rare
}

// findBias runs every test on the survey, and returns the clearest failures.
func (v *survey) findBias() (excess float64, err error) {
	families := v.Test(FalseAlarm)
	comparisons.Add(int64(len(families)))
	findings, excess := evidence.Summary(families...)
	if findings != "" {
		err = fmt.Errorf("%s, over %d draws of each row", findings, v.Repeats)
	}
	return excess, err
}
