// Package walkers has what every part of the theory starts from: the matrix U, and the walks on it. See
// "The estimator" in docs/theory.md.
package walkers

import (
	"cmp"
	"context"
	"math"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/internal/statistics/tails"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory/internal/lengths"
)

// Walkers is some walks on a matrix.
type Walkers struct {
	*Matrix
	Walks      qgrf.Walks
	Steps      walkmat.StepLaw
	Count      float64 // m, which can lie between whole numbers
	Lengths    kernel.Lengths
	Dependence lengths.Dependence
	NoLaw      error // why that is not known
	Load       walkmat.Load
	RhoSteps   float64 // (1−p)·ρ(Q), which does not depend on p

	Seed    uint64 // for figures that are sampled
	Threads int
}

// Vary returns other walks on a problem with the same graph, and keeps what the two have in common. The
// zero Walkers has nothing to keep.
func (m *Walkers) Vary(ctx context.Context, p qgrf.Problem, walks qgrf.Walks) (_ *Walkers, err error) {
	next := *m
	next.Walks, next.Count = walks, float64(walks.Count)
	next.Seed, next.Threads = p.Seed, p.Threads
	if m.Matrix == nil || m.Spec.Unbound() != p.Kernel.Unbound() {
		if next.Matrix, err = NewMatrix(ctx, p.Graph, p.Kernel, p.Threads); err != nil {
			return nil, err
		}
	}
	next.Steps = walkmat.StepLaw(walks.Transition).On(next.Adjacency())
	if err := cmp.Or(next.Spec.Takes(walkmat.StepLaw(walks.Transition)), ctx.Err()); err != nil {
		return nil, err
	}
	if err := next.setLoad(ctx, m); err != nil {
		return nil, err
	}
	law := kernel.Choice{Halt: walks.Halt, Matched: walks.AutoHalt, Given: walks.Law}
	next.Lengths, err = next.Spec.Lengths(law, walks.ExactHops, func() (float64, error) { return next.RhoSteps, nil })
	if err != nil {
		return nil, err
	}
	next.Dependence, next.NoLaw = lengths.Of(walks, next.Lengths)
	return &next, nil
}

// setLoad finds Q and its radius, from those of the earlier walkers where it can.
func (m *Walkers) setLoad(ctx context.Context, earlier *Walkers) (err error) {
	sameSteps := earlier.Matrix != nil && m.Steps == earlier.Steps
	if sameSteps && m.Matrix == earlier.Matrix {
		return nil
	}
	m.Load = walkmat.NewLoad(m.Adjacency(), m.U, m.Steps)
	switch {
	case m.EvenLoads():
		m.RhoSteps = m.RhoAbs * m.RhoAbs // Q is similar to a multiple of a stochastic matrix.
	case sameSteps && earlier.Spec.Normalised() == m.Spec.Normalised():
		m.RhoSteps *= math.Pow(m.Spec.Gain()/earlier.Spec.Gain(), 2)
	default:
		m.RhoSteps, err = m.Load.Radius(ctx)
	}
	return err
}

// EvenLoads reports whether the steps are natural ones, on normalised weights. The mean square of the load, summed over
// all starts, is then the same at every node.
func (m *Walkers) EvenLoads() bool {
	uniform := m.Steps != walkmat.Weighted && !m.Graph.Weighted()
	return m.Spec.Normalised() && (m.Steps == walkmat.Natural || uniform)
}

// Chances returns the law of a step.
func (m *Walkers) Chances() walkmat.Chances { return walkmat.NewChances(m.Adjacency(), m.U, m.Steps) }

// Stability says whether the variance is finite.
func (m *Walkers) Stability() kernel.Stability {
	return kernel.Stability{Kernel: m.Spec, Graph: m.Adjacency(), Lengths: m.Lengths, Steps: m.RhoSteps}
}

// Survival returns the probability that a walker takes at least a steps after its exact hops.
func (m *Walkers) Survival(a int) float64 { return m.Lengths.Survival(max(a, 0)) }

// RandomSteps returns the most steps that matter after the exact hops.
func (m *Walkers) RandomSteps() int { return m.Spec.Degree() - m.Walks.ExactHops }

// Deterministic reports whether no walker deposits anything.
func (m *Walkers) Deterministic() bool {
	return m.Graph.NumEdges() == 0 || m.Walks.ExactHops >= m.Spec.Degree()
}

// InverseSurvival is 1/Pr(a walker takes step s, given the one before).
func (m *Walkers) InverseSurvival(s int) float64 {
	return m.Lengths.InverseSurvival(s - m.Walks.ExactHops)
}

// Tails returns one walker, as package tails takes it.
func (m *Walkers) Tails() tails.Walk {
	return tails.Walk{
		Kernel: m.Spec, Graph: m.Adjacency(), U: m.U, Steps: m.Steps,
		Lengths: m.Lengths, Hops: m.Walks.ExactHops, EvenLoads: m.EvenLoads(),
	}
}
