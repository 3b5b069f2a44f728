package rows

import (
	"cmp"
	"math"
	"slices"
)

// Scored is a node with a value.
type Scored struct {
	Node  int32
	Value float64
}

// Top keeps the nodes with the greatest values, of many that are offered. Of equal values,
// the lower node wins. It sorts only when it holds twice as many as it needs.
type Top struct {
	count int
	kept  []Scored
	least float64
}

// NewTop returns a Top for a number of nodes, which is at least 1.
func NewTop(count int) *Top { return &Top{count: count, least: math.Inf(-1)} }

// Least returns a value below which no offer is kept.
func (t *Top) Least() float64 { return t.least }

// Offer considers one node.
func (t *Top) Offer(node int32, value float64) {
	if value < t.least {
		return
	}
	t.kept = append(t.kept, Scored{node, value})
	if len(t.kept)/2 >= t.count {
		t.least = t.Sorted()[t.count-1].Value
	}
}

// Sorted returns the nodes that are kept, the greatest first.
func (t *Top) Sorted() []Scored {
	slices.SortFunc(t.kept, func(a, b Scored) int {
		if a.Value != b.Value {
			return cmp.Compare(b.Value, a.Value)
		}
		return cmp.Compare(a.Node, b.Node)
	})
	t.kept = t.kept[:min(len(t.kept), t.count)]
	return t.kept
}
