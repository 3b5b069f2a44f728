package qgrf

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
)

// Row is a row of Φ that a Drawer is building. It lasts until Draw returns.
type Row struct {
	node, nodes int
	root        random.Stream // of the ensemble
	source      random.Stream
	rng         *rand.Rand

	deposits rows.Entries
	distinct bool // no node has two deposits
	tally    rows.Tally
	err      error
	merger   rows.Writer
}

func newRow(nodes int, stop rows.Stop) *Row {
	r := &Row{nodes: nodes}
	r.merger.Stop = stop
	r.rng = rand.New(&r.source)
	return r
}

// Node returns the node whose row this is.
func (r *Row) Node() int { return r.node }

// Rand returns the row's random numbers. They are keyed by the seed, the ensemble
// and the node, so a row is the same on any thread and in any shard.
func (r *Row) Rand() *rand.Rand { return r.rng }

// Add deposits a value at a node. Deposits at one node add up. Sampling fails if
// the node does not exist or the value is not finite.
func (r *Row) Add(node int, value float64) {
	if node >= 0 && node < r.nodes && math.Abs(value) <= math.MaxFloat64 {
		r.deposits.Push(int32(node), value)
		r.distinct = false
	} else if r.err == nil {
		r.err = fmt.Errorf("it deposited %v at node %d; the value must be finite, and the node in [0, %d)", value, node, r.nodes)
	}
}

// Err returns an error once the context of the sampling has ended. A Drawer whose rows
// can take long should ask now and then, and return it.
func (r *Row) Err() error { return r.merger.Stop.Err() }

// Step counts work: one step for each arc that is crossed, by a walker or exactly. Comparisons at
// equal work rest on it, and give no figure for an estimator that does not count.
func (r *Row) Step(count int) { r.tally.Steps += int64(count) }

func (r *Row) draw(d Drawer, root random.Stream, node int) error {
	r.node, r.root = node, root
	r.distinct, r.tally, r.err = false, rows.Tally{}, nil
	r.source = root.Child(1<<62 + uint64(node)) // apart from the streams of Walks
	r.deposits.Resize(0)
	if err := r.Err(); err != nil {
		return err
	}
	err := d.Draw(r)
	return cmp.Or(err, r.err)
}

// extend adds entries whose nodes all differ.
func (r *Row) extend(e rows.Entries) {
	r.distinct = len(r.deposits.Node) == 0
	r.deposits.Node, r.deposits.Value = append(r.deposits.Node, e.Node...), append(r.deposits.Value, e.Value...)
}

// merged returns the deposits, with one for each node.
func (r *Row) merged() *rows.Entries {
	if !r.distinct {
		e := r.merger.Merge(&r.deposits, r.nodes)
		r.deposits.Resize(0)
		r.extend(e)
	}
	return &r.deposits
}

func (r *Row) writeTo(w *rows.Writer) {
	w.Include(r.tally)
	if r.distinct {
		w.Begin(len(r.deposits.Node))
		w.Copy(&r.deposits)
	} else {
		w.Merge(&r.deposits, r.nodes)
	}
}
