package pool

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/parallel"
)

// pilot sets the rows of some shapes beside the whole rows, at a cost that does not follow N.
//
// Row i of the pooled part is Bᵀ times a column of the series. So one push from node i gives its row in every shape. A centre is
// paired with itself, and with some nodes that are drawn in proportion to the kernel.
type pilot struct {
	*Engine
	whole     candidate // which is neither pooled nor cut
	shapes    []candidate
	guide     spectral.Series   // that of whole, as long as any
	series    []spectral.Series // those of the shapes, and last that of the kernel which whole's rest has
	threshold float64
}

type candidate struct {
	Shape
	trees  *trees
	scales []float64
}

const (
	// These give the ratio of two shapes' errors to about a fifth.
	centres, partners = 64, 6
	// evenShare of the partners are drawn from all nodes alike, where the errors of the leading vectors lie.
	evenShare = 0.25
	// leastArcs take in the whole of a small graph.
	leastArcs = 2e4
	// Past freeTerms, seriesShare of its norm is left out of a series. That is enough to rank the shapes.
	freeTerms, seriesShare = 64, 1e-3
	// bendTerms follow the bend of a levelled root. With fewer, the whole rows would share the error of the shapes that have one.
	bendTerms = 40
)

// miss has the squared errors of a shape: of the kernel, and of it scaled to a unit diagonal.
type miss struct{ plain, scaled float64 }

// compare returns the best of some shapes. A model learns from every node, however little of the kernel's norm it has. So the
// error after scaling to a unit diagonal counts too: a shape's score is that times the square of the plain one.
func (e *Engine) compare(ctx context.Context, shapes []Shape, whole Shape, spread float64) (Shape, error) {
	p, err := e.newPilot(ctx, shapes, whole, spread)
	if err != nil {
		return Shape{}, err
	}
	misses := make([][]miss, centres)
	var workers []pilotWorker
	for _, pusher := range e.graph.NewPushers(centres) {
		workers = append(workers, pilotWorker{pilot: p, pusher: pusher})
	}
	err = parallel.For(ctx, len(workers), centres, func(worker, k int) (err error) {
		misses[k], err = workers[worker].around(ctx, k)
		return err
	})
	if err != nil {
		return Shape{}, err
	}
	scores := make([]float64, len(shapes))
	for s := range scores {
		var sum miss
		for _, m := range misses {
			sum = miss{sum.plain + m[s].plain, sum.scaled + m[s].scaled}
		}
		scores[s] = 2*math.Log(sum.plain) + math.Log(sum.scaled)
	}
	// Scores within this of each other cannot be told apart. The earlier shape has fewer vectors or smaller trees, and
	// so varies less with the seed.
	const tie = 0.25
	least := floats.Min(scores)
	return shapes[max(slices.IndexFunc(scores, func(score float64) bool { return score <= least+tie }), 0)], nil
}

func (e *Engine) newPilot(ctx context.Context, shapes []Shape, whole Shape, spread float64) (p *pilot, err error) {
	p = &pilot{Engine: e}
	forests := map[float64]*trees{}
	for _, shape := range append(shapes, whole) {
		if forests[shape.Tau] != nil {
			continue
		}
		if forests[shape.Tau], err = e.grow(ctx, shape.Tau, pilotStream); err != nil {
			return nil, err
		}
	}
	arcs := max(arcsPerEntry*(float64(e.size)+spread), leastArcs)
	withRest := Shape{Leading: min(whole.Leading, e.size-1)}
	if p.threshold, err = e.thresholdFor(ctx, withRest, forests[0], arcs, seriesShare/100); err != nil {
		return nil, err
	}
	terms := 0
	if whole.Leading > 0 {
		terms = bendTerms
	}
	for _, shape := range shapes {
		series := e.seriesOf(shape, p.threshold)
		series = series.First(max(series.Cut(seriesShare*series.Size()).Len(), freeTerms))
		terms = max(terms, series.Len())
		p.series = append(p.series, series)
		p.shapes = append(p.shapes, candidate{shape, forests[shape.Tau], e.leadingScales(shape, series)})
	}
	rest := e.restOf(whole.Leading)
	p.guide = spectral.Expansion(rest, e.degree).First(terms)
	p.series = append(p.series, spectral.Expansion(func(gap float64) float64 { return math.Pow(rest(gap), 2) }, terms-1))
	p.whole = candidate{Shape: whole, scales: e.leadingScales(whole, p.guide)}
	return p, nil
}

type pilotWorker struct {
	*pilot
	pusher *spectral.Pusher
	merger rows.Writer
	pooled rows.Entries
}

