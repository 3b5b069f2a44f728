package gp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/spectral"
)

// This file finds the kernel's diagonal, which scales each node to the same prior variance.

const (
	// The least and the most blocks of probes, for a diagonal that is sampled.
	leastProbes, mostProbes = 2, 64
	// shrinkLimit is the most standard errors by which an estimate is moved towards the trend.
	shrinkLimit = 2.5
)

// exactDiagonal returns nil if that would be over the budget.
func (r *exactRoute) exactDiagonal(ctx context.Context, full spectral.Series) ([]float64, error) {
	n := r.graph.Len()
	if r.graph.ColumnsCost(n, full) > r.budget {
		return nil, nil
	}
	diagonal := make([]float64, n)
	return diagonal, r.graph.EachColumn(ctx, full, upTo(n), func(i int, column []float64) error {
		diagonal[i] = max(column[i], 0)
		return nil
	})
}

// probes makes draws of the prior, as the kernel's root times random signs.
type probes struct {
	root   spectral.Series
	blocks int // an even number
}

func (r *exactRoute) newProbes(spec kernel.Spec, least int) (p probes, err error) {
	root := r.graph.Root(spec)
	leastNorm := math.Sqrt(r.graph.Kernel(spec).LeastDiagonal())
	switch {
	case isInverse(spec, 2):
		p.root, err = root.Relative(rootError)
	case spec.BranchesAtMinusOne(): // Its terms fall too slowly for more.
		p.root, err = root.Within(math.Inf(1), rootError*leastNorm, 0)
	default:
		p.root, err = fineSeries(root, leastNorm)
	}
	affordable := r.budget / 2 / r.graph.ColumnsCost(width, p.root)
	p.blocks = int(min(max(affordable, float64(least)), mostProbes)) &^ 1
	return p, err
}

// The streams of random numbers, which have the number of a block added.
const probeStream, drawStream = 0x6770 << 32, 0x6771 << 32

func (pr *process) rng(stream uint64, block int) *rand.Rand {
	return rand.New(rand.NewPCG(pr.Seed, stream+uint64(block)))
}

// eachSquares adds up the squares that some jobs give by node. It takes them two at a time and
// in order, so that no sum depends on the threads. It returns the sums of the even and the odd jobs.
func (r *exactRoute) eachSquares(
	ctx context.Context,
	jobs int,
	draw func(w *spectral.Worker, job int) ([]float64, error),
) (halves [2][]float64, err error) {
	err = r.graph.EachBlock(ctx, len(halves), func(w *spectral.Worker, half int) error {
		halves[half] = make([]float64, r.graph.Len())
		for job := half; job < jobs; job += len(halves) {
			block, err := draw(w, job)
			if err != nil {
				return err
			}
			for at, v := range block {
				halves[half][at/width] += v * v
			}
		}
		return nil
	})
	return halves, err
}

// sampledDiagonal returns the mean squares of draws of the prior, and the relative standard
// error of their roots. The kernel's leading term would put the same error at every node of
// a component, so where that term is known it is left out of the draws and added exactly.
func (r *exactRoute) sampledDiagonal(ctx context.Context, spec kernel.Spec) (diagonal []float64, scaleError float64, err error) {
	p, err := r.newProbes(spec, leastProbes)
	if err != nil {
		return nil, 0, err
	}
	lead := r.graph.Leading()
	halves, err := r.eachSquares(ctx, p.blocks, func(w *spectral.Worker, job int) ([]float64, error) {
		x := w.Signs(r.rng(probeStream, job))
		lead.Remove(x)
		return w.Apply(ctx, p.root, x)
	})
	if err != nil {
		return nil, 0, err
	}
	top := spec.AtGap(0)
	for _, half := range halves {
		floats.Scale(2/float64(p.blocks*width), half)
		for i, v := range lead.Entries {
			half[i] += top * v * v
		}
	}
	// The draws are exact at a node with no edge, or with nothing of the kernel, so only the others are shrunk.
	diagonal = halves[0]
	var nodes []int
	var noisy [2][]float64
	for i, first := range halves[0] {
		if second := halves[1][i]; r.graph.Degree(i) > 0 && first+second > 0 {
			nodes = append(nodes, i)
			noisy = [2][]float64{append(noisy[0], first), append(noisy[1], second)}
		}
	}
	if nodes == nil {
		return diagonal, 0, nil
	}
	shrunk, scaleError := shrink(noisy, r.trendTerms(nodes))
	for k, i := range nodes {
		diagonal[i] = shrunk[k]
	}
	return diagonal, scaleError, nil
}

