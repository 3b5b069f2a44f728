package gp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// With many known nodes, the exact process solves for the posterior means and for some draws
// of the posterior's deviation together. Lane c of the solutions is the mean of column c of
// y, and the lanes after those are draws. All are of f before it is scaled.

const (
	// Tolerances of a solve: for a draw, and for a mean where more is cheap.
	drawTolerance, cheapTolerance = 3e-2, 1e-7
	// Otherwise a mean is solved to this share of the noise, and between these shares of the signal.
	shareOfNoise, finestTolerance, coarsestTolerance = 0.1, 1e-3, 1e-2
	// cheapProduct is the cost of a product below which some thousands more take a second.
	cheapProduct = 3e5
	// Draws are made until the standard deviations have the first error. While the budget
	// lasts they go on to the second.
	enoughError, fineError = 0.12, 0.02
	// The least draws, which fill one column's block. Then the most beyond the budget, which give 13% at worst, and within it.
	leastDraws, enoughDraws, mostDraws = width - 2, 30, 512
	// maxPrecisionOrder is the greatest d for which (I − U)ᵈ is well enough conditioned to solve with.
	maxPrecisionOrder = 4
	// maxKernelSteps is the most steps of conjugate gradients that each multiply by the kernel.
	maxKernelSteps = 2000
	// iterativeBlocks is the number of blocks that a solve holds, with those of its matrix.
	iterativeBlocks = 8
)

// posterior is the linear problem of the exact process.
type posterior struct {
	solver
	scales  []float64       // by node
	product spectral.Series // K, for products with it
	// precisionSteps is the most steps to take on the precision matrix, or 0 if that is not to be used.
	precisionSteps int
}

// solved is one block of solutions.
type solved struct {
	x, alpha  []float64 // by node, and by place
	products  int
	converged bool
}

func (s solver) iteratively(ctx context.Context) (*field, error) {
	n := s.graph.Len()
	together := 2 // blocks at a time
	if s.graph.SharesRows() {
		together = 1
	}
	if err := memory.Check(float64(together)*iterativeBlocks*8*width*float64(n), "solving for the process"); err != nil {
		return nil, err
	}
	result := s.newField()
	diagonal, err := s.exactDiagonal(ctx)
	if err == nil && diagonal == nil {
		diagonal, result.scaleError, err = s.function.SampledDiagonal(ctx, s.budget/2, s.Seed)
	}
	if err != nil {
		return nil, err
	}
	if s.RawDiagonal {
		result.scaleError = 0
	}
	p := &posterior{solver: s, scales: s.scales(diagonal)}
	for i, scale := range p.scales {
		result.prior[i] = diagonal[i] * scale * scale
	}
	if err := p.plan(ctx); err != nil {
		return nil, err
	}

	squares := make([]float64, n)
	spent := 0.0
	for first := 0; !p.hasEnough(result, spent); first += together {
		s.Progress.Tell("solve", min(result.samples, enoughDraws), enoughDraws+1)
		blocks, err := p.solveBlocks(ctx, first, together)
		if err != nil {
			return nil, err
		}
		for k, b := range blocks {
			p.gather(result, squares, b.x, first+k)
			p.gatherKnown(result, b, first+k)
			spent += float64(b.products) * s.graph.BlockCost()
		}
		p.setVariances(result, squares)
	}
	return result, nil
}

// gatherKnown takes what a block has of the known nodes. In a draw, the variance of C⁻¹·y is the diagonal of C⁻¹.
func (pr *process) gatherKnown(result *field, b solved, block int) {
	if !b.converged {
		pr.warn(notConverged)
	}
	means := pr.meanLanes(block)
	before := float64(result.samples)
	result.samples += width - means
	for place, precision := range result.precision {
		row := rowOf(b.alpha, place)
		for lane, v := range row[:means] {
			result.alpha.Set(place, block*width+lane, v)
		}
		squares := before*precision + floats.Dot(row[means:], row[means:])
		result.precision[place] = squares / float64(max(result.samples, 1))
	}
}

const notConverged = "conjugate gradients stopped before they had converged, so the predictions are rough; " +
	"more noise would let them converge"

