package gp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/qgrf"
)

const width = spectral.Width

// Budgets, in the units of linalg.ProductCost. Within one, a figure is computed exactly.
const (
	// fitBudget is for the kernel matrices of one stage of the fit.
	fitBudget = 4e9
	// exactBudget is for the diagonal, for a factorisation, and for more samples than are needed.
	exactBudget = 4e9
	// thoroughFactor multiplies that under Options.Thorough.
	thoroughFactor = 10
)

const (
	// fitError is for an inverse of order 1 or 2 at long range, and relative to each eigenvalue. It swings
	// quickly with the eigenvalue, and so hardly shows in a likelihood.
	fitError = 5e-2
	// nearRungs is the first stage of a fit on a large graph, up to σ = 10. It costs a
	// quarter of the second, which most data does not need.
	nearRungs = usualRungs - 2*rungsPerOctave
	// ballNodes is the least that stand for the graph around a patch. On a grid that reaches 40
	// hops beyond it, and a walk of σ = 40 that went further would hardly come back.
	ballNodes = 8000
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

	// These do not depend on the values, so they serve every column.
	ofAllKnown map[int]*likelihood // by the number of kernels
	functions  map[qgrf.Kernel]*spectral.Function
	diagonals  map[qgrf.Kernel][]float64
}

func newExactRoute(ctx context.Context, pr *process) (r *exactRoute, err error) {
	r = &exactRoute{
		process:    pr,
		budget:     exactBudget,
		ofAllKnown: map[int]*likelihood{},
		functions:  map[qgrf.Kernel]*spectral.Function{},
		diagonals:  map[qgrf.Kernel][]float64{},
	}
	if pr.Thorough {
		r.budget *= thoroughFactor
	}
	r.graph, err = spectral.New(ctx, pr.Graph, pr.Kernel, pr.Threads)
	return r, err
}

func (r *exactRoute) functionOf(k qgrf.Kernel) *spectral.Function {
	if r.functions[k] == nil {
		r.functions[k] = r.graph.Kernel(k)
	}
	return r.functions[k]
}

// fitCost returns that of the columns that a fit usually takes.
func (r *exactRoute) fitCost(s spectral.Series) float64 {
	return r.graph.ColumnsCost(min(len(r.nodes), patchCount*mostPatch), s)
}

// fitSeries returns a kernel's, as closely as the fit needs, or can afford within some terms.
func (r *exactRoute) fitSeries(k qgrf.Kernel, terms int) (spectral.Series, error) {
	f := r.functionOf(k)
	fine, err := f.Fine(f.LeastDiagonal())
	if err != nil || fine.Len() <= terms || r.fitCost(fine) <= fitBudget/10 || !f.IsInverse(2) {
		return fine, err
	}
	return f.Relative(fitError)
}

// stages goes past the usual ladder by as many octaves as a fit can afford.
func (r *exactRoute) stages(kernels []qgrf.Kernel) (stages []int) {
	affords := func(rungs int, budget float64) bool {
		farthest, err := r.fitSeries(kernels[rungs-1], 0)
		return err == nil && r.fitCost(farthest) <= budget
	}
	usual := min(len(kernels), usualRungs)
	if usual > nearRungs && !affords(usual, fitBudget/4) {
		stages = append(stages, nearRungs)
	}
	stages = append(stages, usual)
	for rungs := len(kernels); rungs > usual; rungs -= rungsPerOctave {
		if affords(rungs, fitBudget/2) {
			return append(stages, rungs)
		}
	}
	return stages
}

// groups returns as many known nodes as the budget allows, for expansions of some length.
func (r *exactRoute) groups(terms int) []group {
	n := r.graph.Len()
	blockCost := float64(terms) * r.graph.BlockCost()
	affordable := float64(spectral.Blocks(len(r.nodes)))*blockCost <= fitBudget
	if n > wholeNodes {
		blockCost *= ballNodes / float64(n)
	}
	nodes := int(min(width*fitBudget/blockCost, mostPatches*mostPatch))
	size := min(max(nodes/patchCount/width*width, leastPatch), mostPatch)
	if len(r.nodes) <= patchCount*leastPatch || affordable && len(r.nodes) <= maxTogether {
		return r.everyKnownNode()
	}
	return r.patches(max(nodes/size, patchCount), size)
}

