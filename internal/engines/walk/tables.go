package walk

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// tables is what a sampler derives from its graph. On a large graph the time
// goes into cache and TLB misses, so it is as little as can be: there is no
// table of U, because U(x,y) = gain·scale(x)·W(x,y)·scale(y).
type tables struct {
	adjacency store.Adjacency
	nodes     int
	gain      float64

	// The scale is common to all nodes, or else stored by node, or else a
	// function of the degree.
	common float64
	scales []float64

	// For steps that are not uniform.
	mass       []float64          // Σ_y |U(x,y)|, for weighted ones
	alias      []random.AliasCell // without Repel
	cumulative []float64          // with Repel: P(x,·) summed up to each arc
}

func newTables(ctx context.Context, a store.Adjacency, cfg Params) (*tables, error) {
	spec := cfg.Kernel
	t := &tables{adjacency: a, nodes: a.Len(), gain: spec.Gain()}
	switch {
	case !spec.Normalised():
		u, err := spec.Matrix(ctx, a, cfg.Threads)
		if err != nil {
			return nil, err
		}
		t.gain, t.common = floats.Norm(u.Val, math.Inf(1)), 1
		if a.Weight != nil {
			t.common = 1 / math.Sqrt(floats.Norm(a.Weight, math.Inf(1)))
		}
	case a.Weight != nil:
		t.scales = memory.Make[float64](t.nodes)
		parallel.Ranges(cfg.Threads, t.nodes, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				t.scales[i] = 1 / math.Sqrt(a.Strength(i))
			}
		})
	}
	if cfg.Steps == walkmat.Weighted || cfg.Steps == walkmat.Natural {
		t.addWeighted(cfg)
	}
	return t, nil
}

// scalesByDegree reports whether the scale is a function of the degree, as it is for a
// normalised kernel on an unweighted graph.
func (t *tables) scalesByDegree() bool { return t.common == 0 && t.scales == nil }

// scale is infinite at an isolated node, which has no entry of U to scale.
func (t *tables) scale(x int32) float64 {
	if t.common != 0 {
		return t.common
	}
	if t.scales != nil {
		return t.scales[x]
	}
	_, degree := t.adjacency.Arcs(x)
	return walkmat.InverseRoot(degree)
}

// entry returns U on an arc, given the scale of the node that it leaves.
func (t *tables) entry(from float64, arc uint32) float64 {
	return t.adjacency.WeightOf(arc) * from * t.scale(t.adjacency.Node[arc]) * t.gain
}

func (t *tables) addWeighted(cfg Params) {
	natural := cfg.Steps == walkmat.Natural
	if !natural {
		t.mass = memory.Make[float64](t.nodes)
	}
	if cfg.Repel {
		t.cumulative = memory.Make[float64](len(t.adjacency.Node))
	} else {
		t.alias = memory.Make[random.AliasCell](len(t.adjacency.Node))
	}
	parallel.Ranges(cfg.Threads, t.nodes, func(lo, hi int) {
		var share []float64
		var stack []uint32
		for x := int32(lo); x < int32(hi); x++ {
			first, degree := t.adjacency.Arcs(x)
			share = memory.Grow(share, int(degree))
			stack = memory.Grow(stack, int(degree))
			from, mass := t.scale(x), 0.0
			for k := range share {
				if arc := first + uint32(k); natural {
					share[k] = math.Abs(t.adjacency.Weight[arc])
				} else {
					share[k] = math.Abs(t.entry(from, arc))
				}
				mass += share[k]
			}
			if !natural {
				t.mass[x] = mass
			}
			for k := range share {
				// Where every entry has underflowed, the load is 0 on any arc.
				share[k] /= mass
				if mass == 0 {
					share[k] = 1 / float64(degree)
				}
			}
			if cfg.Repel {
				floats.CumSum(t.cumulative[first:first+degree], share)
			} else {
				random.FillAlias(t.alias[first:first+degree], first, share, stack)
			}
		}
	})
}
