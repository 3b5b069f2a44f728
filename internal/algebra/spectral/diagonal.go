package spectral

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

const (
	// EntrywiseBudget is the most that one block may cost of a series that is right in every entry.
	EntrywiseBudget = 2.5e8
	// A fine series is within seriesError of the greatest eigenvalue. Its user scales each node by its own entry of the
	// diagonal, so it is also within diagonalError of the least of those. Rounding, whose bound is a worst case, may take
	// up to diagonalRounding of it.
	seriesError, diagonalError, diagonalRounding = 1e-10, 1e-6, 1e-2
	// rootError is relative to each eigenvalue, for a root that only makes samples. It swings quickly with the
	// eigenvalue, so it hardly shows in a variance.
	rootError = 2e-2

	mostProbes  = 64 // blocks
	probeStream = 0x6770 << 32
	// shrinkLimit is the most standard errors by which an estimate is moved towards the trend.
	shrinkLimit = 2.5
)

// Fine returns a series that is accurate beside the least entry of the diagonal.
func (f *Function) Fine(least float64) (Series, error) {
	return f.Within(diagonalRounding*least, min(seriesError*f.Size(), diagonalError*least), EntrywiseBudget)
}

// IsInverse reports whether a kernel is a multiple of (I − U)⁻ᵈ, for an order d up to most.
func (f *Function) IsInverse(most int) bool { return f.spec.Inverse() && f.spec.Order() <= most }

// Probes makes draws with a kernel for their covariance, as its root times random signs.
type Probes struct {
	Root   Series
	Blocks int
}

// Probes returns as many blocks as a budget pays for, and at least some.
func (f *Function) Probes(budget float64, least int) (p Probes, err error) {
	root := f.Graph.Root(f.spec)
	leastNorm := math.Sqrt(f.LeastDiagonal())
	switch {
	case f.IsInverse(2):
		p.Root, err = root.Relative(rootError)
	case f.spec.BranchesAtMinusOne(): // Its terms fall too slowly for more.
		p.Root, err = root.Within(math.Inf(1), rootError*leastNorm, 0)
	default:
		p.Root, err = root.Fine(leastNorm)
	}
	affordable := budget / f.Graph.ColumnsCost(Width, p.Root)
	p.Blocks = int(min(max(affordable, float64(least)), mostProbes))
	return p, err
}

// MeanSquares returns those of the blocks that some jobs draw, by node, for the even and the odd lanes.
// It takes the jobs in two runs, each in order, so that no sum depends on the threads.
func (g *Graph) MeanSquares(
	ctx context.Context,
	jobs int,
	draw func(w *Worker, job int) ([]float64, error),
) (halves [2][]float64, err error) {
	n := g.Len()
	runs := make([][]float64, min(jobs, 2))
	err = g.EachBlock(ctx, len(runs), func(w *Worker, run int) error {
		runs[run] = make([]float64, 2*n)
		for job := run; job < jobs; job += len(runs) {
			block, err := draw(w, job)
			if err != nil {
				return err
			}
			for at, v := range block {
				runs[run][at%2*n+at/Width] += v * v
			}
		}
		return nil
	})
	if err != nil {
		return halves, err
	}
	means := make([]float64, 2*n)
	for _, sums := range runs {
		floats.AddScaled(means, 2/float64(jobs*Width), sums)
	}
	return [2][]float64{means[:n], means[n:]}, nil
}

// SampledDiagonal returns the mean squares of some probes, and the relative standard
// error of their roots. The kernel's leading term would put the same error at every node of
// a component, so where that term is known it is left out of the draws and added exactly.
func (f *Function) SampledDiagonal(ctx context.Context, budget float64, seed uint64) (diagonal []float64, scaleError float64, err error) {
	g := f.Graph
	p, err := f.Probes(budget, 1)
	if err != nil {
		return nil, 0, err
	}
	lead := g.Leading()
	halves, err := g.MeanSquares(ctx, p.Blocks, func(w *Worker, job int) ([]float64, error) {
		x := w.Signs(rand.New(rand.NewPCG(seed, probeStream+uint64(job))))
		lead.Remove(x)
		return w.Apply(ctx, p.Root, x)
	})
	if err != nil {
		return nil, 0, err
	}
	top := f.spec.AtGap(0)
	for _, half := range halves {
		for i, v := range lead.Entries {
			half[i] += top * v * v
		}
	}
	// The draws are exact at a node with no edge, or with nothing of the kernel, so only the others are shrunk.
	diagonal = halves[0]
	var nodes []int
	var noisy [2][]float64
	for i, first := range halves[0] {
		if second := halves[1][i]; g.Degree(i) > 0 && first+second > 0 {
			nodes = append(nodes, i)
			noisy = [2][]float64{append(noisy[0], first), append(noisy[1], second)}
		}
	}
	if nodes == nil {
		return diagonal, 0, nil
	}
	shrunk, scaleError := shrink(noisy, g.trendTerms(nodes))
	for k, i := range nodes {
		diagonal[i] = shrunk[k]
	}
	return diagonal, scaleError, nil
}

// trendTerms returns what is known exactly of each of some nodes and bears on its diagonal: the
// logarithms of its degree, and of its chance to be back after two steps.
func (g *Graph) trendTerms(nodes []int) *mat.Dense {
	a := g.Whole()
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
