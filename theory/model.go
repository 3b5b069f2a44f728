package theory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/linalg"
	"github.com/graphrf/qgrf/internal/store"
	"github.com/graphrf/qgrf/internal/walkmat"
	"github.com/graphrf/qgrf/qgrf"
)

// Model is the theory of one estimator on one graph. Each answer comes for the
// estimator ("coupled") and for its Walks.Independent ("iid"). It is safe for
// concurrent use.
type Model struct {
	*operator
	problem  qgrf.Problem
	walks    qgrf.Walks
	load     walkmat.Load
	rhoSteps float64 // (1−p)·ρ(Q), which does not depend on p
	lengths  kernel.Lengths
	count    float64 // m, which WithWalkers can set between whole numbers

	dependence dependence
	noLaw      error      // why the dependence of the lengths is not known
	repulsion  *repulsion // nil unless the walkers repel
	noForm     error      // why the variance has no closed form

	spectrum *lazySpectrum
}

// operator is U on a graph.
type operator struct {
	graph  *graphs.Graph
	spec   kernel.Spec
	u      linalg.Sparse
	rho    float64 // ρ(U)
	absU   linalg.Sparse
	rhoAbs float64 // ρ(|U|), or a bound on it
}

func newOperator(ctx context.Context, g *graphs.Graph, k qgrf.Kernel, threads int) (*operator, error) {
	o := &operator{graph: g, spec: kernel.Spec(k)}
	err := cmp.Or(checkGraph(g), o.spec.Validate())
	if err != nil {
		return nil, err
	}
	adjacency := (*store.Graph)(g).Adjacency()
	if o.spec, err = o.spec.On(ctx, adjacency, threads); err != nil {
		return nil, err
	}
	if o.u, err = o.spec.Matrix(ctx, adjacency, threads); err != nil {
		return nil, err
	}
	// D^(−1/2)·|W|·D^(−1/2) is similar to a stochastic matrix, so its radius is 1.
	o.absU = o.u
	if g.NumEdges() > 0 {
		o.rho = o.spec.Gain()
		o.rhoAbs = o.spec.Gain()
	}
	if !g.Signed() {
		return o, nil
	}
	o.absU = o.u.Abs()
	if !o.spec.Normalised() {
		o.rhoAbs, err = linalg.Radius(ctx, o.absU)
	} else {
		o.rho, err = linalg.Radius(ctx, o.u)
	}
	return o, err
}

// ModelOf prepares the theory of some walks on a problem, with a few sparse products.
// For an estimator of any kind, use [Analyse].
func ModelOf(ctx context.Context, p qgrf.Problem, walks qgrf.Walks) (*Model, error) {
	return (&Model{problem: p}).Vary(ctx, p.Kernel, walks)
}

// Vary returns the model of another kernel or other walks on the same graph. It is
// quicker than ModelOf, since it keeps what the two have in common.
func (m *Model) Vary(ctx context.Context, k qgrf.Kernel, walks qgrf.Walks) (*Model, error) {
	next := *m
	next.problem.Kernel, next.walks = k, walks
	err := cmp.Or(next.problem.ValidateSettings(), walks.Validate())
	if err != nil {
		return nil, err
	}
	if m.operator == nil || m.problem.Kernel != k {
		next.spectrum = new(lazySpectrum)
		if next.operator, err = newOperator(ctx, m.problem.Graph, k, m.problem.Threads); err != nil {
			return nil, err
		}
	}
	if err := next.setLoad(ctx, m); err != nil {
		return nil, err
	}
	law := kernel.Choice{Halt: walks.Halt, Matched: walks.AutoHalt, Given: walks.Law}
	next.lengths, err = next.spec.Lengths(law, walks.ExactHops, func() (float64, error) { return next.rhoSteps, nil })
	if err != nil {
		return nil, err
	}
	next.count = float64(walks.Count)
	next.dependence, next.noLaw = newDependence(walks, next.lengths)
	next.setRepulsion()
	return &next, nil
}

// WithWalkers returns the model of Walks.Independent with any positive number of walkers. Their
// covariance is that of one over m, which does not need m to be whole. So they can be given
// exactly the work of another estimator.
func (m *Model) WithWalkers(ctx context.Context, count float64) (*Model, error) {
	if !(count > 0) || math.IsInf(count, 1) {
		return nil, fmt.Errorf("the number of walkers is %v, and must be positive and finite", count)
	}
	next, err := m.Vary(ctx, m.problem.Kernel, m.walks.Independent())
	if err != nil {
		return nil, err
	}
	next.count = count
	return next, nil
}

