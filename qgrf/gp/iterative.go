package gp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/linalg"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/spectral"
)

// With many known nodes, the exact process solves for the posterior means and for some draws
// of the posterior's deviation together. Lane c of the solutions is the mean of column c of
// y, and the lanes after those are draws. All are of f before it is scaled.

const (
	// Tolerances of a solve: for a draw, for a mean, and for a mean where that is cheap.
	drawTolerance, meanTolerance, cheapTolerance = 3e-2, 1e-3, 1e-7
	// cheapProduct is the cost of a product below which some thousands more take a second.
	cheapProduct = 3e5
	// Draws are made until the standard deviations have the first error. While the budget
	// lasts they go on to the second.
	enoughError, fineError = 0.08, 0.02
	// The most draws beyond the budget, which give 12% at worst, and within it.
	enoughDraws, mostDraws = 31, 512
	// maxPrecisionOrder is the greatest d for which (I − U)ᵈ is well enough conditioned to solve with.
	maxPrecisionOrder = 4
	// maxKernelSteps is the most steps of conjugate gradients that each multiply by the kernel.
	maxKernelSteps = 2000
	// iterativeBlocks is the number of blocks that a solve holds, with those of its matrix.
	iterativeBlocks = 8
)

// posterior is the linear problem of the exact process.
type posterior struct {
	*exactRoute
	spec    kernel.Spec
	scales  []float64 // by node
	ratio   float64
	product spectral.Series // K, for products with it
	// precisionSteps is the most steps to take on the precision matrix, or 0 if that is not to be used.
	precisionSteps int
}

// solved is one block of solutions.
type solved struct {
	x         []float64
	products  int
	converged bool
}

func (r *exactRoute) iteratively(ctx context.Context, spec kernel.Spec, full spectral.Series) (*field, error) {
	n := r.graph.Len()
	together := 2 // blocks at a time
	if r.graph.SharesRows() {
		together = 1
	}
	if err := memory.Check(float64(together)*iterativeBlocks*8*width*float64(n), "solving for the process"); err != nil {
		return nil, err
	}
	diagonal, err := r.exactDiagonal(ctx, full)
	if err == nil && diagonal == nil {
		diagonal, r.post.ScaleError, err = r.sampledDiagonal(ctx, spec)
	}
	if err != nil {
		return nil, err
	}
	if r.RawDiagonal {
		r.post.ScaleError = 0
	}
	p := &posterior{exactRoute: r, spec: spec, scales: r.scales(diagonal), ratio: r.post.fit.ratio()}
	if err := p.plan(ctx); err != nil {
		return nil, err
	}

	result := r.newField()
	squares := make([]float64, n)
	spent, converged := 0.0, true
	for first := 0; !p.hasEnough(result, spent); first += together {
		r.tell("solve", min(r.post.Samples, enoughDraws), enoughDraws+1)
		blocks, err := p.solveBlocks(ctx, first, together)
		if err != nil {
			return nil, err
		}
		for k, b := range blocks {
			p.gather(result.mean, squares, b.x, first+k)
			spent += float64(b.products) * r.graph.BlockCost()
			converged = converged && b.converged
		}
		r.post.Samples = max((first+together)*width-len(result.mean), 0)
		p.setVariances(result.variance, squares, diagonal)
	}
	if !converged {
		r.post.Warnings = append(r.post.Warnings, notConverged)
	}
	return result, nil
}

const notConverged = "conjugate gradients stopped before they had converged, so the predictions are rough; " +
	"more noise would let them converge"

// plan sizes the two ways to solve. On the known nodes alone, conjugate gradients take about
// 3·√(λ/ratio) products with the kernel, where λ is its greatest eigenvalue there. The
// precision matrix gets as many sparse products as that would take, before it is given up.
func (p *posterior) plan(ctx context.Context) (err error) {
	// The error of the series must be well below the noise, or the system may not be definite.
	const belowNoise, belowTolerance = 1e-3, 1e-2
	f := p.graph.Kernel(p.spec)
	size := f.Size()
	noise := math.Inf(1)
	for i, scale := range p.scales {
		if p.graph.Degree(i) > 0 { // The others are exact.
			noise = min(noise, min(p.ratio, p.post.fit.diagonal)/scale/scale)
		}
	}
	if p.product, err = f.Within(noise, min(belowNoise*noise, belowTolerance*p.meanTolerance()*size), seriesBudget); err != nil {
		return err
	}
	if !isInverse(p.spec, maxPrecisionOrder) {
		return ctx.Err()
	}
	greatest := 0.0 // It is at most this, were every node known.
	for _, i := range p.nodes {
		greatest += size * p.scales[i] * p.scales[i] / float64(len(p.scales))
	}
	kernelSteps := min(10+3*math.Sqrt((1+greatest)/p.ratio), maxKernelSteps)
	p.precisionSteps = int(kernelSteps * float64(p.product.Len()) / float64(p.spec.Order()))
	return ctx.Err()
}

