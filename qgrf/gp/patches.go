package gp

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
)

// The likelihood of many known nodes is taken to be the product of those of a few patches of
// near ones. A sample of all would be too far apart to show how near values vary.
//
// Patches at random could all miss a rare class, or the one place where the values change. So half of the
// chance of starting one goes by how far a value is from those around it. Each patch is then weighted by
// how many it stands for, so that this choice does not bias the fit.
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
	places  []int   // in the data
	spanned int     // the number of nodes, known or not, that lie among them
	weight  float64 // in the likelihood, which is 1 on average
}

// everyKnownNode returns them all as one group.
func (pr *process) everyKnownNode() []group {
	return []group{{linalg.UpTo(len(pr.nodes)), pr.Graph.NumNodes(), 1}}
}

// patches returns groups of the known nodes nearest to some. A patch that exhausts its component
// goes on in another.
func (pr *process) patches(count, size int) (groups []group) {
	roughness := pr.roughness()
	chances := slices.Repeat([]float64{0.5 / float64(len(pr.nodes))}, len(pr.nodes))
	floats.AddScaled(chances, 0.5/max(floats.Sum(roughness), 1e-300), roughness)

	seen := make([]bool, pr.Graph.NumNodes())
	var patch group
	for _, start := range pr.starts(chances, count) {
		pr.near.Search([]int{pr.nodes[start]}, seen, func(node, _ int) bool {
			patch.spanned++
			if place, known := slices.BinarySearch(pr.nodes, node); known {
				patch.places = append(patch.places, place)
			}
			return len(patch.places) < size
		})
		if len(patch.places) == size {
			groups = append(groups, patch)
			patch = group{}
		}
		if len(groups) == count {
			break
		}
	}
	if patch.places != nil {
		groups = append(groups, patch)
	}
	setWeights(groups, chances)
	return groups
}

// starts returns the places of the known nodes in a random order, by their chances. The first few are
// spread evenly over those chances, so that rough and smooth values each get their share.
func (pr *process) starts(chances []float64, count int) (starts []int) {
	rng := pr.rng(patchStream, 0)
	shuffled := rng.Perm(len(chances))
	byChance := slices.SortedStableFunc(slices.Values(shuffled), func(a, b int) int { return cmp.Compare(chances[b], chances[a]) })
	owed := rng.Float64()
	for _, place := range byChance {
		owed += float64(count) * chances[place]
		if owed >= 1 {
			starts = append(starts, place)
			owed -= math.Floor(owed)
		}
	}
	return append(starts, shuffled...)
}

// setWeights gives each patch the inverse of the chance that one of the starts lay in it.
func setWeights(groups []group, chances []float64) {
	var nodes, weighted float64
	for k, g := range groups {
		chance := 0.0
		for _, place := range g.places {
			chance += float64(len(groups)) * chances[place]
		}
		groups[k].weight = 1 / min(chance, 1)
		nodes += float64(len(g.places))
		weighted += groups[k].weight * float64(len(g.places))
	}
	for k := range groups {
		groups[k].weight *= nodes / weighted
	}
}

// roughness returns the squared distance of each known node's values from the mean of those around it.
func (pr *process) roughness() []float64 {
	squares := make([]float64, len(pr.nodes))
	gaps := make([]float64, pr.lanes())
	for place, ties := range pr.near.Ties {
		clear(gaps)
		total := 1e-300
		for _, t := range ties {
			floats.AddScaled(gaps, t.Weight, pr.y.RawRowView(int(t.Place)))
			total += t.Weight
		}
		floats.AddScaledTo(gaps, pr.y.RawRowView(place), -1/total, gaps)
		squares[place] = floats.Dot(gaps[:len(pr.centre)], gaps[:len(pr.centre)])
	}
	return squares
}
