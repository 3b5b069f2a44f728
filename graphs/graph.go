// Package graphs provides the immutable sparse graph that the rest of qgrf
// works on, and generators for it.
//
// Start with [New] or [NewLabelled] for edges of your own, [Generate] for a synthetic graph, or
// [Karate] for a small real one.
//
// A graph is simple and undirected. Its weights are finite and non-zero, and
// may be negative. Nodes are numbered from 0, and each has a label. Package
// graphio reads graphs from files, and package catalog finds them by name.
package graphs

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/graphrf/qgrf/internal/algebra/store"
)

// Graph is an immutable graph in compressed sparse rows, safe for concurrent
// use. As with a slice, a method given a node that does not exist panics.
type Graph struct {
	adjacency      store.Adjacency
	labels         store.Labels
	greatestDegree int
	signed         bool

	once  sync.Once
	index map[string]int32

	digestOnce sync.Once
	digest     string
}

// FromArrays returns the graph of some arrays, which it keeps. It is for this module's readers.
func FromArrays(a store.Adjacency, l store.Labels) *Graph {
	g := &Graph{adjacency: a, labels: l, signed: slices.ContainsFunc(a.Weight, math.Signbit)}
	for i := range a.Len() {
		g.greatestDegree = max(g.greatestDegree, a.Degree(i))
	}
	return g
}

// Edge joins two nodes, given by number.
type Edge struct {
	From, To int
	Weight   float64
}

// New returns the graph on n nodes labelled 0 to n−1. Loops and edges of weight
// zero are dropped, and a repeated edge keeps its largest weight in size; notes
// says how often. It is an error if n < 1, a node is out of range, or a weight
// is not finite.
func New(n int, edges []Edge) (g *Graph, notes []string, err error) {
	return build(n, store.Labels{}, edges)
}

// NewLabelled is New for nodes with the given labels, which must be distinct.
func NewLabelled(labels []string, edges []Edge) (g *Graph, notes []string, err error) {
	seen := make(map[string]bool, len(labels))
	for _, label := range labels {
		if seen[label] {
			return nil, nil, fmt.Errorf("two nodes have the label %q", label)
		}
		seen[label] = true
	}
	return build(len(labels), store.Labels{Names: slices.Clone(labels)}, edges)
}

func build(n int, labels store.Labels, edges []Edge) (*Graph, []string, error) {
	var b store.Builder
	b.Reserve(len(edges))
	for _, e := range edges {
		if min(e.From, e.To) < 0 || max(e.From, e.To) >= n {
			return nil, nil, fmt.Errorf("edge %d–%d: nodes must be in [0, %d)", e.From, e.To, n)
		}
		if math.IsNaN(e.Weight) || math.IsInf(e.Weight, 0) {
			return nil, nil, fmt.Errorf("edge %d–%d: weight %v is not finite", e.From, e.To, e.Weight)
		}
		b.Add(int32(e.From), int32(e.To), e.Weight)
	}
	a, notes, err := b.Build(n)
	if err != nil {
		return nil, nil, err
	}
	return FromArrays(a, labels), notes, nil
}

// Adjacency returns the graph in compressed sparse rows. The caller must not change them.
func (g *Graph) Adjacency() store.Adjacency { return g.adjacency }

// Labels returns the labels of all nodes. The caller must not change them.
func (g *Graph) Labels() store.Labels { return g.labels }

// GreatestDegree returns that of any node.
func (g *Graph) GreatestDegree() int { return g.greatestDegree }

// NumNodes returns the number of nodes.
func (g *Graph) NumNodes() int { return g.adjacency.Len() }

// NumEdges returns the number of edges, each counted once.
func (g *Graph) NumEdges() int { return len(g.adjacency.Node) / 2 }

// Degree returns the number of neighbours of node i.
func (g *Graph) Degree(i int) int { return g.adjacency.Degree(i) }

// Label returns the label of node i.
func (g *Graph) Label(i int) string { return g.labels.Of(i) }

// Index returns the node with the given label, and whether there is one.
func (g *Graph) Index(label string) (int, bool) {
	label = g.labels.Unwelded(label)
	n := g.adjacency.Len()
	if g.labels.Names == nil && g.labels.IDs == nil {
		id, err := strconv.Atoi(label)
		i := id - g.labels.Base
		if err != nil || i < 0 || i >= n || g.labels.Of(i) != label {
			return 0, false
		}
		return i, true
	}
	g.once.Do(func() {
		g.index = make(map[string]int32, n)
		for i := range n {
			g.index[g.labels.Of(i)] = int32(i)
		}
	})
	i, ok := g.index[label]
	return int(i), ok
}

// Neighbours yields the neighbours of node i in increasing order, each with the
// weight of its edge.
func (g *Graph) Neighbours(i int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		a := g.adjacency
		for arc := a.Start[i]; arc < a.Start[i+1]; arc++ {
			if !yield(int(a.Node[arc]), a.WeightOf(arc)) {
				return
			}
		}
	}
}

// Edges yields each edge once, with From < To, in increasing order.
func (g *Graph) Edges() iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for i := range g.NumNodes() {
			for j, w := range g.Neighbours(i) {
				if i < j && !yield(Edge{i, j, w}) {
					return
				}
			}
		}
	}
}

// Weighted reports whether any weight differs from 1.
func (g *Graph) Weighted() bool { return g.adjacency.Weight != nil }

// Signed reports whether any weight is negative.
func (g *Graph) Signed() bool { return g.signed }

// TotalWeight returns the sum of the weights, each edge counted once.
func (g *Graph) TotalWeight() float64 {
	sum := 0.0
	for e := range g.Edges() {
		sum += e.Weight
	}
	return sum
}

// Unweighted returns the graph with every weight set to 1.
func (g *Graph) Unweighted() *Graph {
	a := g.adjacency
	a.Weight = nil
	return FromArrays(a, g.labels)
}

// Fingerprint returns a SHA-256 digest, in hexadecimal, of the labels in order,
// the edges and the weights. It is the same in every release.
func (g *Graph) Fingerprint() string {
	g.digestOnce.Do(func() { g.digest = g.findDigest() })
	return g.digest
}

func (g *Graph) findDigest() string {
	digest := sha256.New()
	var buf, label []byte
	const enough = 1 << 14 // bytes for one write
	a := g.adjacency
	for i := range g.NumNodes() {
		label = g.labels.Append(label[:0], i)
		buf = append(binary.AppendUvarint(buf, uint64(len(label))), label...)
		buf = binary.AppendUvarint(buf, uint64(g.Degree(i)))
		for arc := a.Start[i]; arc < a.Start[i+1]; arc++ {
			buf = binary.LittleEndian.AppendUint32(buf, uint32(a.Node[arc]))
			if a.Weight != nil {
				buf = binary.LittleEndian.AppendUint64(buf, math.Float64bits(a.Weight[arc]))
			}
		}
		if len(buf) >= enough || i == g.NumNodes()-1 {
			digest.Write(buf)
			buf = buf[:0]
		}
	}
	return hex.EncodeToString(digest.Sum(nil))
}

// CheckNodes returns an error if a number is that of no node.
func (g *Graph) CheckNodes(nodes ...int) error {
	for _, i := range nodes {
		if i < 0 || i >= g.NumNodes() {
			return fmt.Errorf("node %d is not in [0, %d)", i, g.NumNodes())
		}
	}
	return nil
}
