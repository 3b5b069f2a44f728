package gp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/spectral"
	"github.com/graphrf/qgrf/qgrf"
)

const width = spectral.Width

// Budgets, in the units of spectral.BlockCost. Within one, a figure is computed exactly.
const (
	// fitBudget is for the kernel matrices of one stage of the fit.
	fitBudget = 5e9
	// exactBudget is for the diagonal, for a factorisation, and for more samples than are needed.
	exactBudget = 4e9
	// thoroughFactor multiplies that under Options.Thorough.
	thoroughFactor = 10
)

// Tolerances of expansions, relative to the greatest eigenvalue.
const (
	// fitTolerance is for an inverse of order 1 or 2 at long range. Its error swings quickly
	// with the eigenvalue, and so hardly shows in a likelihood.
	fitTolerance = 1e-4
	// rootTolerance is for a root that only makes samples.
	rootTolerance = 1e-3
	// fineTolerance is for everything else.
	fineTolerance = 1e-10
)

const (
	// nearRungs is the first stage of a fit on a large graph, up to σ = 10. It costs a
	// quarter of the second, which most data does not need.
	nearRungs = (octaves-2)*rungsPerOctave + 1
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

// specOf returns a candidate kernel, with its gain on the graph.
func (r *exactRoute) specOf(k qgrf.Kernel) kernel.Spec {
	if kernel.Spec(k).RawWeights() {
		return r.graph.Spec
	}
	return kernel.Spec(k)
}

// isInverse reports whether a kernel is a multiple of (I − U)⁻ᵈ, for an order d up to most.
func isInverse(spec kernel.Spec, most int) bool {
	return (spec.Family() == kernel.Laplacian || spec.Family() == kernel.Resolvent) && spec.Order() <= most
}

func (r *exactRoute) stages(kernels []qgrf.Kernel) [][]qgrf.Kernel {
	if len(kernels) > nearRungs {
		farthest, err := spectral.Kernel(r.specOf(kernels[len(kernels)-1]), fitTolerance)
		if err != nil || r.graph.ColumnsCost(min(len(r.nodes), patchCount*mostPatch), farthest) > fitBudget/4 {
			return [][]qgrf.Kernel{kernels[:nearRungs], kernels[nearRungs-1-rungsPerOctave:]}
		}
	}
	return [][]qgrf.Kernel{kernels}
}

// expansions returns each kernel's, as closely as the fit needs or can afford.
func (r *exactRoute) expansions(kernels []qgrf.Kernel) (all []spectral.Expansion, err error) {
	tol := fineTolerance
	all = make([]spectral.Expansion, len(kernels))
	for k := len(kernels) - 1; k >= 0; k-- {
		spec := r.specOf(kernels[k])
		if all[k], err = spectral.Kernel(spec, tol); err != nil {
			return nil, err
		}
		costly := r.graph.ColumnsCost(min(len(r.nodes), patchCount*mostPatch), all[k]) > fitBudget/10
		if k == len(kernels)-1 && costly && isInverse(spec, 2) {
			tol = fitTolerance
			all[k], _ = spectral.Kernel(spec, tol) // A finer one was within reach.
		}
	}
	return all, nil
}

// groups returns as many known nodes as the budget allows, for expansions of some length.
func (r *exactRoute) groups(terms int) []group {
	n := r.graph.Len()
	blockCost := float64(terms) * spectral.BlockCost(n, len(r.graph.Node))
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
	expansions, err := r.expansions(kernels)
	if err != nil {
		return nil, err
	}
	terms := len(slices.MaxFunc(expansions, func(a, b spectral.Expansion) int { return len(a) - len(b) }))
	l := &likelihood{groups: r.groups(terms)}
	byKernel := map[qgrf.Kernel][]*mat.SymDense{}
	for k, g := range l.groups {
		r.tell("kernel", k, len(l.groups))
		matrices, err := r.matricesOf(ctx, g, expansions, terms)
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

// matricesOf returns a group's block of each expansion. On a large graph it takes the ball
// around the group for the whole. No walk between its nodes strays further than half the terms.
func (r *exactRoute) matricesOf(ctx context.Context, g group, expansions []spectral.Expansion, terms int) ([]*mat.SymDense, error) {
	a := r.graph.Whole()
	nodes := r.nodesAt(g.places)
	if most := max(ballNodes, ballPerPatch*g.spanned); a.Len() > max(wholeNodes, 2*most) {
		a = r.graph.NewBall().Around(nodes, terms/2, most)
		for k := range nodes {
			nodes[k] = k
		}
	}
	n := len(nodes)
	matrices := make([]*mat.SymDense, len(expansions))
	for j := range matrices {
		matrices[j] = mat.NewSymDense(n, nil)
	}
	return matrices, spectral.EachBlock(ctx, a, spectral.Blocks(n), func(w *spectral.Worker, job int) error {
		x, some := w.Units(nodes, job)
		rows := make([]float64, len(some)*n) // of the matrix of one term
		return w.Terms(ctx, x, terms, func(k int, term []float64) {
			for column, i := range nodes {
				for lane := range some {
					rows[lane*n+column] = term[i*width+lane]
				}
			}
			for j, c := range expansions {
				if k < len(c) {
					floats.AddScaled(matrices[j].RawSymmetric().Data[job*width*n:][:len(rows)], c[k], rows)
				}
			}
		})
	})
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

// alwaysFactorised is the most known nodes whose columns cost no more than conjugate gradients would.
const alwaysFactorised = 128

func (r *exactRoute) predict(ctx context.Context) (*field, error) {
	spec := r.specOf(r.Kernel)
	full, err := spectral.Kernel(spec, fineTolerance)
	if err != nil {
		return nil, err
	}
	n, known := float64(r.graph.Len()), float64(len(r.nodes))
	cost := r.graph.ColumnsCost(len(r.nodes), full) + n*known*known/2
	fits := memory.Check(3*8*n*known, "") == nil && n*known <= 1<<27
	if fits && (cost <= r.budget || known <= alwaysFactorised) {
		return r.byFactor(ctx, spec, full)
	}
	return r.byGradients(ctx, spec, full)
}