func (p *posterior) meanTolerance() float64 {
	if p.Thorough || p.graph.BlockCost() <= cheapProduct {
		return cheapTolerance
	}
	return meanTolerance
}

func (p *posterior) hasEnough(result *field, spent float64) bool {
	draws := p.post.Samples
	if draws < width-1 {
		return false
	}
	reached := sdError(result.variance, p.ratio, draws)
	if spent < p.budget {
		return reached <= fineError || draws >= mostDraws
	}
	return reached <= enoughError || draws >= enoughDraws
}

// solveBlocks solves some consecutive blocks. If the precision matrix is too slow, it turns to the kernel for good.
func (p *posterior) solveBlocks(ctx context.Context, first, count int) ([]solved, error) {
	blocks := make([]solved, count)
	err := p.graph.EachBlock(ctx, count, func(w *spectral.Worker, k int) (err error) {
		if p.precisionSteps > 0 {
			blocks[k], err = p.byPrecision(ctx, w, first+k)
		} else {
			blocks[k], err = p.byKernel(ctx, w, first+k)
		}
		return err
	})
	if err == nil && p.precisionSteps > 0 && slices.ContainsFunc(blocks, func(b solved) bool { return !b.converged }) {
		p.precisionSteps = 0
		return p.solveBlocks(ctx, first, count)
	}
	return blocks, err
}

// meanLanes returns how many lanes of a block are means.
func (d *data) meanLanes(block int) int { return min(max(len(d.scale)-block*width, 0), width) }

func (p *posterior) tolerances(block int, draw float64) *linalg.Lanes {
	tolerances := linalg.EveryLane(draw)
	for lane := range p.meanLanes(block) {
		tolerances[lane] = p.meanTolerance()
	}
	return tolerances
}

// whiteDraws returns a block with signs in the lanes of the draws.
func (p *posterior) whiteDraws(w *spectral.Worker, rng *rand.Rand, block int) []float64 {
	z := w.Signs(rng)
	means := p.meanLanes(block)
	for i := range p.scales {
		clear(z[i*width:][:means])
	}
	for _, i := range p.post.Unlinked { // They keep the prior, and would only slow the solver.
		clear(z[i*width:][:width])
	}
	return z
}

// observed returns a known node's value in the lane of a mean, and noise in that of a draw.
func (pr *process) observed(place, block, lane int, rng *rand.Rand) float64 {
	if lane < pr.meanLanes(block) {
		return pr.y.At(place, block*width+lane)
	}
	return math.Sqrt(pr.post.fit.ratio()) * rng.NormFloat64()
}

