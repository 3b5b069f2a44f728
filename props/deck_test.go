package props

import (
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// herd lists every way that all the walkers from one node can go together, for a series
// that ends. It follows the definition of repelling, and uses no formula for a variance.
type herd struct {
	enumeration
	deposits []float64
	mean     *mat.VecDense
	square   *mat.Dense
}

// position is where a walker stands, and the load that it has.
type position struct {
	node int
	load float64
}

// herdMoments returns the mean and the covariance of row i.
func herdMoments(t tb, c trial, i int) (*mat.VecDense, *mat.Dense) {
	n := c.Graph.NumNodes()
	h := herd{deposits: make([]float64, n), mean: mat.NewVecDense(n, nil), square: mat.NewDense(n, n, nil)}
	h.enumeration = enumeration{tu.Must(newSubject(t.Context(), c.asCase())), c.Kernel.Degree() - c.ExactHops}
	h.eachLengths(func(lengths []int, probability float64) {
		h.step(0, slices.Repeat([]position{{i, 1}}, c.Count), lengths, probability)
	})
	h.square.RankOne(h.square, -1, h.mean, h.mean)
	exact, _, _ := h.oneWalker(i)
	h.mean.AddVec(h.mean, exact)
	return h.mean, h.square
}

type tb interface{ Context() context.Context }

// eachLengths visits the joint law of all the lengths, for stratified walkers or for pairs.
func (h *herd) eachLengths(visit func(lengths []int, probability float64)) {
	m := h.walks.Count
	lengths := make([]int, m)
	if (h.walks.Coupling == qgrf.Stratified{}) {
		var cuts []float64
		for a := range h.depth + 1 {
			cuts = append(cuts, float64(m)*h.model.Survival(a))
		}
		arcs(cuts, func(u, probability float64) {
			for k := range lengths {
				lengths[k] = sort.Search(h.depth, func(a int) bool { return (float64(k)+u)/float64(m) > h.model.Survival(a+1) })
			}
			visit(lengths, probability)
		})
		return
	}
	law := h.joint(0, 1)
	var fill func(k int, probability float64)
	fill = func(k int, probability float64) {
		if k >= m {
			visit(lengths, probability)
			return
		}
		for at, chance := range law.RawMatrix().Data {
			copy(lengths[k:], []int{at / (h.depth + 1), at % (h.depth + 1)}) // An odd walker has no partner.
			if chance > 0 {
				fill(k+2, probability*chance)
			}
		}
	}
	fill(0, 1)
}

// step moves all the walkers that go on after s steps.
func (h *herd) step(s int, walkers []position, lengths []int, probability float64) {
	groups := make([][]int, h.u.Len())
	moving := false
	for k, w := range walkers {
		if lengths[k] > 0 && s < h.walks.ExactHops+lengths[k] && h.Graph.Degree(w.node) > 0 {
			groups[w.node], moving = append(groups[w.node], k), true
		}
	}
	if !moving {
		row := mat.NewVecDense(len(h.deposits), h.deposits)
		h.mean.AddScaledVec(h.mean, probability, row)
		h.square.RankOne(h.square, probability, row, row)
		return
	}
	next := slices.Clone(walkers)
	var fromNode func(x int, probability float64)
	fromNode = func(x int, probability float64) {
		if x == len(groups) {
			h.step(s+1, next, lengths, probability)
			return
		}
		var heads []int
		var entries, chances []float64
		h.steps(x, func(y int, u, chance float64) {
			heads, entries, chances = append(heads, y), append(entries, u), append(chances, chance)
		})
		h.eachDeal(len(groups[x]), chances, func(picks []int, chance float64) {
			before := slices.Clone(h.deposits)
			for place, k := range groups[x] {
				arc := picks[place]
				next[k] = position{heads[arc], walkers[k].load * entries[arc] / chances[arc]}
				if a := s + 1 - h.walks.ExactHops; a > 0 {
					h.deposits[heads[arc]] += next[k].load * h.series[s+1] / h.model.Survival(a) / float64(len(walkers))
				}
			}
			fromNode(x+1, probability*chance)
			copy(h.deposits, before)
		})
	}
	fromNode(0, probability)
}

// eachDeal visits every choice of arcs for some walkers on one node.
func (h *herd) eachDeal(count int, chances []float64, visit func(picks []int, probability float64)) {
	picks := make([]int, count)
	if h.walks.Repel && h.walks.Transition == qgrf.Weighted && count > 0 { // They are spaced evenly on a circle.
		ends := floats.CumSum(make([]float64, len(chances)), chances)
		var cuts []float64
		for at := range count * len(ends) {
			cuts = append(cuts, ends[at/count]-float64(at%count)/float64(count))
		}
		arcs(cuts, func(u, probability float64) {
			for k := range picks {
				picks[k] = sort.SearchFloat64s(ends[:len(ends)-1], math.Mod(u+float64(k)/float64(count), 1))
			}
			if probability > 1e-14 {
				visit(picks, probability)
			}
		})
		return
	}
	var deal func(k int, probability float64)
	deal = func(k int, probability float64) {
		if k == count {
			visit(picks, probability)
			return
		}
		var dealt []int // from the present deck
		if h.walks.Repel {
			dealt = picks[k-k%len(chances) : k]
		}
		for arc, chance := range chances {
			if !slices.Contains(dealt, arc) {
				picks[k] = arc
				deal(k+1, probability*chance*float64(len(chances))/float64(len(chances)-len(dealt)))
			}
		}
	}
	deal(0, 1)
}
