package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/store"
)

// neighbourhood is what all the known nodes show with no model, in one pass over the graph. Each is set
// beside the mean of the known nodes around it.
type neighbourhood struct {
	store.Adjacency
	scales []float64 // by node, which normalise the weights

	roughness []float64 // by place: the squared distance from that mean
	explained float64   // the share of the values' variance that the best multiple of that mean predicts
}

func (pr *process) neighbourhood() *neighbourhood {
	if pr.near != nil {
		return pr.near
	}
	n := &neighbourhood{Adjacency: (*store.Graph)(pr.Graph).Adjacency()}
	for x := range n.Len() {
		n.scales = append(n.scales, 1/math.Sqrt(n.Strength(x)))
	}
	means := n.meansAround(pr.data)
	for place := range pr.nodes {
		n.roughness = append(n.roughness, math.Pow(floats.Distance(pr.y.RawRowView(place), means.RawRowView(place), 2), 2))
	}
	y, around := pr.y.RawMatrix().Data, means.RawMatrix().Data
	if product := floats.Dot(y, around); product > 0 {
		n.explained = product / floats.Dot(y, y) * product / floats.Dot(around, around)
	}
	pr.near = n
	return n
}

// meansAround gives every node to the nearest known one. Two known nodes are then beside each other by
// the weight of the edges between their shares of the graph.
func (n *neighbourhood) meansAround(d *data) *mat.Dense {
	owner := slices.Repeat([]int{-1}, n.Len())
	n.search(d.nodes, make([]bool, n.Len()), func(node, source int) bool {
		owner[node] = source
		return true
	})
	means := mat.NewDense(len(d.nodes), len(d.scale), nil)
	totals := make([]float64, len(d.nodes))
	for x, place := range owner {
		for arc := n.Start[x]; place >= 0 && arc < n.Start[x+1]; arc++ {
			if other := owner[n.Node[arc]]; other != place {
				weight := n.normalised(x, arc)
				floats.AddScaled(means.RawRowView(place), weight, d.y.RawRowView(other))
				totals[place] += math.Abs(weight)
			}
		}
	}
	for place, total := range totals {
		floats.Scale(1/max(total, 1e-300), means.RawRowView(place))
	}
	return means
}

func (n *neighbourhood) normalised(x int, arc uint32) float64 {
	return n.WeightOf(arc) * n.scales[x] * n.scales[n.Node[arc]]
}

// search visits the nodes that have not been seen, from the nearest to any source on, until it is told
// to stop. It gives the place of that source too.
//
// An edge is as long as the logarithm of its normalised weight, so near nodes are those that a kernel ties
// together. By hops alone, the thousands of neighbours of a hub would all be near each other.
func (n *neighbourhood) search(sources []int, seen []bool, visit func(node, source int) (more bool)) {
	const longestEdge = 64 // halvings of the weight, beyond which a float64 sees no tie
	type arrival struct{ node, source int32 }
	byDistance := [][]arrival{nil}
	for source, node := range sources {
		byDistance[0] = append(byDistance[0], arrival{int32(node), int32(source)})
	}
	for ; len(byDistance) > 0; byDistance = byDistance[1:] {
		for _, at := range byDistance[0] {
			x := int(at.node)
			if seen[x] {
				continue
			}
			seen[x] = true
			if !visit(x, int(at.source)) {
				return
			}
			for arc := n.Start[x]; arc < n.Start[x+1]; arc++ {
				if seen[n.Node[arc]] {
					continue
				}
				halvings := -math.Log2(math.Abs(n.normalised(x, arc)))
				length := int(math.Round(min(max(halvings, 1), longestEdge)))
				for len(byDistance) <= length {
					byDistance = append(byDistance, nil)
				}
				byDistance[length] = append(byDistance[length], arrival{n.Node[arc], at.source})
			}
		}
	}
}

// contradicts reports whether all the known nodes speak against a fit to patches of them.
func (n *neighbourhood) contradicts(f *fit) bool {
	var rough, miss, size float64
	for _, p := range f.parts {
		for _, place := range p.places {
			rough += p.weight * n.roughness[place] / float64(f.size())
		}
		mean, _ := f.leaveOneOut(p)
		miss += p.weight * math.Pow(floats.Distance(mean.RawMatrix().Data, p.y.RawMatrix().Data, 2), 2)
		size += p.weight * math.Pow(p.y.Norm(2), 2)
	}
	// A variance that is off by this factor puts a standard deviation off by 2.
	const mostFactor = 4
	everywhere := floats.Sum(n.roughness) / float64(len(n.roughness))
	unlike := rough > mostFactor*everywhere || everywhere > mostFactor*rough

	// By chance alone, the share that is explained is about 2 over the number of nodes.
	const beyondChance = 30
	hasSignal := n.explained > beyondChance/float64(len(n.roughness))
	return unlike || hasSignal && 1-miss/size < n.explained/mostFactor
}
