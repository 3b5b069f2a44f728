package gp

import (
	"math/rand/v2"
	"slices"
)

// The likelihood of many known nodes is taken to be the product of those of a few patches of
// near ones. A sample of all would be too far apart to show how near values vary.
const (
	// maxTogether is the most known nodes that are one group. Its matrix is diagonalised a
	// dozen times, in about 0.1 s each.
	maxTogether = 320
	// There are more than the fewest patches only if the budget allows that many of full size.
	patchCount, mostPatches = 5, 12
	// Patches are whole blocks of eight columns.
	leastPatch, mostPatch = 24, 96
)

// group is some known nodes whose joint likelihood is computed.
type group struct {
	places  []int // in the data
	spanned int   // the number of nodes, known or not, that lie among them
}

// everyKnownNode returns them all as one group.
func (pr *process) everyKnownNode() []group {
	places := make([]int, len(pr.nodes))
	for k := range places {
		places[k] = k
	}
	return []group{{places, pr.Graph.NumNodes()}}
}

// patches returns groups of the known nodes nearest to random ones. A patch that exhausts
// its component goes on in another.
func (pr *process) patches(count, size int) (groups []group) {
	seen := make([]bool, pr.Graph.NumNodes())
	var patch group
	for _, start := range rand.New(rand.NewPCG(pr.Seed, 0x7061746368)).Perm(len(pr.nodes)) {
		pr.extend(&patch, pr.nodes[start], size, seen)
		if len(patch.places) < size {
			continue
		}
		groups = append(groups, patch)
		patch = group{}
		if len(groups) == count {
			return groups
		}
	}
	if patch.places != nil {
		groups = append(groups, patch)
	}
	return groups
}

// extend searches outwards from a node until the patch has its size.
func (pr *process) extend(patch *group, from, size int, seen []bool) {
	for queue := []int{from}; len(queue) > 0 && len(patch.places) < size; queue = queue[1:] {
		x := queue[0]
		if seen[x] {
			continue
		}
		seen[x] = true
		patch.spanned++
		if place, known := slices.BinarySearch(pr.nodes, x); known {
			patch.places = append(patch.places, place)
		}
		for y := range pr.Graph.Neighbours(x) {
			if !seen[y] {
				queue = append(queue, y)
			}
		}
	}
}
