package gp

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
)

// featureRoute is the process whose covariance is ΦΦᵀ.
type featureRoute struct{ *process }

// source gives the rows for a kernel, scaled as the options ask.
type source struct {
	*qgrf.Sampler
	factor  *qgrf.Features // all the rows, if they cannot be drawn apart
	rowSize float64
	raw     bool
}

func (r featureRoute) source(ctx context.Context, k qgrf.Kernel) (s source, err error) {
	p := r.Problem
	p.Kernel = k
	s.raw = r.RawDiagonal
	if s.Sampler, err = qgrf.Prepare(ctx, p, r.Estimator); err != nil {
		return s, err
	}
	if s.HasRows() {
		s.rowSize = s.Cost().Entries
	} else if s.factor, err = s.Factor(ctx, 0); err == nil {
		s.rowSize = 1 + float64(s.factor.NNZ())/float64(p.Graph.NumNodes())
	}
	return s, err
}

// rowsAt returns some rows, in memory of their own.
func (s source) rowsAt(ctx context.Context, nodes []int) (*qgrf.Features, error) {
	if s.factor == nil {
		return s.RowsAt(ctx, 0, nodes)
	}
	start := []int{0}
	var picked rows.Entries
	for _, i := range nodes {
		columns, values := s.factor.Row(i)
		picked.Node, picked.Value = append(picked.Node, columns...), append(picked.Value, values...)
		start = append(start, len(picked.Node))
	}
	_, width := s.factor.Dims()
	return qgrf.NewFeatures(width, start, picked.Node, picked.Value)
}

func (s source) at(ctx context.Context, nodes []int) (*qgrf.Features, error) {
	f, err := s.rowsAt(ctx, nodes)
	for i := 0; err == nil && !s.raw && i < len(nodes); i++ {
		_, values := f.Row(i)
		floats.Scale(unitScale(floats.Dot(values, values)), values)
	}
	return f, err
}

// gram returns ΦΦᵀ for some rows.
func gram(ctx context.Context, f *qgrf.Features, threads int) (*mat.SymDense, error) {
	product, err := rows.Product(ctx, f, f, threads)
	n, _ := product.Dims()
	return mat.NewSymDense(n, product.RawMatrix().Data), err
}

func (featureRoute) stages(kernels []qgrf.Kernel) []int { return []int{min(len(kernels), usualRungs)} }

func (r featureRoute) affords(fits []*fit) bool {
	const rowCost = 1e5 // of drawing one, at a work of some thousands
	known := float64(len(r.nodes))
	return float64(len(fits)*r.Graph.NumNodes())*(rowCost+known*known) <= exactBudget
}

func (r featureRoute) likelihood(context.Context, []qgrf.Kernel) (*likelihood, error) {
	l := &likelihood{groups: r.everyKnownNode(), spectra: map[qgrf.Kernel][]spectrum{}}
	if len(r.nodes) > maxTogether {
		l.groups = r.patches(patchCount, mostPatch)
	}
	l.matrices = func(ctx context.Context, k qgrf.Kernel) ([]*mat.SymDense, error) {
		s, err := r.source(ctx, k)
		if err != nil {
			return nil, err
		}
		matrices := make([]*mat.SymDense, len(l.groups))
		for g := range matrices {
			features, err := s.at(ctx, pick(r.nodes, l.groups[g].places))
			if err != nil {
				return nil, err
			}
			if matrices[g], err = gram(ctx, features, r.Threads); err != nil {
				return nil, err
			}
		}
		return matrices, nil
	}
	return l, nil
}

// solution predicts from a row of the features. It sets the mean of each column of y,
// and returns the posterior variance of f.
type solution interface {
	at(mean []float64, nodes []int32, values, scratch []float64) (variance float64)
	scratchSize() int
}

