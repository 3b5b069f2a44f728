package gp

import (
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
)

const (
	// maxFactorised is the most known nodes whose matrix of features is factorised, and
	// factorisedBudget the most multiplications for applying that to every node.
	maxFactorised, factorisedBudget = 1000, 4e10
	// featureDraws is the least number of draws from the posterior behind each variance.
	featureDraws    = 32
	maxFeatureSteps = 1000
)

// canFactorise reports whether a factorisation, and its n² for each node, is affordable.
func (r featureRoute) canFactorise() bool {
	known := float64(len(r.nodes))
	return known <= maxFactorised && float64(r.Graph.NumNodes())*known*known <= factorisedBudget
}

// factorised has ΦΦᵀ + ratio·I = L·Lᵀ on the known nodes.
type factorised struct {
	columns *rows.Columns
	lower   *mat.TriDense
	alpha   *mat.Dense
}

func (r featureRoute) newFactorised(ctx context.Context, features *qgrf.Features, ratio float64, result *field) (*factorised, error) {
	matrix, err := gram(ctx, features, r.Threads)
	if err != nil {
		return nil, err
	}
	lower, err := r.factorise(matrix, ratio, result)
	return &factorised{rows.NewColumns(features), lower, result.alpha}, err
}

func (f *factorised) scratchSize() int { return f.alpha.RawMatrix().Rows }

func (f *factorised) at(mean []float64, nodes []int32, values, k []float64) float64 {
	clear(k)
	f.columns.AddProducts(k, nodes, values)
	covariances := mat.NewVecDense(len(k), k)
	mat.NewVecDense(len(mean), mean).MulVec(f.alpha.T(), covariances)
	blas64.Trsv(blas.NoTrans, f.lower.RawTriangular(), covariances.RawVector())
	return max(0, floats.Dot(values, values)-floats.Dot(k, k))
}

// iterated writes f = Φ·w with white w, and holds w's posterior on the columns that
// the known nodes use: its mean for each column of y, and then some draws of its
// deviation. Elsewhere w keeps its prior.
type iterated struct {
	columns             *rows.Columns
	features, transpose linalg.Sparse // on those columns
	weights             [][]float64   // blocks, by place
	means               int
}

func (r featureRoute) newIterated(ctx context.Context, features *qgrf.Features, ratio float64, result *field) (*iterated, error) {
	columns := rows.NewColumns(features)
	it := &iterated{
		columns:   columns,
		means:     r.lanes(),
		transpose: linalg.Sparse{Start: columns.Start, Col: columns.Row, Val: columns.Value},
	}
	it.weights = make([][]float64, spectral.Blocks(it.means+featureDraws))
	if err := memory.Check(8*width*float64(len(columns.Nodes))*float64(len(it.weights)+4), "the posterior"); err != nil {
		return nil, err
	}
	it.features = linalg.Sparse{Start: []uint32{0}, Col: make([]int32, 0, features.NNZ()), Val: make([]float64, 0, features.NNZ())}
	for i := range r.nodes {
		nodes, values := features.Row(i)
		for _, x := range nodes {
			it.features.Col = append(it.features.Col, columns.Place(x))
		}
		it.features.Val = append(it.features.Val, values...)
		it.features.Start = append(it.features.Start, uint32(len(it.features.Col)))
	}
	r.Progress.Tell("solve", 0, 1)
	blocks := make([]solved, len(it.weights))
	err := parallel.Each(ctx, r.Threads, len(blocks), func(block int) (err error) {
		blocks[block], err = it.solve(ctx, r.process, ratio, block)
		return err
	})
	if err != nil {
		return nil, err
	}
	for block, b := range blocks {
		it.weights[block] = b.x
		r.gatherKnown(result, b, block)
	}
	return it, nil
}

// solve finds one block of weights. A mean is Φᵀ·(ΦΦᵀ + ratio·I)⁻¹·y, and a draw is
// z + Φᵀ·(ΦΦᵀ + ratio·I)⁻¹·(ε − Φ·z), for white z and noise ε.
func (it *iterated) solve(ctx context.Context, pr *process, ratio float64, block int) (solved, error) {
	rng := pr.rng(drawStream, block)
	w := memory.Make[float64](len(it.columns.Nodes) * width)
	for at := range w {
		if at%width >= pr.meanLanes(block) {
			w[at] = rng.NormFloat64()
		}
	}
	b := make([]float64, len(pr.nodes)*width)
	it.features.MulRows(b, w)
	floats.SubTo(b, pr.observed(block, ratio, rng), b)
	scratch := memory.Make[float64](len(w))
	g := linalg.ConjugateGradients{Threads: 1, Multiply: func(_ context.Context, dst, x []float64) error {
		it.transpose.MulRows(scratch, x)
		it.features.MulRows(dst, scratch)
		floats.AddScaled(dst, ratio, x)
		return nil
	}}
	g.Start(b, width)
	converged, err := g.UntilResidual(ctx, linalg.EveryLane(finestTolerance), maxFeatureSteps)
	it.transpose.MulRows(scratch, g.X)
	floats.Add(w, scratch)
	return solved{x: w, alpha: g.X, converged: converged}, err
}

func (it *iterated) scratchSize() int { return len(it.weights) * width }

func (it *iterated) at(mean []float64, nodes []int32, values, sums []float64) float64 {
	clear(sums)
	untouched := 0.0
	for k, x := range nodes {
		place := int(it.columns.Place(x))
		if place < 0 {
			untouched += values[k] * values[k]
			continue
		}
		for block, w := range it.weights {
			sum := (*linalg.Lanes)(sums[block*width:])
			for lane, weight := range (*linalg.Lanes)(w[place*width:]) {
				sum[lane] += values[k] * weight
			}
		}
	}
	copy(mean, sums[:it.means])
	draws := sums[it.means:]
	return min(floats.Dot(values, values), untouched+floats.Dot(draws, draws)/float64(len(draws)))
}