// trendTerms returns what is known exactly of each of some nodes and bears on its diagonal: the
// logarithms of its degree, and of its chance to be back after two steps.
func (r *exactRoute) trendTerms(nodes []int) *mat.Dense {
	a := r.graph.Whole()
	terms := mat.NewDense(len(nodes), 4, nil)
	for k, i := range nodes {
		_, entries := a.Row(i)
		degree := math.Log1p(float64(len(entries)))
		terms.SetRow(k, []float64{1, degree, degree * degree, math.Log(1e-3 + floats.Dot(entries, entries))})
	}
	return terms
}

// shrink joins two independent estimates of the diagonal. On a graph that looks the same
// everywhere, nearly all their variation is noise, and that would pass for signal. So each
// logarithm is drawn towards a trend, by the share of its residual that the two halves
// do not have in common.
func shrink(halves [2][]float64, terms *mat.Dense) (diagonal []float64, scaleError float64) {
	n := len(halves[0])
	diagonal = floats.AddTo(make([]float64, n), halves[0], halves[1])
	floats.Scale(0.5, diagonal)
	logs, gaps := make([]float64, n), make([]float64, n)
	for i, v := range diagonal {
		logs[i] = math.Log(v)
		gaps[i] = (halves[0][i] - halves[1][i]) / (2 * v) // It has the spread of the logarithm.
	}
	residuals, noises := residualsOf(logs, terms), residualsOf(gaps, terms)
	noise := stat.PopVariance(noises, nil)
	limit := shrinkLimit * math.Sqrt(noise)
	total := 0.0
	for _, residual := range residuals {
		total += min(residual*residual, 4*limit*limit) / float64(n) // A few odd nodes must not speak for all.
	}
	share := min(noise/max(total, 1e-300), 1)
	before := floats.Sum(logs)
	for i, residual := range residuals {
		logs[i] -= min(max(share*residual, -limit), limit)
	}
	// The logarithm of a noisy mean is too low by half its variance, on average.
	level := (before-floats.Sum(logs))/float64(n) + share*noise/2
	for i := range diagonal {
		diagonal[i] = math.Exp(logs[i] + level)
	}
	common := max(stat.MomentAbout(2, gaps, 0, nil)-noise, 0)
	return diagonal, math.Sqrt(common+(1-share)*noise) / 2
}

// residualsOf returns y less its least-squares fit by some terms, which may repeat each other.
func residualsOf(y []float64, terms *mat.Dense) []float64 {
	var normal mat.SymDense
	normal.SymOuterK(1, terms.T())
	for k := range normal.SymmetricDim() {
		normal.SetSym(k, k, normal.At(k, k)*(1+1e-9)+1e-9)
	}
	var moments, weights, fitted mat.VecDense
	moments.MulVec(terms.T(), mat.NewVecDense(len(y), y))
	_ = weights.SolveVec(&normal, &moments) // It is definite, so this can only warn of its condition.
	fitted.MulVec(terms, &weights)
	return floats.SubTo(make([]float64, len(y)), y, fitted.RawVector().Data)
}

// scales returns the factor on each node's f.
func (pr *process) scales(diagonal []float64) []float64 {
	scales := slices.Repeat([]float64{1}, len(diagonal))
	for i := 0; !pr.RawDiagonal && i < len(scales); i++ {
		scales[i] = unitScale(diagonal[i])
	}
	return scales
}
