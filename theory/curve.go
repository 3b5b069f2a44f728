package theory

import (
	"context"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/theory/internal/eigen"
)

// Eigenvalues are those of a graph's normalised weights, D^(−1/2)·W·D^(−1/2). Linked has one for each node with an
// edge, in increasing order, and Isolated is the number of the other nodes.
type Eigenvalues = eigen.Values

// EigenvaluesOf returns those of a graph. It is an error if more than MaxSpectrum nodes have an edge.
func EigenvaluesOf(ctx context.Context, g *graphs.Graph) (Eigenvalues, error) {
	if err := checkGraph(g); err != nil {
		return Eigenvalues{}, err
	}
	return eigen.ValuesOf(ctx, g.Adjacency())
}

// ReturnProbability returns the chance that a natural walk is back after two steps, as a mean over the nodes
// that have an edge. That is the mean square of Eigenvalues.Linked. It is NaN if there is no edge.
func ReturnProbability(g *graphs.Graph) float64 {
	if g == nil {
		return math.NaN()
	}
	return eigen.ReturnProbability(g.Adjacency())
}

// BySpectrum reports whether the graph's eigenvalues alone decide the error. They do for natural steps with no
// repelling, on normalised weights. On an unweighted graph those are the paper's uniform steps.
func (m *Model) BySpectrum() bool {
	return m.walkers.EvenLoads() && m.repulsion == nil && m.noForm == nil
}

// BySeries returns a model whose RelMSE never takes the shorter way through the eigenvalues. It is there to check that way.
func (m *Model) BySeries() *Model {
	general := *m
	general.bySeries = true
	return &general
}

// ShortRangeSaving returns the limit of the saving as the kernel's range goes to 0, on a graph with the given
// ReturnProbability r. For the paper's pairs at p = 1/2 it is r/(2 − r).
//
// It returns false unless the model is BySpectrum, and the first step is both sampled and uncertain.
func (m *Model) ShortRangeSaving(r float64) (float64, bool) {
	w := m.walkers
	isProbability := r >= 0 && r <= 1+1e-9
	if !m.BySpectrum() || w.Walks.ExactHops > 0 || w.Survival(1) == 1 || w.Spec.Terms(2)[1] == 0 || !isProbability {
		return 0, false
	}
	return -w.Count*w.Dependence.Excess(1, 1)*r/(w.InverseSurvival(1)-r) + 0, true // Adding 0 drops the sign of a zero.
}

// Curve is the error of some natural walks as a function of an eigenvalue. It is the same on every graph, so
// one Curve serves a whole survey. It is safe for concurrent use.
type Curve struct{ own, best *eigen.Curve }

// Curve returns that of the model's kernel and walks. The error wraps ErrNoClosedForm unless the model is BySpectrum.
func (m *Model) Curve(ctx context.Context) (c *Curve, err error) {
	if err := m.hasVariance(); err != nil {
		return nil, err
	}
	if !m.BySpectrum() || m.walkers.Deterministic() {
		return nil, fmt.Errorf("%w by eigenvalues alone, which needs natural steps that are sampled and do not repel", ErrNoClosedForm)
	}
	c = new(Curve)
	if c.own, err = eigen.OfWalks(ctx, m.walkers); err != nil {
		return nil, err
	}
	if c.best, err = eigen.OfWalks(ctx, m.withBestLengths().walkers); err != nil {
		return nil, err
	}
	return c, nil
}

// At returns the eigenvalue t(λ) of the sum of the covariances of all the rows of Φ.
func (c *Curve) At(lambda float64) (iid, coupled float64) { return c.own.At(1 - lambda) }

// RelMSE is Model.RelMSE on a graph with some eigenvalues.
func (c *Curve) RelMSE(e Eigenvalues) (RelMSE, error) {
	return c.own.Over(e)
}

// Ceiling is Model.Ceiling on a graph with some eigenvalues.
func (c *Curve) Ceiling(e Eigenvalues) (RelMSE, error) {
	return c.best.Over(e)
}

// bySpectrum is RelMSE as a sum over the eigenvalues.
func (m *Model) bySpectrum(ctx context.Context, budget float64) (RelMSE, error) {
	curve, err := eigen.OfWalks(ctx, m.walkers)
	if err != nil {
		return RelMSE{}, err
	}
	return m.eigen.RelMSE(ctx, curve, budget)
}