// byPrecision uses K = c·(I − U)⁻ᵈ. With H = c·S²/ratio on the known nodes and 0 elsewhere,
//
//	((I − U)ᵈ + H)·x = c·S·y/ratio                        for a mean, and
//	((I − U)ᵈ + H)·x = c·S·ε/ratio + √c·(I − U)^(d/2)·z   for a draw,
//
// where z is white and ε is noise. The second right-hand side has the covariance c·((I − U)ᵈ + H).
func (p *posterior) byPrecision(ctx context.Context, w *spectral.Worker, block int) (s solved, err error) {
	c := p.spec.At(0)
	gain := p.spec.Gain()
	order := p.spec.Order()
	const shareOfLeast = 1e-2 // of its eigenvalues, which is below the tolerance of a draw
	halfPower, err := p.graph.InverseRoot(p.spec).Within(math.Inf(1), shareOfLeast/p.spec.RootAtGap(0), 0)
	if err != nil {
		return s, err
	}
	rng := p.rng(drawStream, block)
	b, err := w.Apply(ctx, halfPower, p.whiteDraws(w, rng, block))
	if err != nil {
		return s, err
	}
	floats.Scale(c, b)
	h := make([]float64, len(p.scales))
	g := linalg.ConjugateGradients{Inverse: slices.Repeat([]float64{1}, len(h)), Threads: w.A.Threads}
	for place, i := range p.nodes {
		weight := c * p.scales[i] / p.ratio
		h[i] = weight * p.scales[i]
		g.Inverse[i] = 1 / (1 + h[i])
		for lane := range width {
			b[i*width+lane] += weight * p.observed(place, block, lane, rng)
		}
	}
	spare := w.Input()
	one := linalg.EveryLane(1)
	g.Multiply = func(_ context.Context, dst, x []float64) error {
		from := x
		for left := order; left > 0; left-- { // The last product must land in dst.
			to := [2][]float64{spare, dst}[left%2]
			w.A.Recur(to, from, from, -gain, 0, 1)
			from = to
		}
		parallel.Ranges(g.Threads, len(h), func(lo, hi int) { linalg.Combine(dst[lo*width:], x[lo*width:], one, one, h[lo:hi]) })
		return nil
	}
	g.Start(b, width)
	weights := floats.MulTo(make([]float64, len(h)), p.scales, p.scales)
	s.converged, err = g.UntilSettled(ctx, weights, p.tolerances(block, drawTolerance), p.precisionSteps)
	s.x, s.products = g.X, g.Steps*(order+1)
	return s, err
}

// byKernel solves (S·K·S + ratio·I)·α = b on the known nodes. A mean has b = y, and is
// K·S·α. For a draw g of the prior, b = ε − S·g, and g + K·S·α is a draw of the deviation.
func (p *posterior) byKernel(ctx context.Context, w *spectral.Worker, block int) (s solved, err error) {
	draws, err := p.newProbes(p.spec, leastProbes)
	if err != nil {
		return s, err
	}
	rng := p.rng(drawStream, block)
	prior, err := w.Apply(ctx, draws.root, p.whiteDraws(w, rng, block))
	if err != nil {
		return s, err
	}
	s.x = slices.Clone(prior)
	b := make([]float64, len(p.nodes)*width)
	for place, i := range p.nodes {
		for lane := range width {
			b[place*width+lane] = p.observed(place, block, lane, rng) - p.scales[i]*prior[i*width+lane]
		}
	}
	spread := func(ctx context.Context, alpha []float64) ([]float64, error) {
		x := w.Input()
		for place, i := range p.nodes {
			floats.ScaleTo(x[i*width:][:width], p.scales[i], alpha[place*width:][:width])
		}
		return w.Apply(ctx, p.product, x)
	}
	g := linalg.ConjugateGradients{Threads: 1, Multiply: func(ctx context.Context, dst, alpha []float64) error {
		all, err := spread(ctx, alpha)
		for at := 0; err == nil && at < len(dst); at++ {
			i := p.nodes[at/width]
			dst[at] = p.scales[i]*all[i*width+at%width] + p.ratio*alpha[at]
		}
		return err
	}}
	g.Start(b, width)
	// A draw's residual must be small beside the noise, which may be far below the signal.
	noiseShare := math.Sqrt(p.ratio / (p.ratio + p.post.fit.diagonal))
	if s.converged, err = g.UntilResidual(ctx, p.tolerances(block, drawTolerance*max(noiseShare, 1e-2)), maxKernelSteps); err != nil {
		return s, err
	}
	correction, err := spread(ctx, g.X)
	if err == nil {
		floats.Add(s.x, correction)
	}
	s.products = (g.Steps + 2) * p.product.Len()
	return s, err
}

// gather takes a block's means, and adds the squares of its draws.
func (p *posterior) gather(means [][]float64, squares, x []float64, block int) {
	count := p.meanLanes(block)
	for i, scale := range p.scales {
		row := x[i*width:][:width]
		for lane, v := range row[:count] {
			means[block*width+lane][i] = scale * v
		}
		squares[i] += floats.Dot(row[count:], row[count:])
	}
}

// setVariances takes the mean squares, but never more than the prior's variance.
func (p *posterior) setVariances(variances, squares, diagonal []float64) {
	for i, scale := range p.scales {
		variances[i] = min(squares[i]/float64(max(p.post.Samples, 1)), diagonal[i]) * scale * scale
	}
	for _, i := range p.post.Unlinked {
		variances[i] = diagonal[i] * p.scales[i] * p.scales[i]
	}
}
