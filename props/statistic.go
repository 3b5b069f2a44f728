package props

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// AnyStatistic checks theory.Pair.Covariance on a statistic that is no random feature. Two walkers take the sampler's
// lengths, and follow the case's graph with some of its edges made one-way. The statistic says whether a walk ends where it
// began, and whether one step from there, which are sums of entries of personalised PageRank.
func AnyStatistic(ctx context.Context, c Case) error {
	walks, model, err := c.model(ctx)
	if err != nil {
		return err
	}
	const mostWork = 1e7 // arcs times the mean length, which takes some seconds
	o, isOffset := qgrf.AsOffset(walks.Coupling, walks.Halt)
	if !isOffset || !walks.Geometric() || min(o.Group, walks.Count) < 2 || model.MeanLength()*float64(c.Graph.NumEdges()) > mostWork {
		return fmt.Errorf("%w: it needs two walkers with an offset and one p, and walks that are not too long for the graph", ErrNotApplicable)
	}
	s, errSampler := newDraws(ctx, c)
	pair, errPair := theory.NewPair(walks.Halt, o.Delta)
	if err := errors.Join(errSampler, errPair); err != nil {
		return err
	}
	d := newDirected(c.Graph, c.entries()[0][0])
	mean := make([]float64, len(endings))
	chances := linalg.Unit(len(d.next), d.start)
	covariance, err := pair.Covariance(func(length int) []float64 {
		given := d.endingChances(chances)
		floats.AddScaled(mean, pair.Marginal(length), given)
		chances = d.spread(chances)
		return given
	})
	if err != nil {
		return applicable(err)
	}

	counts := map[[2]int]float64{}
	rng := rand.New(rand.NewPCG(c.Seed, 0))
	for ensemble := range c.samples() {
		lengths := s.sampler.Lengths(uint64(ensemble), 0)
		if len(lengths) != walks.Count {
			return fmt.Errorf("there are %d lengths for %d walkers", len(lengths), walks.Count)
		}
		counts[[2]int{d.ending[d.walk(rng, lengths[0])], d.ending[d.walk(rng, lengths[1])]}]++
	}
	var errs []error
	for a, first := range endings {
		for b, second := range endings {
			// Rounding must not make an event certain, or impossible.
			want := min(max(mean[a]*mean[b]+covariance.At(a, b), rounding), 1-rounding)
			errs = append(errs, checkShare(fmt.Sprintf("Pr(one walker ends %s and its partner %s)", first, second), counts[[2]int{a, b}], c.samples(), want))
		}
	}
	return errors.Join(errs...)
}

var endings = []string{"at its start", "one step away", "elsewhere"}

// directed is a graph with one-way edges. A walker stays put where it has no way out.
type directed struct {
	start  int
	next   [][]int
	ending []int // by node, its place in endings
}

func newDirected(g *graphs.Graph, start int) directed {
	d := directed{start: start, next: make([][]int, g.NumNodes()), ending: make([]int, g.NumNodes())}
	for x := range d.next {
		d.ending[x] = 2
		for y := range g.Neighbours(x) {
			if oneWay := (x+y)%3 == 0; !oneWay || x < y {
				d.next[x] = append(d.next[x], y)
			}
		}
		if d.next[x] == nil {
			d.next[x] = []int{x}
		}
	}
	for _, y := range d.next[start] {
		d.ending[y] = 1
	}
	d.ending[start] = 0
	return d
}

func (d directed) walk(rng *rand.Rand, length int) (end int) {
	end = d.start
	for range length {
		end = d.next[end][rng.IntN(len(d.next[end]))]
	}
	return end
}

// spread returns the chance of being at each node after one more step.
func (d directed) spread(chances []float64) []float64 {
	after := make([]float64, len(chances))
	for x, chance := range chances {
		for _, y := range d.next[x] {
			after[y] += chance / float64(len(d.next[x]))
		}
	}
	return after
}

func (d directed) endingChances(chances []float64) []float64 {
	sums := make([]float64, len(endings))
	for x, chance := range chances {
		sums[d.ending[x]] += chance
	}
	return sums
}
