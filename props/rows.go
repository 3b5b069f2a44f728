package props

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/graphrf/qgrf/internal/rows"
	"github.com/graphrf/qgrf/qgrf"
)

// This file chooses the rows that Bias tests, and draws them.

const (
	// exactBudget is the work allowed for the rows' exact means, in arcs and nodes
	// visited. It covers every row of 1000 nodes of degree 10, in a few seconds.
	exactBudget = 2e9
	// stepProducts is about how many sparse products the kernels of single steps take for a row.
	stepProducts = 150
	// leastRows are tested however large the graph is.
	leastRows = 8

	// The rows drawn for the case's kernel, and for that of each step, as multiples of Case.Samples.
	kernelShare, stepShare = 4, 2
	// mostSharers is the number of rows beyond which they stop sharing those draws, so
	// that the worst row of a larger graph is still tested to some purpose.
	mostSharers = 200
	// usualWork is the steps in a row of the paper's estimator. A dearer row has less
	// variance, and is drawn less often by the root of its cost, up to mostThrift times.
	usualWork, mostThrift = 16, 8
)

// chooseRows returns every node if their exact means are affordable. Otherwise it takes
// as many at random from each class of degrees, so that hubs and leaves are both met.
func chooseRows(s *subject) []int {
	n := s.u.Len()
	costOfRow := float64(stepProducts+s.reach()) * float64(len(s.u.Val)+n)
	count := int(min(max(exactBudget/costOfRow, leastRows), float64(n)))

	var classes [bits.UintSize][]int
	for _, i := range rand.New(rand.NewPCG(s.problem.Seed, 0)).Perm(n) {
		class := degreeClass(s.Graph.Degree(i))
		classes[class] = append(classes[class], i)
	}
	var rows []int
	for turn := 0; len(rows) < count; turn++ {
		for _, members := range classes {
			if turn < len(members) && len(rows) < count {
				rows = append(rows, members[turn])
			}
		}
	}
	slices.Sort(rows)
	return rows
}

// degreeClass numbers the classes of degrees 0, 1, 2, 3 to 4, 5 to 8, and so on.
func degreeClass(degree int) int {
	if degree == 0 {
		return 0
	}
	return 1 + bits.Len(uint(degree-1))
}

// drawsPerRow returns how often each row is drawn.
func (s *subject) drawsPerRow(rows, share int) int {
	thrift := min(math.Sqrt(max(1, s.own.Cost().Work/usualWork)), mostThrift)
	draws := float64(share) * float64(s.samples()) / float64(min(rows, mostSharers))
	return int(math.Ceil(draws / thrift))
}

// drawRows calls observe with the row of each of some nodes, which are in increasing
// order. All rows of all ensembles are independent, and none names a node twice.
func (s *subject) drawRows(ctx context.Context, ensemble uint64, nodes []int, observe func(k int, nodes []int32, values []float64)) error {
	if s.Sampler != nil {
		return s.drawForeignRows(ctx, ensemble, nodes, observe)
	}
	var f *qgrf.Features
	var err error
	if first, last := nodes[0], nodes[len(nodes)-1]; last-first+1 == len(nodes) {
		f, err = s.own.Rows(ctx, ensemble, first, last+1)
	} else {
		f, err = s.own.RowsAt(ctx, ensemble, nodes)
	}
	if err != nil {
		return err
	}
	for k := range nodes {
		visited, values := f.Row(k)
		observe(k, visited, values)
	}
	return nil
}

// drawForeignRows is drawRows for a Case.Sampler. That promises only independent
// ensembles, so each row gets its own.
func (s *subject) drawForeignRows(
	ctx context.Context,
	ensemble uint64,
	nodes []int,
	observe func(k int, nodes []int32, values []float64),
) error {
	n := s.u.Len()
	for k, node := range nodes {
		visited, values, err := s.Sampler.Row(ctx, ensemble*uint64(n)+uint64(node), node)
		if err != nil {
			return err
		}
		outside := func(x int32) bool { return x < 0 || int(x) >= n }
		if len(visited) != len(values) || slices.ContainsFunc(visited, outside) {
			return fmt.Errorf("row %d must have a value for each node, and only nodes in [0, %d)", node, n)
		}
		merged := s.merger.Merge(&rows.Entries{Node: visited, Value: values}, n)
		observe(k, merged.Node, merged.Value)
	}
	return ctx.Err()
}