// likelihood finds the matrices of all the kernels at once, since each is a sum of the same
// Chebyshev terms.
func (r *exactRoute) likelihood(ctx context.Context, kernels []qgrf.Kernel) (*likelihood, error) {
	if l := r.ofAllKnown[len(kernels)]; l != nil {
		return l, nil
	}
	all := make([]spectral.Series, len(kernels))
	terms := 0
	for j, k := range slices.Backward(kernels) {
		var err error
		if all[j], err = r.fitSeries(k, terms); err != nil {
			return nil, err
		}
		terms = max(terms, all[j].Len())
	}
	l := &likelihood{groups: r.groups(terms), spectra: map[qgrf.Kernel][]spectrum{}}
	if len(l.groups) == 1 {
		r.ofAllKnown[len(kernels)] = l
	}
	byKernel := map[qgrf.Kernel][]*mat.SymDense{}
	for k, g := range l.groups {
		r.Progress.Tell("kernel", k, len(l.groups))
		matrices, err := r.graph.Among(ctx, pick(r.nodes, g.places), all, r.ballSize(g))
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

// exactDiagonal returns nil if that would be over the budget.
func (s solver) exactDiagonal(ctx context.Context) ([]float64, error) {
	n := s.graph.Len()
	if diagonal := s.diagonals[s.kernel]; diagonal != nil || s.graph.ColumnsCost(n, s.full) > s.budget {
		return diagonal, nil
	}
	diagonal := make([]float64, n)
	s.diagonals[s.kernel] = diagonal
	return diagonal, s.graph.EachColumn(ctx, s.full, linalg.UpTo(n), func(i int, column []float64) error {
		diagonal[i] = max(column[i], 0)
		return nil
	})
}

// scales returns the factor on each node's f.
func (pr *process) scales(diagonal []float64) []float64 {
	scales := slices.Repeat([]float64{1}, len(diagonal))
	for i := 0; !pr.RawDiagonal && i < len(scales); i++ {
		scales[i] = unitScale(diagonal[i])
	}
	return scales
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

// solver is the exact process under one fit.
type solver struct {
	*exactRoute
	*fit
	function *spectral.Function
	full     spectral.Series // the kernel's, accurate in every entry
}

func (r *exactRoute) newSolver(f *fit) (s solver, err error) {
	s = solver{exactRoute: r, fit: f, function: r.functionOf(f.kernel)}
	s.full, err = s.function.Fine(s.function.LeastDiagonal())
	return s, err
}

func (s solver) factorCost() float64 {
	known := float64(len(s.nodes))
	return s.graph.ColumnsCost(len(s.nodes), s.full) + float64(s.graph.Len())*known*known/2
}

func (r *exactRoute) affords(fits []*fit) bool {
	cost := 0.0
	for _, f := range fits {
		s, err := r.newSolver(f)
		if err != nil {
			return false
		}
		cost += s.factorCost() + min(r.graph.ColumnsCost(r.graph.Len(), s.full), r.budget/2)
	}
	return cost <= r.budget
}

func (r *exactRoute) solve(ctx context.Context, f *fit) (*field, error) {
	s, err := r.newSolver(f)
	if err != nil {
		return nil, err
	}
	if least := s.function.LeastDiagonal(); s.full.Shortfall() > least && least > 0 {
		r.warn("the kernel's diagonal may be below its rounding at nodes of very small weight, " +
			"so the predictions there may be wrong; a kernel of less reach or lower order would mend that")
	}
	known := len(r.nodes)
	if r.graph.Len()*known <= mostFactorEntries && (s.factorCost() <= r.budget || known <= alwaysFactorised) {
		return s.byFactor(ctx)
	}
	return s.iteratively(ctx)
}