// plan sizes the two ways to solve. On the known nodes alone, conjugate gradients take about
// 3·√(λ/ratio) products with the kernel, where λ is its greatest eigenvalue there. The
// precision matrix gets as many sparse products as that would take, before it is given up.
func (p *posterior) plan(ctx context.Context) (err error) {
	// The error of the series must be well below the noise, or the system may not be definite.
	const belowNoise, belowTolerance = 1e-3, 1e-2
	size := p.function.Size()
	noise := math.Inf(1)
	for i, scale := range p.scales {
		if p.graph.Degree(i) > 0 { // The others are exact.
			noise = min(noise, min(p.ratio(), p.diagonal)/scale/scale)
		}
	}
	if p.product, err = p.function.Within(noise, min(belowNoise*noise, belowTolerance*p.meanTolerance()*size), spectral.EntrywiseBudget); err != nil {
		return err
	}
	if !p.function.IsInverse(maxPrecisionOrder) {
		return ctx.Err()
	}
	greatest := 0.0 // It is at most this, were every node known.
	for _, i := range p.nodes {
		greatest += size * p.scales[i] * p.scales[i] / float64(len(p.scales))
	}
	kernelSteps := min(10+3*math.Sqrt((1+greatest)/p.ratio()), maxKernelSteps)
	p.precisionSteps = int(kernelSteps * float64(p.product.Len()) / float64(p.function.Spec().Order()))
	return ctx.Err()
}

func (p *posterior) meanTolerance() float64 {
	if p.Thorough || p.graph.BlockCost() <= cheapProduct {
		return cheapTolerance
	}
	return min(max(shareOfNoise*p.noiseShare(), finestTolerance), coarsestTolerance)
}

// noiseShare returns the noise over the deviation of a value.
func (f *fit) noiseShare() float64 { return math.Sqrt(f.ratio() / (f.ratio() + f.diagonal)) }

