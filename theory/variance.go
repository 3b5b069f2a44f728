package theory

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory/internal/lengths"
	"github.com/graphrf/qgrf/theory/internal/series"
	"github.com/graphrf/qgrf/theory/internal/variance"
)

// Entry is one entry of the kernel: its nodes I and J, its value Kernel, and the variances IID and Coupled of its estimates.
// Bound is the most that the columns that were left out can add to those.
type Entry = variance.Entry

// Variance has a Total, and its parts in the paper's three cases: SameSame, DifferentDifferent and SameDifferent.
type Variance = variance.Variance

// RelMSE is E‖K̂ − K‖²_F / ‖K‖²_F, as IID and Coupled, and has the method Saving. Truncating a series changed either by at
// most Bound. Unless Sampled is 0 they are estimates, with IIDStdErr, CoupledStdErr and SavingStdErr.
type RelMSE = variance.RelMSE

// Budgets for RelMSE, in units of columns × terms × (2·edges + 4·nodes).
const (
	// Thorough takes up to about half a minute on two cores.
	Thorough = 1.2e11
	// Quick suits a loop over many models.
	Quick = 2e8
	// Rough takes a fraction of a second, and gives the error to a few per cent.
	Rough = Quick / 10
)

// series returns the route that covers every kind of walk.
func (m *Model) series() *series.Moments {
	return &series.Moments{Walkers: m.walkers, Repulsion: m.repulsion}
}

// Entry returns K(i,j) and the variances of its estimates. The series are summed
// until they are accurate relative to this entry, however small it is.
func (m *Model) Entry(ctx context.Context, i, j int) (Entry, error) {
	g := m.problem.Graph
	if err := cmp.Or(g.CheckNodes(i, j), m.hasVariance()); err != nil {
		return Entry{}, err
	}
	if component, _ := g.Components(); component[i] != component[j] {
		return Entry{I: i, J: j}, nil
	}
	if m.isCertain(i) {
		entry, err := KernelEntry(ctx, m.problem, i, j)
		return Entry{I: i, J: j, Kernel: entry}, err
	}
	e, err := m.series().Entry(ctx, i, j)
	if err == nil {
		return e, nil
	}
	s, err := m.fallback(ctx, err)
	if err != nil {
		return Entry{}, err
	}
	return spectralMoments{s, m}.Entry(ctx, i, j)
}

// isCertain reports whether nothing in a row is left to chance.
func (m *Model) isCertain(i int) bool {
	return m.walkers.Deterministic() || m.problem.Graph.Degree(i) == 0
}

// KernelEntry returns K(i,j), with all its digits however small it is.
func KernelEntry(ctx context.Context, p qgrf.Problem, i, j int) (float64, error) {
	exact, err := NewExact(ctx, p.Graph, p.Kernel, p.Threads)
	if err != nil {
		return 0, err
	}
	if err := p.Graph.CheckNodes(i, j); err != nil {
		return 0, err
	}
	column := linalg.Unit(p.Graph.NumNodes(), j)
	err = exact.Entrywise().Apply(ctx, column, column)
	return column[i], err
}

// RelMSE returns the relative mean squared error of the whole kernel, in O(N)
// memory for the paper's kernel. If summing every column would exceed the
// budget, it samples them and says so. A model that is BySpectrum sums over the eigenvalues, or their
// moments. Those serve every model that Vary gives, so they may take ten times a budget, up to two seconds.
func (m *Model) RelMSE(ctx context.Context, budget float64) (RelMSE, error) {
	if err := m.hasVariance(); err != nil || m.walkers.Deterministic() {
		return RelMSE{}, err
	}
	if m.BySpectrum() && !m.bySeries {
		if r, err := m.bySpectrum(ctx, budget); !errors.Is(err, ErrTooLarge) {
			return r, err
		}
	}
	r, err := m.series().RelMSE(ctx, budget)
	if err == nil {
		return r, nil
	}
	s, err := m.fallback(ctx, err)
	if err != nil {
		return RelMSE{}, err
	}
	return spectralMoments{s, m}.RelMSE(ctx, budget)
}

// DiagonalBias returns E‖φ(i)‖² − K(i,i) for the coupled estimator: how much too
// large the diagonal of ΦΦᵀ is, from a single ensemble. It is the trace of the
// covariance of φ(i).
func (m *Model) DiagonalBias(ctx context.Context, i int) (float64, error) {
	if err := cmp.Or(m.problem.Graph.CheckNodes(i), m.hasVariance()); err != nil || m.isCertain(i) {
		return 0, err
	}
	bias, err := m.series().DiagonalBias(ctx, i)
	if err == nil {
		return bias, nil
	}
	s, err := m.fallback(ctx, err)
	if err != nil {
		return 0, err
	}
	return s.DiagonalBias(m.walkers, i)
}

// CovarianceChange returns what the coupling adds to the covariance of φ(i). It is
// an error if the graph has more than MaxSpectrum nodes.
func (m *Model) CovarianceChange(ctx context.Context, i int) (*mat.Dense, error) {
	if err := cmp.Or(m.problem.Graph.CheckNodes(i), m.hasVariance()); err != nil {
		return nil, err
	}
	n := m.problem.Graph.NumNodes()
	if n > MaxSpectrum {
		return nil, fmt.Errorf("%w: a covariance is limited to %d nodes, and the graph has %d", ErrTooLarge, MaxSpectrum, n)
	}
	if m.isCertain(i) {
		return mat.NewDense(n, n, nil), nil
	}
	return m.series().CovarianceChange(ctx, i)
}

// Ceiling is RelMSE with, as Coupled, an error that no coupling of lengths can get
// below while directions stay independent. Its Saving is the most that one can save.
//
// The covariance of φ(i) is the mean of that given the lengths, which no coupling
// changes, plus that of the mean given the lengths. This leaves out the second.
func (m *Model) Ceiling(ctx context.Context, budget float64) (RelMSE, error) {
	return m.withBestLengths().RelMSE(ctx, budget)
}

func (m *Model) withBestLengths() *Model {
	best := *m.walkers
	best.Walks = best.Walks.Independent()
	best.Dependence = lengths.Ceiling(best.Lengths, best.Count)
	return &Model{problem: m.problem, walkers: &best, spectrum: m.spectrum, eigen: m.eigen, bySeries: m.bySeries}
}
