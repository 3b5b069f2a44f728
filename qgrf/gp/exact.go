package gp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/spectral"
	"github.com/graphrf/qgrf/qgrf"
)

const width = spectral.Width

// Budgets, in the units of linalg.ProductCost. Within one, a figure is computed exactly.
const (
	// fitBudget is for the kernel matrices of one stage of the fit.
	fitBudget = 5e9
	// exactBudget is for the diagonal, for a factorisation, and for more samples than are needed.
	exactBudget = 4e9
	// thoroughFactor multiplies that under Options.Thorough.
	thoroughFactor = 10
)

// Errors of series.
const (
	// fitError is for an inverse of order 1 or 2 at long range, and relative to each eigenvalue. It swings
	// quickly with the eigenvalue, and so hardly shows in a likelihood.
	fitError = 2e-2
	// rootError is the same for a root that only makes samples.
	rootError = 3e-3
	// Everything else is within seriesError of the greatest eigenvalue. Each node is scaled by its own
	// entry of the diagonal, so it is also within diagonalError of the least of those. Rounding, whose bound
	// is a worst case, may take up to diagonalRounding of it.
	seriesError, diagonalError, diagonalRounding = 1e-10, 1e-6, 1e-2
)

const (
	// nearRungs is the first stage of a fit on a large graph, up to σ = 10. It costs a
	// quarter of the second, which most data does not need.
	nearRungs = usualRungs - 2*rungsPerOctave
	// ballNodes is the least that stand for the graph around a patch. On a grid that reaches 50
	// hops beyond it, and a walk of σ = 40 that went further would hardly come back.
	ballNodes = 12_000
	// wholeNodes is the size of graph up to which no ball stands for it.
	wholeNodes = 50_000
	// ballPerPatch is how many times a patch's own nodes its ball has, if that is more.
	ballPerPatch = 4
)

// exactRoute is the process with the kernel itself.
type exactRoute struct {
	*process
	graph  *spectral.Graph
	budget float64 // exactBudget, or more under Options.Thorough
}

// isInverse reports whether a kernel is a multiple of (I − U)⁻ᵈ, for an order d up to most.
func isInverse(spec kernel.Spec, most int) bool { return spec.Inverse() && spec.Order() <= most }

// seriesBudget is the most that one block may cost of a series that is right in every entry.
const seriesBudget = exactBudget / 16

// fineSeries returns one that is accurate beside the least entry of the diagonal.
func fineSeries(f *spectral.Function, least float64) (spectral.Series, error) {
	return f.Within(diagonalRounding*least, min(seriesError*f.Size(), diagonalError*least), seriesBudget)
}

// fitCost returns that of the columns that a fit usually takes.
func (r *exactRoute) fitCost(s spectral.Series) float64 {
	return r.graph.ColumnsCost(min(len(r.nodes), patchCount*mostPatch), s)
}

// fitSeries returns a kernel's, as closely as the fit needs, or can afford within some terms.
func (r *exactRoute) fitSeries(k qgrf.Kernel, terms int) (spectral.Series, error) {
	f := r.graph.Kernel(kernel.Spec(k))
	fine, err := fineSeries(f, f.LeastDiagonal())
	if err != nil || fine.Len() <= terms || r.fitCost(fine) <= fitBudget/10 || !isInverse(f.Spec(), 2) {
		return fine, err
	}
	return f.Relative(fitError)
}

// stages goes past the usual ladder by as many octaves as a fit can afford.
func (r *exactRoute) stages(kernels []qgrf.Kernel) (stages [][]qgrf.Kernel) {
	affords := func(rungs int, budget float64) bool {
		farthest, err := r.fitSeries(kernels[rungs-1], 0)
		return err == nil && r.fitCost(farthest) <= budget
	}
	end := 0
	addStage := func(rungs int) {
		stages = append(stages, kernels[max(end-1-rungsPerOctave, 0):rungs])
		end = rungs
	}
	usual := min(len(kernels), usualRungs)
	if usual > nearRungs && !affords(usual, fitBudget/4) {
		addStage(nearRungs)
	}
	addStage(usual)
	for rungs := len(kernels); rungs > usual; rungs -= rungsPerOctave {
		if affords(rungs, fitBudget/2) {
			addStage(rungs)
			break
		}
	}
	return stages
}

