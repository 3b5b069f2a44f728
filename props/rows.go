package props

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/graphrf/qgrf/internal/statistics/bias"
)

// This file chooses the rows that Bias tests, and how often each is drawn.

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
)

// chooseRows returns every node if their exact means are affordable. Otherwise it takes
// as many at random from each class of degrees, so that hubs and leaves are both met.
func chooseRows(s *subject) []int {
	n := s.u.Len()
	costOfRow := float64(stepProducts+s.reach()) * float64(len(s.u.Val)+n)
	count := int(min(max(exactBudget/costOfRow, leastRows), float64(n)))

	var classes [bits.UintSize][]int
	for _, i := range rand.New(rand.NewPCG(s.Seed, 0)).Perm(n) {
		class := bias.DegreeClass(s.Graph.Degree(i))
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

// drawsPerRow returns how often each row is drawn.
func (s *subject) drawsPerRow(rows, share int) int {
	sharers := min(rows, mostSharers)
	return (s.thrifty(share*s.samples()) + sharers - 1) / sharers
}

// drawRows is drawEnsemble for the tests that pool rows. For a Case.Sampler it takes each row from an
// ensemble of its own, so that rows which depend on each other do not look biased.
func (s *subject) drawRows(ctx context.Context, ensemble uint64, nodes []int, observe rowObserver) error {
	if s.Sampler == nil {
		return s.drawEnsemble(ctx, ensemble, nodes, observe)
	}
	return s.drawForeignRows(ctx, func(node int) uint64 { return ensemble*uint64(s.u.Len()) + uint64(node) }, nodes, observe)
}