func (p *posterior) hasEnough(result *field, spent float64) bool {
	draws := result.samples
	if draws < leastDraws {
		return false
	}
	reached := result.sdError(p.ratio())
	if 2*spent < p.budget { // The other half is the diagonal's.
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
func (d *data) meanLanes(block int) int { return min(max(d.lanes()-block*width, 0), width) }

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

// observed returns a block by place, with the known values in the lanes of the means and noise in those of the draws.
func (pr *process) observed(block int, ratio float64, rng *rand.Rand) []float64 {
	values := make([]float64, len(pr.nodes)*width)
	for at := range values {
		if lane := at % width; lane < pr.meanLanes(block) {
			values[at] = pr.y.At(at/width, block*width+lane)
		} else {
			values[at] = math.Sqrt(ratio) * rng.NormFloat64()
		}
	}
	return values
}

// byPrecision uses K = c·(I − U)⁻ᵈ. With H = c·S²/ratio on the known nodes and 0 elsewhere,
//
//	((I − U)ᵈ + H)·x = c·S·y/ratio                        for a mean, and
//	((I − U)ᵈ + H)·x = c·S·ε/ratio + √c·(I − U)^(d/2)·z   for a draw,
//
// where z is white and ε is noise. The second right-hand side has the covariance c·((I − U)ᵈ + H).
func (p *posterior) byPrecision(ctx context.Context, w *spectral.Worker, block int) (s solved, err error) {
	spec := p.function.Spec()
	c := spec.At(0)
	order := spec.Order()
	const shareOfLeast = 1e-2 // of its eigenvalues, which is below the tolerance of a draw
	halfPower, err := p.graph.InverseRoot(spec).Within(math.Inf(1), shareOfLeast/spec.RootAtGap(0), 0)
	if err != nil {
		return s, err
	}
	rng := p.rng(drawStream, block)
	spare, err := w.Apply(ctx, halfPower, p.whiteDraws(w, rng, block))
	if err != nil {
		return s, err
	}
	b := floats.ScaleTo(w.Input(), c, spare)
	observed := p.observed(block, p.ratio(), rng)
	h := make([]float64, len(p.scales))
	g := linalg.ConjugateGradients{Inverse: slices.Repeat([]float64{1}, len(p.scales)), Threads: w.A.Threads}
	for place, i := range p.nodes {
		weight := c * p.scales[i] / p.ratio()
		h[i] = weight * p.scales[i]
		g.Inverse[i] = 1 / (1 + h[i])
		floats.AddScaled(rowOf(b, i), weight, rowOf(observed, place))
	}
	one := linalg.EveryLane(1)
	smoother := p.smoother(h)
	if smoother.Len() > 0 {
		g.Precondition = func(ctx context.Context, residual []float64) ([]float64, error) {
			return w.Apply(ctx, smoother, residual)
		}
	}
	g.Multiply = func(_ context.Context, dst, x []float64) error {
		from := x
		for left := order; left > 0; left-- { // The last product must land in dst.
			to := [2][]float64{spare, dst}[left%2]
			w.A.Recur(to, from, from, -spec.Gain(), 0, 1)
			from = to
		}
		parallel.Ranges(g.Threads, len(h), func(lo, hi int) { linalg.Combine(dst[lo*width:], x[lo*width:], one, one, h[lo:hi]) })
		return nil
	}
	g.Start(b, width)
	weights := floats.MulTo(make([]float64, len(p.scales)), p.scales, p.scales)
	s.converged, err = g.UntilSettled(ctx, weights, p.tolerances(block, drawTolerance), p.precisionSteps/(1+smoother.Len()/order))
	for place, i := range p.nodes { // C⁻¹·y is what the prediction leaves of y, over the ratio.
		floats.AddScaled(rowOf(observed, place), -p.scales[i], rowOf(g.X, i))
	}
	floats.Scale(1/p.ratio(), observed)
	s.x, s.alpha, s.products = g.X, observed, g.Steps*(order+1+smoother.Len())
	return s, err
}

// smoother returns a preconditioner for (I − U)ᵈ + H, or no terms unless H is weak. It then acts much as its mean would, which
// only shortens the kernel's reach. So a rough series of that shorter kernel is nearly the inverse.
func (p *posterior) smoother(h []float64) spectral.Series {
	const (
		weak      = 0.5  // the most that H may be at a typical known node, beside the 1 of I
		inGaps    = 0.25 // the share of its mean that H has where the known nodes happen to be sparse, and the solve slowest
		roughness = 0.9  // the series' relative error, which must stay below 1 to keep it positive
	)
	total := floats.Sum(h)
	gap := 1 - p.function.Spec().Gain() + math.Pow(inGaps*total/float64(len(h)), 1/float64(p.function.Spec().Order()))
	shorter, scalable := scaled(p.kernel, 1/math.Sqrt(gap))
	if !scalable || total > weak*float64(len(p.nodes)) {
		return spectral.Series{}
	}
	series, _ := p.graph.Kernel(shorter).Relative(roughness) // It cannot reach too far, if the kernel did not.
	return series
}

func rowOf(block []float64, i int) []float64 { return block[i*width:][:width] }

// byKernel solves (S·K·S + ratio·I)·α = b on the known nodes. A mean has b = y, and is
// K·S·α. For a draw g of the prior, b = ε − S·g, and g + K·S·α is a draw of the deviation.
func (p *posterior) byKernel(ctx context.Context, w *spectral.Worker, block int) (s solved, err error) {
	draws, err := p.function.Probes(0, 1)
	if err != nil {
		return s, err
	}
	rng := p.rng(drawStream, block)
	prior, err := w.Apply(ctx, draws.Root, p.whiteDraws(w, rng, block))
	if err != nil {
		return s, err
	}
	s.x = slices.Clone(prior)
	b := p.observed(block, p.ratio(), rng)
	for place, i := range p.nodes {
		floats.AddScaled(rowOf(b, place), -p.scales[i], rowOf(prior, i))
	}
	spread := func(ctx context.Context, alpha []float64) ([]float64, error) {
		x := w.Input()
		for place, i := range p.nodes {
			floats.ScaleTo(rowOf(x, i), p.scales[i], rowOf(alpha, place))
		}
		return w.Apply(ctx, p.product, x)
	}
	g := linalg.ConjugateGradients{Threads: 1, Multiply: func(ctx context.Context, dst, alpha []float64) error {
		all, err := spread(ctx, alpha)
		for at := 0; err == nil && at < len(dst); at++ {
			i := p.nodes[at/width]
			dst[at] = p.scales[i]*all[i*width+at%width] + p.ratio()*alpha[at]
		}
		return err
	}}
	g.Start(b, width)
	// A draw's residual must be small beside the noise, which may be far below the signal.
	tolerances := p.tolerances(block, drawTolerance*max(p.noiseShare(), 1e-2))
	if s.converged, err = g.UntilResidual(ctx, tolerances, maxKernelSteps); err != nil {
		return s, err
	}
	correction, err := spread(ctx, g.X)
	if err == nil {
		floats.Add(s.x, correction)
	}
	s.alpha, s.products = g.X, (g.Steps+2)*p.product.Len()
	return s, err
}

// gather takes a block's means, and adds the squares of its draws.
func (p *posterior) gather(result *field, squares, x []float64, block int) {
	count := p.meanLanes(block)
	for i, scale := range p.scales {
		row := rowOf(x, i)
		for lane, v := range row[:count] {
			result.mean[block*width+lane][i] = scale * v
		}
		squares[i] += scale * scale * floats.Dot(row[count:], row[count:])
	}
}

// setVariances takes the mean squares, but never more than the prior's variance.
func (p *posterior) setVariances(result *field, squares []float64) {
	for i, prior := range result.prior {
		result.variance[i] = min(squares[i]/float64(max(result.samples, 1)), prior)
	}
	for _, i := range p.post.Unlinked {
		result.variance[i] = result.prior[i]
	}
}