func (r featureRoute) solve(ctx context.Context, f *fit) (*field, error) {
	s, err := r.source(ctx, f.kernel)
	if err != nil {
		return nil, err
	}
	known, err := s.at(ctx, r.nodes)
	if err != nil {
		return nil, err
	}
	result := r.newField()
	var solved solution
	if r.canFactorise() {
		solved, err = r.newFactorised(ctx, known, f.ratio(), result)
	} else {
		solved, err = r.newIterated(ctx, known, f.ratio(), result)
	}
	if err != nil {
		return nil, err
	}

	// The rows are drawn a few at a time, and none is kept.
	const batchEntries = 2e6
	n := len(result.variance)
	for nodes := range slices.Chunk(linalg.UpTo(n), 16+int(batchEntries/s.rowSize)) {
		r.Progress.Tell("predict", nodes[0], n)
		if err := r.fill(ctx, result, s, solved, nodes); err != nil {
			return nil, err
		}
	}
	if s.factor != nil {
		return result, r.measureFactor(ctx, s.factor, f.kernel)
	}
	return result, r.judgeFeatures(ctx, s.Sampler, f)
}

func (r featureRoute) measureFactor(ctx context.Context, factor *qgrf.Features, k qgrf.Kernel) error {
	graph, err := spectral.New(ctx, r.Graph, k, r.Threads)
	if err != nil {
		return err
	}
	miss, err := graph.RelativeMiss(ctx, factor.Squared().Apply)
	r.post.KernelError = max(r.post.KernelError, miss.Value)
	return err
}

// fill predicts some nodes.
func (r featureRoute) fill(ctx context.Context, result *field, s source, solved solution, nodes []int) error {
	features, err := s.at(ctx, nodes)
	if err != nil {
		return err
	}
	const perJob = 16
	return parallel.Each(ctx, r.Threads, (len(nodes)+perJob-1)/perJob, func(job int) error {
		mean, scratch := make([]float64, r.lanes()), make([]float64, solved.scratchSize())
		for k := job * perJob; k < min(len(nodes), (job+1)*perJob); k++ {
			row, values := features.Row(k)
			result.variance[nodes[k]] = solved.at(mean, row, values, scratch)
			result.prior[nodes[k]] = floats.Dot(values, values)
			for c, v := range mean {
				result.mean[c][nodes[k]] = v
			}
		}
		return nil
	})
}

// judgeFeatures measures the features' error, and warns if it is what limits the fit. A
// squared error e beside rows of size 1 puts a share e/(1+e) of the diagonal into white noise.
func (r featureRoute) judgeFeatures(ctx context.Context, sampler *qgrf.Sampler, f *fit) error {
	warnings, errWarnings := sampler.Warnings(ctx)
	miss, err := featureError(ctx, sampler)
	if err := cmp.Or(errWarnings, err); err != nil {
		return err
	}
	r.post.FeatureError = max(r.post.FeatureError, miss)
	white := miss / (1 + miss)
	const leastShare = 0.01 // of the signal's variance, below which no noise matters
	if white > max(f.ratio()/f.diagonal, leastShare) && !r.limitedByFeatures {
		r.limitedByFeatures = true
		warnings = append(warnings, fmt.Sprintf("the features' own error is %.0f%% of the signal's variance, "+
			"which is more than the noise, so it limits the fit and the noise is understated: give [qgrf.Sized], more [Thinned.Work] or [Walks.Count], "+
			"or no estimator for the exact process", 100*white))
	}
	for _, warning := range warnings {
		r.warn(warning)
	}
	return nil
}

// featureError compares two independent draws of some rows. Their product has the mean ‖g‖²,
// and each one's square has the error in it too.
func featureError(ctx context.Context, sampler *qgrf.Sampler) (float64, error) {
	const most = 64
	n := sampler.Problem().Graph.NumNodes()
	some := make([]int, min(n, most))
	for k := range some {
		some[k] = k * (n / len(some))
	}
	a, errA := sampler.RowsAt(ctx, 1, some)
	b, errB := sampler.RowsAt(ctx, 2, some)
	if err := cmp.Or(errA, errB); err != nil {
		return 0, err
	}
	cross, err := rows.Product(ctx, a, b, 0)
	squares := 0.0
	for i := range some {
		_, first := a.Row(i)
		_, second := b.Row(i)
		squares += (floats.Dot(first, first) + floats.Dot(second, second)) / 2
	}
	return max(0, squares/max(cross.Trace(), 1e-6*squares, 1e-300)-1), err
}
