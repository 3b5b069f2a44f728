package store

import (
	"errors"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/internal/memory"
)

// Builder turns a list of edges into a simple undirected graph. It is the one
// home of the policy on loops, zeros, repeats and directions.
type Builder struct {
	Sum      bool // add the weights of a repeated edge, rather than keep the largest
	AddUp    bool // add the weights that are listed in one direction, as SciPy does
	Directed bool // the source calls its edges directed, which earns a note

	whole        *Adjacency // in place of the edges
	ends         [][2]int32
	weight       []float64 // nil while every weight is 1
	loops, zeros int
}

// EdgeBytes is the memory that building takes for each listed edge.
const EdgeBytes = 28

// CheckSize returns an error if a graph of this size cannot be built.
func CheckSize(nodes, edges float64) error {
	if nodes > MaxNodes {
		return fmt.Errorf("%.0f nodes are more than the limit of %d", nodes, MaxNodes)
	}
	if edges > MaxEdges {
		return fmt.Errorf("%.0f edges are more than the limit of %d", edges, MaxEdges)
	}
	bytes := 16*nodes + EdgeBytes*edges
	if bytes <= memory.Negligible { // A survey builds millions of such graphs.
		return nil
	}
	return memory.Check(bytes, fmt.Sprintf("a graph of %.0f nodes and %.0f edges", nodes, edges))
}

// Reserve makes room for the given number of edges.
func (b *Builder) Reserve(edges int) {
	b.ends = memory.Grow(b.ends, len(b.ends)+edges)[:len(b.ends)]
}

// Add lists an edge. The caller has checked that the weight is finite.
func (b *Builder) Add(i, j int32, w float64) {
	switch {
	case w == 0:
		b.zeros++
		return
	case i == j:
		b.loops++
		return
	case w != 1 && b.weight == nil:
		b.weight = memory.Make[float64](cap(b.ends) + 1)[:len(b.ends)]
		for e := range b.weight {
			b.weight[e] = 1
		}
	}
	b.ends = append(b.ends, [2]int32{i, j})
	if b.weight != nil {
		b.weight = append(b.weight, w)
	}
}

// Renumber replaces each node i of the edges so far by to[i].
func (b *Builder) Renumber(to []int32) {
	ends, weight := b.ends, Adjacency{Weight: b.weight}
	b.ends, b.weight = ends[:0], b.weight[:0]
	for e, end := range ends {
		b.Add(to[end[0]], to[end[1]], weight.WeightOf(uint32(e)))
	}
}

// Build returns the graph on n nodes, and a note for each kind of change that
// it made. It empties the builder.
func (b *Builder) Build(n int) (Adjacency, []string, error) {
	if n < 1 {
		return Adjacency{}, nil, errors.New("the graph has no nodes")
	}
	if err := CheckSize(float64(n), float64(len(b.ends))); err != nil {
		return Adjacency{}, nil, err
	}
	if b.whole != nil {
		return *b.whole, b.notes(mergeCounts{bothWays: len(b.whole.Node) / 2}), nil
	}
	upper := b.bucket(n)
	counts := upper.merge(b.Sum, b.AddUp)
	total := 0.0
	for _, w := range upper.weight {
		total += math.Abs(w)
	}
	if math.IsInf(2*total, 0) {
		return Adjacency{}, nil, errors.New("the weights sum to more than a float64 holds; " +
			"divide them all by one factor, which changes no kernel")
	}
	return upper.mirror(), b.notes(counts), nil
}

func (b *Builder) notes(c mergeCounts) []string {
	var notes []string
	note := func(count int, text string) {
		if count > 0 {
			notes = append(notes, fmt.Sprintf("%s: %d", text, count))
		}
	}
	note(b.loops, "loops dropped")
	note(b.zeros+c.cancelled, "edges of weight zero dropped")
	note(c.bothWays, "edges listed in both directions, each kept as one")
	note(c.added, "repeated entries added up, as SciPy does")
	note(c.repeats, "repeated edges merged")
	if b.Sum {
		note(c.summed, "edges whose weights were summed")
	} else {
		note(c.conflicts, "edges with conflicting weights, the largest in size kept")
	}
	if b.Directed {
		note(c.oneWay, "directed edges made symmetric")
	}
	return notes
}
