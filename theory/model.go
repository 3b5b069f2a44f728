package theory

import (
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
// estimator ("coupled") and for its Config.Independent ("iid"). It is safe for
// concurrent use.
type Model struct {
	*operator
	cfg      qgrf.Config
	load     walkmat.Load
	rhoSteps float64 // (1−p)·ρ(Q), which does not depend on p
	lengths  kernel.Lengths

	dependence dependence
	noForm     error // why there is no dependence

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
	if g == nil || g.NumNodes() == 0 {
		return nil, errors.New("the graph has no nodes")
	}
	o := &operator{graph: g, spec: kernel.Spec(k)}
	err := o.spec.Validate()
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
	if o.absU = o.u; g.NumEdges() > 0 {
		o.rho, o.rhoAbs = o.spec.Gain(), o.spec.Gain()
	}
	if !g.Signed() {
		return o, nil
	}
	o.absU = o.u.Map(func(_, _ int, v float64) float64 { return math.Abs(v) })
	if !o.spec.Normalised() {
		o.rhoAbs, err = linalg.Radius(ctx, o.absU)
	} else {
		o.rho, err = linalg.Radius(ctx, o.u)
	}
	return o, err
}

// NewModel prepares the theory of cfg on g, with a few sparse products.
func NewModel(ctx context.Context, g *graphs.Graph, cfg qgrf.Config) (*Model, error) {
	return (&Model{operator: &operator{graph: g}}).With(ctx, cfg)
}

// With returns the model of another estimator on the same graph, and keeps what
// the two have in common.
func (m *Model) With(ctx context.Context, cfg qgrf.Config) (*Model, error) {
	err := cfg.Validate()
	if err != nil {
		return nil, err
	}
	next := *m
	next.cfg = cfg
	sameKernel, weighted := m.cfg.Kernel == cfg.Kernel, cfg.Transition == qgrf.Weighted
	if !sameKernel {
		next.spectrum = new(lazySpectrum)
		if next.operator, err = newOperator(ctx, m.graph, cfg.Kernel, cfg.Threads); err != nil {
			return nil, err
		}
	}
	sameSteps := weighted == (m.cfg.Transition == qgrf.Weighted)
	if !sameKernel || !sameSteps {
		next.load = walkmat.NewLoad(next.u, weighted)
		if !weighted && !m.graph.Weighted() && next.spec.Normalised() {
			next.rhoSteps = next.rho * next.rho // Q is similar to a multiple of a stochastic matrix.
		} else if sameSteps && m.load.R != nil && m.spec.Normalised() == next.spec.Normalised() {
			next.rhoSteps *= math.Pow(next.spec.Gain()/m.spec.Gain(), 2)
		} else if next.rhoSteps, err = next.load.Radius(ctx); err != nil {
			return nil, err
		}
	}
	if next.lengths = kernel.GeometricLengths(cfg.Halt); cfg.AutoHalt {
		if next.lengths, err = next.spec.MatchedLengths(math.Sqrt(next.rhoSteps), cfg.ExactHops); err != nil {
			return nil, err
		}
	}
	next.dependence, next.noForm = newDependence(cfg, next.lengths)
	return &next, nil
}

// RhoU returns the spectral radius of U.
func (m *Model) RhoU() float64 { return m.rho }

// RhoLoad returns ρ(Q), where Q(x,y) = U(x,y)²/((1−p)·P(x,y)) is the factor by
// which a step multiplies the mean square of the load. For reinforced walks it
// is that of uniform ones, and only a guide. With AutoHalt it is that of late
// steps, or √((1−p)·ρ(Q)) for a series that converges everywhere.
func (m *Model) RhoLoad() float64 { return m.stability().RhoLoad() }

func (m *Model) stability() kernel.Stability {
	return kernel.Stability{Kernel: m.spec, Graph: (*store.Graph)(m.graph).Adjacency(), Lengths: m.lengths, Steps: m.rhoSteps}
}

// FiniteVariance reports whether ρ(Q) < 1, or the kernel's series converges
// everywhere. With AutoHalt, some kernels also have one at ρ(Q) = 1.
func (m *Model) FiniteVariance() bool { return m.stability().Finite() }

// C returns the paper's c for two neighbours in a group, and whether the
// coupling has groups. It is 1 for a group of one. With AutoHalt there is no one c.
func (m *Model) C() (float64, bool) {
	if m.cfg.AutoHalt {
		return 1, false
	}
	o, ok := qgrf.AsOffset(m.cfg.Coupling, m.cfg.Halt)
	if !ok || min(o.Group, m.cfg.Walks) == 1 {
		return 1, ok
	}
	return newPair(m.cfg.Halt, o.Delta).C(), true
}

// hasVariance returns why no exact variance can be given, or nil.
func (m *Model) hasVariance() error {
	if !m.FiniteVariance() {
		return fmt.Errorf("%w: rho(Q) is %.4g", ErrInfiniteVariance, m.RhoLoad())
	}
	return m.noForm
}

// deterministic reports whether no walker deposits anything.
func (m *Model) deterministic() bool {
	return m.graph.NumEdges() == 0 || m.cfg.ExactHops >= m.spec.Degree()
}

func (o *operator) checkNodes(nodes ...int) error {
	for _, i := range nodes {
		if i < 0 || i >= o.u.Len() {
			return fmt.Errorf("node %d is not in [0, %d)", i, o.u.Len())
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
