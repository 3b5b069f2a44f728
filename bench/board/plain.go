package board

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// This file has what a user would do for a matrix of a given size, without qgrf.Sized.

// Matrix returns a Method.OfSize for features that are no qgrf.Estimator. They have a row for each node and any number of
// columns, and go with themselves. Build is timed, and must take its random numbers from rng.
func Matrix(build func(ctx context.Context, p qgrf.Problem, size int, rng *rand.Rand) (*qgrf.Features, error)) Choice {
	return func(_ context.Context, _ qgrf.Problem, size int) (qgrf.Estimator, error) {
		return prepared(func(_ context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
			return qgrf.FactorFunc(func(ctx context.Context, t *qgrf.Trial) (*qgrf.Features, error) { return build(ctx, p, size, t.Rand()) }), nil
		}), nil
	}
}

// fixed is Matrix for features that are not random, and so are built once.
func fixed(build func(ctx context.Context, p qgrf.Problem, size int) (*qgrf.Features, error)) Choice {
	return func(_ context.Context, _ qgrf.Problem, size int) (qgrf.Estimator, error) {
		return prepared(func(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
			phi, err := build(ctx, p, size)
			return qgrf.FactorFunc(func(context.Context, *qgrf.Trial) (*qgrf.Features, error) { return phi, nil }), err
		}), nil
	}
}

// prepared is a function as an estimator.
type prepared func(context.Context, qgrf.Problem) (qgrf.Drawer, error)

func (prepared) Name() string { return "matrix" }

func (f prepared) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) { return f(ctx, p) }

// fittingWalks takes the fair rival's laws, and as many pairs of walks as fit.
func (t *tuner) fittingWalks(coupling qgrf.Coupling) Choice {
	return func(ctx context.Context, p qgrf.Problem, size int) (qgrf.Estimator, error) {
		// The rows of a graph with fewer nodes than the size never fill it. The margin covers the noise of one draw.
		const mostPairs, margin = 1 << 10, 0.97
		rival, err := t.rivalOn(ctx, p, size)
		if err != nil {
			return nil, err
		}
		walks := rival.Walks
		walks.Coupling = coupling
		pairs := sort.Search(mostPairs, func(fewer int) bool {
			walks.Count = 2 * (fewer + 1)
			sampler, err := qgrf.Prepare(ctx, p, walks)
			if err != nil {
				return true // It is reported when the walks are run.
			}
			phi, err := sampler.Features(ctx, draws) // That ensemble is not one of those that are measured.
			return err != nil || float64(phi.NNZ()) > margin*float64(size*p.Graph.NumNodes())
		})
		walks.Count = 2 * pairs
		if pairs == 0 { // One pair must then halt sooner than is best.
			walks = qgrf.Walks{Count: 2, Halt: 2 / float64(size), Coupling: coupling, Transition: walks.Transition}
		}
		return walks, nil
	}
}

// nonzeros is --nonzeros alone.
func nonzeros(_ context.Context, _ qgrf.Problem, size int) (qgrf.Estimator, error) {
	return qgrf.Parameters{Nonzeros: size}.Estimator()
}

// nearestForests takes the kernel of order 1 that falls as fast at first, since no other has forests that go with themselves.
func nearestForests(_ context.Context, _ qgrf.Problem, size int) (qgrf.Estimator, error) {
	return prepared(func(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
		const gap = 1e-7
		p.Kernel = qgrf.Laplacian(math.Sqrt((1-p.Kernel.AtGap(gap))/gap), 1)
		return qgrf.Forests{Count: size}.Prepare(ctx, p)
	}), nil
}

// largestEntries cuts each exact row of f(U).
func largestEntries(ctx context.Context, p qgrf.Problem, size int) (*qgrf.Features, error) {
	const tolerance = 1e-7 // Its square is far below any error that the page shows.
	graph, err := spectral.New(ctx, p.Graph, p.Kernel, p.Threads)
	if err != nil {
		return nil, err
	}
	kept := make([][]rows.Scored, graph.Len())
	request := spectral.Request{Sources: linalg.UpTo(len(kept)), Guess: tolerance, LowGuess: tolerance, Margin: 1}
	request.Take = func(i int, column spectral.Column) float64 {
		kept[i] = column.Greatest(size, -1)
		return tolerance
	}
	if err := graph.Root(p.Kernel).Columns(ctx, request); err != nil {
		return nil, err
	}
	return featuresOf(len(kept), kept)
}

// eigenvectors scales the leading ones by f.
func eigenvectors(ctx context.Context, p qgrf.Problem, size int) (*qgrf.Features, error) {
	const spare, rounds, tolerance = 16, 300, 1e-8
	graph, err := spectral.New(ctx, p.Graph, p.Kernel, p.Threads)
	if err != nil {
		return nil, err
	}
	size = min(size, graph.Len())
	search := linalg.Subspace{Wanted: size, Spare: min(spare, graph.Len()-size), Rounds: rounds, Tolerance: tolerance, Rand: rand.New(rand.NewPCG(0, 0))}
	values, vectors, _, err := search.Leading(ctx, graph.Whole())
	if err != nil {
		return nil, err
	}
	vectors.Apply(func(_, k int, v float64) float64 { return v * graph.Spec.RootAtGap(max(1-values[k], 0)) }, vectors)
	return denseFeatures(vectors)
}

// nystrom returns C·W^(−½), where C is some random columns of the kernel and W their own rows.
func nystrom(ctx context.Context, p qgrf.Problem, size int, rng *rand.Rand) (*qgrf.Features, error) {
	n := p.Graph.NumNodes()
	nodes := rng.Perm(n)[:min(size, n)]
	columns := make([][]float64, len(nodes))
	for k, node := range nodes {
		columns[k] = linalg.Unit(n, node)
	}
	exact, err := theory.NewExact(ctx, p.Graph, p.Kernel, p.Threads)
	if err == nil {
		err = exact.ApplyAll(ctx, columns)
	}
	if err != nil {
		return nil, err
	}
	own := mat.NewSymDense(len(nodes), nil)
	for k, column := range columns {
		for l, node := range nodes {
			own.SetSym(k, l, column[node])
		}
	}
	var vectors, phi mat.Dense
	values, err := linalg.Eigen(own, &vectors)
	if err != nil {
		return nil, err
	}
	least := 1e-12 * values[len(values)-1] // Smaller eigenvalues are rounding.
	vectors.Apply(func(_, k int, v float64) float64 { return v / math.Sqrt(max(values[k], least)) }, &vectors)
	phi.Mul(mat.NewDense(len(nodes), n, slices.Concat(columns...)).T(), &vectors)
	return denseFeatures(&phi)
}

func denseFeatures(m *mat.Dense) (*qgrf.Features, error) {
	n, width := m.Dims()
	all := make([][]rows.Scored, n)
	for i := range all {
		for k, value := range m.RawRowView(i) {
			all[i] = append(all[i], rows.Scored{Node: int32(k), Value: value})
		}
	}
	return featuresOf(width, all)
}

func featuresOf(columns int, byRow [][]rows.Scored) (*qgrf.Features, error) {
	start := []int{0}
	var all rows.Entries
	for _, row := range byRow {
		for _, entry := range row {
			all.Push(entry.Node, entry.Value)
		}
		start = append(start, len(all.Node))
	}
	return qgrf.NewFeatures(columns, start, all.Node, all.Value)
}