// around returns each shape's estimate of the errors in the row of one centre.
func (w *pilotWorker) around(ctx context.Context, k int) ([]miss, error) {
	centre := spreadOver(w.large, k)
	own, pushed, err := w.rowsOf(ctx, centre)
	if err != nil {
		return nil, err
	}
	nodes, weights := w.drawPartners(pushed, rand.New(rand.NewPCG(uint64(k), 0)))
	ownSquares := make([]float64, len(own))
	byColumn := make([]map[int32]float64, len(own))
	for s, r := range own {
		ownSquares[s] = floats.Dot(r.Value, r.Value)
		byColumn[s] = make(map[int32]float64, len(r.Node))
		for at, column := range r.Node {
			byColumn[s][column] = r.Value[at]
		}
	}
	misses := make([]miss, len(w.shapes))
	for s := range misses {
		const unresolved = 1e-5 // The whole rows are themselves only so good, beside the diagonal.
		misses[s] = miss{math.Pow(ownSquares[s+1]-ownSquares[0], 2) + unresolved*ownSquares[0]*ownSquares[0], unresolved}
	}
	for j, node := range nodes {
		others, _, err := w.rowsOf(ctx, node)
		if err != nil {
			return nil, err
		}
		entry := func(s int) (plain, scaled float64) {
			for at, column := range others[s].Node {
				plain += byColumn[s][column] * others[s].Value[at]
			}
			return plain, plain / max(math.Sqrt(ownSquares[s])*floats.Norm(others[s].Value, 2), math.SmallestNonzeroFloat64)
		}
		want, wantScaled := entry(0)
		for s := range misses {
			got, gotScaled := entry(s + 1)
			misses[s].plain += weights[j] * math.Pow(got-want, 2)
			misses[s].scaled += weights[j] * math.Pow(gotScaled-wantScaled, 2)
		}
	}
	return misses, nil
}

// drawPartners returns some nodes other than the centre, which comes first in its push, and how many each stands for.
func (w *pilotWorker) drawPartners(pushed spectral.Pushed, rng *rand.Rand) (nodes []int, weights []float64) {
	sizes := pushed.Others[len(w.series)-1]
	for place, v := range sizes {
		sizes[place] = math.Abs(v)
	}
	sizes[0] = 0
	sums := floats.CumSum(make([]float64, len(sizes)), sizes)
	total := sums[len(sums)-1]
	for k := range partners {
		node := w.large[rng.IntN(len(w.large))]
		if u := (float64(k) + rng.Float64()) / partners; u > evenShare && total > 0 {
			place, _ := slices.BinarySearch(sums, total*(u-evenShare)/(1-evenShare))
			node = int(pushed.Nodes[min(place, len(sums)-1)])
		}
		chance := evenShare / float64(len(w.large))
		if place := slices.Index(pushed.Nodes, int32(node)); place == 0 {
			continue
		} else if place > 0 && total > 0 {
			chance += (1 - evenShare) * sizes[place] / total
		}
		nodes = append(nodes, node)
		weights = append(weights, 1/(partners*chance))
	}
	return nodes, weights
}

// rowsOf returns a node's whole row, and then its row in each shape.
func (w *pilotWorker) rowsOf(ctx context.Context, node int) (all []rows.Entries, pushed spectral.Pushed, err error) {
	if pushed, err = w.pusher.Push(ctx, []int{node}, []float64{1}, w.threshold, w.guide, w.series...); err != nil {
		return nil, pushed, err
	}
	whole := w.leadingOf(w.whole, node)
	whole.Node = append(whole.Node, pushed.Nodes...)
	whole.Value = append(whole.Value, pushed.Values...)
	all = append(all, whole)
	for s, c := range w.shapes {
		r := w.leadingOf(c, node)
		if room := w.size - c.Leading; room > 0 {
			w.addPooled(&r, c.trees, pushed.Nodes, pushed.Others[s], room)
		}
		all = append(all, r)
	}
	return all, pushed, nil
}

func (w *pilotWorker) leadingOf(c candidate, node int) (r rows.Entries) {
	for k, scale := range c.scales {
		column, value := w.leadingEntry(k, node)
		r.Push(column, scale*value)
	}
	return r
}

// addPooled sums a vector over each tree, and adds the largest sums to a row.
func (w *pilotWorker) addPooled(r *rows.Entries, t *trees, nodes []int32, values []float64, room int) {
	w.pooled.Resize(len(nodes))
	for place, x := range nodes {
		w.pooled.Node[place] = t.first[x]
		w.pooled.Value[place] = t.weight[x] * values[place]
	}
	sums := w.merger.Merge(&w.pooled, len(t.first))
	top := rows.NewTop(room)
	for place, v := range sums.Value {
		top.Offer(int32(place), math.Abs(v))
	}
	for _, kept := range top.Sorted() {
		r.Push(sums.Node[kept.Node], sums.Value[kept.Node])
	}
}