// setLoad finds Q and its radius, from those of the earlier model where it can.
func (m *Model) setLoad(ctx context.Context, earlier *Model) (err error) {
	weighted := m.walks.Transition == qgrf.Weighted
	sameSteps := earlier.operator != nil && weighted == (earlier.walks.Transition == qgrf.Weighted)
	if sameSteps && m.operator == earlier.operator {
		return nil
	}
	m.load = walkmat.NewLoad(m.u, weighted)
	switch {
	case !weighted && !m.graph.Weighted() && m.spec.Normalised():
		m.rhoSteps = m.rho * m.rho // Q is similar to a multiple of a stochastic matrix.
	case sameSteps && earlier.spec.Normalised() == m.spec.Normalised():
		m.rhoSteps *= math.Pow(m.spec.Gain()/earlier.spec.Gain(), 2)
	default:
		m.rhoSteps, err = m.load.Radius(ctx)
	}
	return err
}

// RhoU returns the spectral radius of U.
func (m *Model) RhoU() float64 { return m.rho }

// RhoLoad returns ρ(Q), where Q(x,y) = U(x,y)²/((1−p)·P(x,y)) is the factor by
// which a step multiplies the mean square of the load. For reinforced walks it
// is that of uniform ones, and only a guide. With AutoHalt it is that of late
// steps, or √((1−p)·ρ(Q)) for a series that converges everywhere. With a law
// of your own it is that of late steps too.
func (m *Model) RhoLoad() float64 { return m.stability().RhoLoad() }

func (m *Model) stability() kernel.Stability {
	return kernel.Stability{Kernel: m.spec, Graph: (*store.Graph)(m.graph).Adjacency(), Lengths: m.lengths, Steps: m.rhoSteps}
}

// FiniteVariance reports whether ρ(Q) < 1, or the kernel's series converges
// everywhere. With AutoHalt, some kernels also have one at ρ(Q) = 1. A law of
// your own is judged by its trend, as far out as a float64 can follow it.
func (m *Model) FiniteVariance() bool { return m.stability().Finite() }

// C returns the paper's c for two neighbours in a group, and whether the
// coupling has groups. It is 1 for a group of one. Unless the lengths are geometric there is no one c.
func (m *Model) C() (float64, bool) {
	if !m.walks.Geometric() {
		return 1, false
	}
	o, ok := qgrf.AsOffset(m.walks.Coupling, m.walks.Halt)
	if !ok || min(o.Group, m.walks.Count) == 1 {
		return 1, ok
	}
	return newPair(m.walks.Halt, o.Delta).C(), true
}

// hasVariance returns why no exact variance can be given, or nil.
func (m *Model) hasVariance() error {
	if !m.FiniteVariance() {
		if m.lengths.Given() {
			return fmt.Errorf("%w: the law %v falls too fast for this kernel", ErrInfiniteVariance, m.walks.Law)
		}
		return fmt.Errorf("%w: rho(Q) is %.4g", ErrInfiniteVariance, m.RhoLoad())
	}
	return m.noForm
}

// deterministic reports whether no walker deposits anything.
func (m *Model) deterministic() bool {
	return m.graph.NumEdges() == 0 || m.walks.ExactHops >= m.spec.Degree()
}

func checkNodes(g *graphs.Graph, nodes ...int) error {
	for _, i := range nodes {
		if i < 0 || i >= g.NumNodes() {
			return fmt.Errorf("node %d is not in [0, %d)", i, g.NumNodes())
		}
	}
	return nil
}

// lazySpectrum is factorised only if a series is too long, and then once.
type lazySpectrum struct {
	mu    sync.Mutex
	value *Spectrum
}

// fallback returns the spectrum if it can answer where the series gave err, and
// otherwise an error.
func (m *Model) fallback(ctx context.Context, err error) (*Spectrum, error) {
	if !errors.Is(err, ErrTooLarge) || m.u.Len() > MaxSpectrum || m.spectralForm() != nil {
		return nil, err
	}
	lazy := m.spectrum
	lazy.mu.Lock()
	defer lazy.mu.Unlock()
	if lazy.value != nil {
		return lazy.value, nil
	}
	lazy.value, err = m.factorize(ctx)
	return lazy.value, err
}
