// Package forest draws random spanning forests by Wilson's algorithm, as features whose product with themselves
// is unbiased for (I + σ²L)⁻¹. See "Spanning forests" in docs/theory.md.
//
// A walk leaves each node in turn. It halts with probability 1/(1+σ²) at each step, or stops where it meets the
// forest so far, and with its loops erased it joins the forest. Only the tree of each node is kept.
//
// A forest draws each node's first move in one pass over the graph in order, which up to 8 forests share. Its walks
// then follow a table of 4 bytes a node, and 512 of them are scouted in lockstep so that their misses overlap.
// Those that meet no loop join the forest with no branch. Threads take different forests.
package forest

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/engines/prefetch"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// Engine draws forests on one graph, whose weights are not negative. It is safe for concurrent use.
type Engine struct {
	store.Adjacency
	threads  int
	halt     float64
	haltWord uint64 // that probability, for a random word
	large    bool   // so that it pays to fetch ahead
	// These are nil on an unweighted graph.
	strengths []float64
	alias     []random.AliasCell

	growers sync.Pool // of *grower
}

// New returns the engine for a kernel's σ.
func New(a store.Adjacency, sigma float64, threads int) *Engine {
	e := &Engine{Adjacency: a, threads: threads, halt: 1 / (1 + sigma*sigma), large: a.Len() > cachedNodes}
	e.haltWord = random.Word(e.halt)
	if a.Weight == nil {
		return e
	}
	e.strengths = memory.Make[float64](a.Len())
	e.alias = memory.Make[random.AliasCell](len(a.Node))
	parallel.Ranges(threads, a.Len(), func(lo, hi int) {
		var shares []float64
		var stack []uint32
		for x := lo; x < hi; x++ {
			first, end := a.Start[x], a.Start[x+1]
			e.strengths[x] = floats.Sum(a.Weight[first:end])
			shares = shares[:0]
			for _, weight := range a.Weight[first:end] {
				shares = append(shares, weight/e.strengths[x])
			}
			stack = slices.Grow(stack[:0], len(shares))[:len(shares)]
			random.FillAlias(e.alias[first:end], first, shares, stack)
		}
	})
	return e
}

// strength returns a node's total weight.
func (e *Engine) strength(x int) float64 {
	if e.strengths == nil {
		return float64(e.Degree(x))
	}
	return e.strengths[x]
}

// Bytes returns the most memory that a factor of some forests takes while it is drawn, and then for good.
func (e *Engine) Bytes(count int) (drawing, kept float64) {
	const ofForest, ofRow = 4 + 8, 12 + 8 // for each node: its tree and that tree's scale; its row's place and a vector
	n := float64(e.Len())
	return n * ofForest * float64(count), n * (rows.EntryBytes*float64(count) + ofRow)
}

// Factor returns the matrices B of some forests side by side, over the root of their number. B has a column for each tree T,
// with √(dᵢ/vol T) at its nodes. Forest k takes its random numbers from child k of the stream.
//
// Its steps are those walked, and one more for each node and forest.
func (e *Engine) Factor(ctx context.Context, stream random.Stream, count int) (rows.Matrix, error) {
	forests := make([]forest, count)
	links := memory.Make[int32](count * e.Len())
	for k := range forests {
		forests[k] = forest{stream: stream.Child(uint64(k)), links: links[k*e.Len():][:e.Len()]}
	}
	jobs := e.jobsFor(count)
	err := parallel.Each(ctx, e.threads, jobs, func(job int) error {
		g, ok := e.growers.Get().(*grower)
		if !ok {
			g = newGrower(e)
		}
		defer e.growers.Put(g)
		return g.growAll(ctx, forests[job*count/jobs:(job+1)*count/jobs])
	})
	if err != nil {
		return rows.Matrix{}, err
	}
	return e.sideBySide(ctx, forests)
}

// jobsFor returns how many jobs some forests are dealt into, with as many for each thread.
func (e *Engine) jobsFor(count int) int {
	const mostInAJob = 8 // Reading the graph is then a small part of the work.
	threads := parallel.Workers(e.threads, count)
	rounds := (count-1)/(threads*mostInAJob) + 1
	return rounds * threads
}

// tileNodes are filled from one forest after another. Their rows then stay in the cache, and what the next
// tile needs of one forest is about as many misses as a core keeps in flight.
const tileNodes = 24

func (e *Engine) sideBySide(ctx context.Context, forests []forest) (rows.Matrix, error) {
	count := len(forests)
	var columns, steps int64
	for k, f := range forests {
		forests[k].firstColumn = int32(columns)
		columns += int64(len(f.scales))
		steps += f.steps + int64(e.Len())
	}
	if columns > store.MaxNodes {
		return rows.Matrix{}, fmt.Errorf("the forests have %d trees, and the limit is %d: take fewer", columns, store.MaxNodes)
	}
	entries := rows.Entries{Node: memory.Make[int32](count * e.Len()), Value: memory.Make[float64](count * e.Len())}
	share := 1 / math.Sqrt(float64(count))
	parallel.Ranges(e.threads, e.Len(), func(lo, hi int) {
		var scales [tileNodes]float64
		for ; lo < hi && ctx.Err() == nil; lo += tileNodes {
			size := min(tileNodes, hi-lo)
			for i := range size {
				scales[i] = e.nodeScale(lo+i) * share
			}
			for k := range forests {
				f := &forests[k]
				if e.large {
					prefetch.At(f.scales, f.links[lo+size:min(lo+2*size, hi)])
				}
				at := lo*count + k
				f.fillColumns(entries.Node[at:], entries.Value[at:], count, lo, scales[:size])
			}
		}
	})
	m := rows.EqualRows(int(columns), e.Len(), entries)
	m.Steps = steps
	return m, ctx.Err()
}

// fillColumns writes the forest's entry for each node from lo on, given the nodes' own scales. Their rows lie a stride apart.
func (f *forest) fillColumns(columns []int32, values []float64, stride, lo int, nodeScales []float64) {
	first, treeScales := f.firstColumn, f.scales
	trees := f.links[lo:][:len(nodeScales)]
	values = values[:len(columns)]
	at := 0
	for i, tree := range trees {
		columns[at] = first + tree
		values[at] = nodeScales[i] * treeScales[tree]
		at += stride
	}
}

// nodeScale returns √dᵢ. A node with no edge is a tree with the scale 1, and has the exact value instead.
func (e *Engine) nodeScale(x int) float64 {
	if e.Degree(x) == 0 {
		return math.Sqrt(e.halt)
	}
	return math.Sqrt(e.strength(x))
}
