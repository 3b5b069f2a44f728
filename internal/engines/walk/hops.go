package walk

import (
	"context"
	"fmt"

	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
)

// expansion is the scratch space for the exact part of a row.
type expansion struct {
	series                       []float64 // f₀ to f_H
	terms, start, frontier, next rows.Entries
	merger                       rows.Writer // holds the frontier
}

// expand sets w.exact.terms to those of Σ fₖ·Uᵏ from k = 1 to H in the row of
// node i. A node may appear in several.
func (w *worker) expand(i int32) {
	e := &w.exact
	e.terms.Resize(0)
	e.start.Resize(0)
	e.start.Push(i, 1)
	e.frontier = e.start
	for _, f := range e.series[1:w.hops] {
		e.next.Resize(0)
		w.spread(&e.next, e.frontier, 1)
		e.frontier = e.merger.Merge(&e.next, w.nodes)
		for k, x := range e.frontier.Node {
			e.terms.Push(x, f*e.frontier.Value[k])
		}
	}
	w.spread(&e.terms, e.frontier, e.series[w.hops])
}

// spread appends the terms of factor·U·from to dst.
func (w *worker) spread(dst *rows.Entries, from rows.Entries, factor float64) {
	for k, x := range from.Node {
		first, degree := w.adjacency.Arcs(x)
		w.out.HopsArcs += int64(degree)
		scale := w.scale(x)
		value := factor * from.Value[k]
		for arc := first; arc < first+degree; arc++ {
			dst.Push(w.adjacency.Node[arc], value*w.entry(scale, arc))
		}
	}
}

// Two hops join every two neighbours of a hub, so the exact part can hold far
// more entries than the graph. These are the multiples of the graph's size, and
// the least sizes, at which the sampler warns and refuses.
const (
	fillWarn, fillWarnEntries     = 32, 1 << 20
	fillRefuse, fillRefuseEntries = 256, 1 << 26
)

// meanBall estimates the mean number of nodes within the given hops of a node.
// It is an error if that would make the features dense.
func meanBall(ctx context.Context, a store.Adjacency, hops int) (float64, error) {
	n, size := float64(a.Len()), float64(a.Len()+len(a.Node))
	if hops == 0 {
		return 1, nil
	}
	if hops == 1 {
		return size / n, nil
	}
	// A search can cover the graph, so there are few: the answer decides only a warning and a size.
	const leastSamples, nodesPerSample, mostSamples = 16, 64, 256
	samples := min(a.Len(), leastSamples+a.Len()/nodesPerSample, mostSamples)
	seenBy, total := make([]uint16, a.Len()), 0
	var queue []int32
	for k := range samples {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		root := random.Below(uint64(k+1)*random.Golden, uint32(a.Len()))
		mark := uint16(k + 1)
		queue, seenBy[root] = append(queue[:0], int32(root)), mark
		for hop, done := 0, 0; hop < hops; hop++ {
			level := queue[done:]
			done = len(queue)
			for _, x := range level {
				for _, y := range a.Neighbours(int(x)) {
					if seenBy[y] != mark {
						seenBy[y] = mark
						queue = append(queue, y)
					}
				}
			}
		}
		total += len(queue)
	}
	hub := 0.0 // The sample can miss the neighbours of the largest hub.
	for i := range a.Len() {
		hub = max(hub, float64(a.Degree(i)))
	}
	ball := max(float64(total)/float64(samples), hub*hub/n)
	if ball*n > max(fillRefuse*size, fillRefuseEntries) {
		return 0, fmt.Errorf("%d exact hops would fill in about %.3g entries, over %d times the graph, "+
			"whose largest hub has %.0f neighbours: use fewer exact hops (1 always fits)",
			hops, ball*n, fillRefuse, hub)
	}
	return ball, nil
}

func fillWarning(a store.Adjacency, hops int, ball float64) string {
	filled := ball * float64(a.Len())
	size := float64(a.Len() + len(a.Node))
	if filled <= max(fillWarn*size, fillWarnEntries) {
		return ""
	}
	return fmt.Sprintf("%d exact hops fill in about %.3g entries, %.0f times the graph; fewer would be much cheaper",
		hops, filled, filled/size)
}