// groups returns as many known nodes as the budget allows, for expansions of some length.
func (r *exactRoute) groups(terms int) []group {
	n := r.graph.Len()
	blockCost := float64(terms) * r.graph.BlockCost()
	affordable := float64(spectral.Blocks(len(r.nodes)))*blockCost <= fitBudget
	budget := fitBudget
	if n > wholeNodes { // The solve will cost far more than the fit.
		blockCost *= ballNodes / float64(n)
		budget *= 2
	}
	nodes := int(min(width*budget/blockCost, mostPatches*mostPatch))
	size := min(max(nodes/patchCount/width*width, leastPatch), mostPatch)
	if len(r.nodes) <= patchCount*leastPatch || affordable && len(r.nodes) <= maxTogether {
		return r.everyKnownNode()
	}
	return r.patches(max(nodes/size, patchCount), size)
}

// likelihood finds the matrices of all the kernels at once, since each is a sum of the same
// Chebyshev terms.
func (r *exactRoute) likelihood(ctx context.Context, kernels []qgrf.Kernel) (*likelihood, error) {
	all := make([]spectral.Series, len(kernels))
	terms := 0
	for j, k := range slices.Backward(kernels) {
		var err error
		if all[j], err = r.fitSeries(k, terms); err != nil {
			return nil, err
		}
		terms = max(terms, all[j].Len())
	}
	l := &likelihood{groups: r.groups(terms)}
	byKernel := map[qgrf.Kernel][]*mat.SymDense{}
	for k, g := range l.groups {
		r.tell("kernel", k, len(l.groups))
		matrices, err := r.graph.Among(ctx, r.nodesAt(g.places), all, r.ballSize(g))
		if err != nil {
			return nil, err
		}
		for j, matrix := range matrices {
			if !r.RawDiagonal {
				scaleToUnit(matrix)
			}
			byKernel[kernels[j]] = append(byKernel[kernels[j]], matrix)
		}
	}
	l.matrices = func(_ context.Context, k qgrf.Kernel) ([]*mat.SymDense, error) { return byKernel[k], nil }
	return l, nil
}

// ballSize returns how many nodes around a group stand for the graph.
func (r *exactRoute) ballSize(g group) int {
	if most := max(ballNodes, ballPerPatch*g.spanned); r.graph.Len() > max(wholeNodes, 2*most) {
		return most
	}
	return r.graph.Len()
}

// unitScale returns the factor that gives a node of some prior variance the variance 1.
// A series can leave a node with none.
func unitScale(variance float64) float64 {
	if variance < 1e-250 {
		return 0
	}
	return 1 / math.Sqrt(variance)
}

func scaleToUnit(k *mat.SymDense) {
	scales := make([]float64, k.SymmetricDim())
	for i := range scales {
		scales[i] = unitScale(k.At(i, i))
		for j := range i + 1 {
			k.SetSym(j, i, k.At(j, i)*scales[i]*scales[j])
		}
	}
}

const (
	// alwaysFactorised is the most known nodes whose columns cost no more than conjugate gradients would.
	alwaysFactorised = 128
	// mostFactorEntries take a gigabyte. The machine's own memory has no say, so that every machine gives the same figures.
	mostFactorEntries = 1 << 27
)

func (r *exactRoute) predict(ctx context.Context) (*field, error) {
	f := r.graph.Kernel(kernel.Spec(r.Kernel))
	least := f.LeastDiagonal()
	full, err := fineSeries(f, least)
	if err != nil {
		return nil, err
	}
	if full.Shortfall() > least && least > 0 {
		r.post.Warnings = append(r.post.Warnings, "the kernel's diagonal may be below its rounding at nodes of very small weight, "+
			"so the predictions there may be wrong; a kernel of less reach or lower order would mend that")
	}
	n, known := float64(r.graph.Len()), float64(len(r.nodes))
	cost := r.graph.ColumnsCost(len(r.nodes), full) + n*known*known/2
	if n*known <= mostFactorEntries && (cost <= r.budget || known <= alwaysFactorised) {
		return r.byFactor(ctx, f.Spec(), full)
	}
	return r.iteratively(ctx, f.Spec(), full)
}
