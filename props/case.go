package props

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// DefaultSamples finds a bias of about 1% in the deposits of the paper's walks.
const DefaultSamples = 100_000

// Case is an estimator on a problem. Make one with CaseOf.
type Case struct {
	qgrf.Problem
	// Samples is about how many rows each statistical check draws, for each kernel or
	// entry that it looks at. If it is 0, DefaultSamples is. It sets the power of a
	// check, and has no bearing on false alarms.
	Samples int
	// Sampler, unless it is nil, is checked in place of the estimator's own, and is
	// held to all that the estimator claims.
	Sampler Sampler
	// Estimator is what is checked. It is held to what it claims itself.
	Estimator qgrf.Estimator
}

// CaseOf returns the case of an estimator on a problem.
func CaseOf(p qgrf.Problem, e qgrf.Estimator) Case {
	return Case{Problem: p, Estimator: qgrf.Fixed(e)}
}

// Sampler is another implementation of the walks of a Case, with the same
// law. All rows of all ensembles must be independent. For walks with a law of their
// own, write a qgrf.Estimator.
type Sampler interface {
	// Row returns the entries of one node's features. A node may be repeated.
	Row(ctx context.Context, ensemble uint64, node int) (nodes []int32, values []float64, err error)
	// Lengths returns the lengths of one node's walks.
	Lengths(ensemble uint64, node int) []int
}

// withKernel returns the case on another kernel.
func (c Case) withKernel(k qgrf.Kernel) Case {
	c.Kernel = k
	return c
}

// walks returns the case's estimator, for the properties that speak of walks alone.
func (c Case) walks() (qgrf.Walks, error) {
	walks, ok := c.Estimator.(qgrf.Walks)
	if !ok {
		return walks, fmt.Errorf("%w: it is a claim about qgrf.Walks, which %s does not make", ErrNotApplicable, c.Estimator.Name())
	}
	return walks, nil
}

// model is walks, with their theory.
func (c Case) model(ctx context.Context) (qgrf.Walks, *theory.Model, error) {
	walks, err := c.walks()
	if err != nil {
		return walks, nil, err
	}
	model, err := theory.ModelOf(ctx, c.Problem, walks)
	return walks, model, err
}

// longestMessage is the most bytes of edges that a failure lists, about a screenful.
const longestMessage = 2000

// GoString shows a case as rapid reports it, with the edges of a small graph.
func (c Case) GoString() string {
	if c.Graph == nil {
		return "no graph"
	}
	var edges strings.Builder
	for e := range c.Graph.Edges() {
		if edges.Len() > longestMessage {
			edges.WriteString(" …")
			break
		}
		fmt.Fprintf(&edges, " %d-%d:%v", e.From, e.To, e.Weight)
	}
	return fmt.Sprintf("%d nodes,%s; kernel %v, seed %d; %s %+v", c.Graph.NumNodes(), edges.String(), c.Kernel, c.Seed, c.Estimator.Name(), c.Estimator)
}

func (c Case) samples() int { return cmp.Or(max(c.Samples, 0), DefaultSamples) }

type production struct{ *qgrf.Sampler }

func (p production) Row(ctx context.Context, ensemble uint64, node int) ([]int32, []float64, error) {
	f, err := p.Rows(ctx, ensemble, node, node+1)
	if err != nil {
		return nil, nil, err
	}
	nodes, values := f.Row(0)
	return nodes, values, nil
}

// entries returns the entries that the checks look at: the diagonal at the node
// of greatest degree, an edge there, and an entry chosen by the seed.
func (c Case) entries() [][2]int {
	hub, n := 0, uint64(c.Graph.NumNodes())
	for i := range c.Graph.NumNodes() {
		if c.Graph.Degree(i) > c.Graph.Degree(hub) {
			hub = i
		}
	}
	entries := [][2]int{{hub, hub}}
	for j := range c.Graph.Neighbours(hub) {
		entries = append(entries, [2]int{j, hub})
		break
	}
	// Two steps keep the entry within reach on a large graph.
	start := int(c.Seed % n)
	other := [2]int{start, start}
	for range 2 {
		for j := range c.Graph.Neighbours(other[1]) {
			other[1] = j
		}
	}
	if !slices.Contains(entries, other) {
		entries = append(entries, other)
	}
	return entries
}
