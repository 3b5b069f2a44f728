package props_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// This file has estimators as a user would write them, with only the exported names.

// walkers is the paper's estimator with 8 independent walkers and p = 1/2, for any series.
type walkers struct {
	fifthHalts float64 // more often than it says, by this factor less 1
	longest    int     // unless it is 0, walks end after this step
	rescue     float64 // the chance that a walk goes on from there all the same, with its load divided by that
}

const walkerCount = 8

func (walkers) Name() string { return "walkers" }

func (w walkers) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	u, err := p.U(ctx)
	f := p.Kernel.Series()
	return qgrf.DrawFunc(func(row *qgrf.Row) error {
		w.walk(u, f, row.Node(), row.Rand(), row.Add)
		return nil
	}), err
}

func (w walkers) walk(u *qgrf.Matrix, f func(int) float64, start int, rng *rand.Rand, add func(int, float64)) {
	add(start, f(0))
	for walker := range walkerCount {
		halt := 0.5
		if walker == 4 {
			halt *= 1 + w.fifthHalts
		}
		x, load := start, 1.0/walkerCount
		for step := 1; rng.Float64() >= halt; step++ {
			nodes, entries := u.Row(x)
			if step == w.longest+1 && w.longest > 0 {
				if rng.Float64() >= w.rescue {
					break
				}
				load /= w.rescue
			}
			if len(nodes) == 0 {
				break
			}
			k := rng.IntN(len(nodes))
			x = int(nodes[k])
			load *= 2 * entries[k] * float64(len(nodes))
			add(x, f(step)*load)
		}
	}
}

// declaring is walkers that bound their variance, times a factor.
type declaring struct {
	walkers
	factor float64
}

// VarianceBound adds up the root mean squares of a walker's deposits, by Minkowski's inequality.
func (d declaring) VarianceBound(ctx context.Context, p qgrf.Problem) (float64, error) {
	u, err := p.U(ctx)
	if err != nil {
		return 0, err
	}
	n, f := p.Graph.NumNodes(), p.Kernel.Series()
	squares, sums := make([]float64, n), make([]float64, n) // by the node that a walk starts from
	for x := range squares {
		squares[x] = 1
	}
	most := 0.0
	for step := 1; step <= 100; step++ {
		next := make([]float64, n)
		for x := range next {
			nodes, entries := u.Row(x)
			for k, y := range nodes {
				next[x] += 2 * entries[k] * entries[k] * float64(len(nodes)) * squares[y]
			}
			if step == d.longest+1 && d.longest > 0 {
				next[x] /= d.rescue
			}
			sums[x] += math.Abs(f(step)) * math.Sqrt(next[x])
			most = max(most, sums[x])
		}
		squares = next
	}
	return d.factor * most * most / walkerCount, nil
}

// replaying gives each node the same row twice running.
type replaying struct{}

func (replaying) Name() string { return "replaying" }

func (replaying) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	u, err := p.U(ctx)
	f := p.Kernel.Series()
	var mu sync.Mutex
	kept := map[int]uint64{}
	return qgrf.DrawFunc(func(row *qgrf.Row) error {
		mu.Lock()
		seed, again := kept[row.Node()]
		delete(kept, row.Node())
		if !again {
			seed = row.Rand().Uint64()
			kept[row.Node()] = seed
		}
		mu.Unlock()
		walkers{}.walk(u, f, row.Node(), rand.New(rand.NewPCG(seed, seed)), row.Add)
		return nil
	}), err
}

// keyed is a Case.Sampler whose stream is seeded by a function of the ensemble and the node.
type keyed struct {
	u    *qgrf.Matrix
	f    func(int) float64
	seed func(ensemble, node uint64) uint64
}

func (k keyed) rng(ensemble uint64, node int) *rand.Rand {
	mixed := rand.NewPCG(k.seed(ensemble, uint64(node)), 1)
	return rand.New(rand.NewPCG(mixed.Uint64(), mixed.Uint64()))
}

func (k keyed) Row(_ context.Context, ensemble uint64, node int) (nodes []int32, values []float64, _ error) {
	walkers{}.walk(k.u, k.f, node, k.rng(ensemble, node), func(x int, v float64) {
		nodes, values = append(nodes, int32(x)), append(values, v)
	})
	return nodes, values, nil
}

func (k keyed) Lengths(ensemble uint64, node int) []int {
	lengths := make([]int, walkerCount)
	qgrf.IID{}.Lengths(lengths, 0.5, k.rng(ensemble, node))
	return lengths
}

// boasting is walkers that claim the exact moments of the paper's, with some figures scaled.
type boasting struct {
	walkers
	relMSE, kernel float64
}

func (b boasting) Moments(ctx context.Context, p qgrf.Problem) (theory.Moments, error) {
	model, err := theory.ModelOf(ctx, p, qgrf.PaperWalks().Independent())
	return boast{model, b}, err
}

type boast struct {
	theory.Moments
	by boasting
}

func (b boast) RelMSE(ctx context.Context, budget float64) (theory.RelMSE, error) {
	r, err := b.Moments.RelMSE(ctx, budget)
	r.Coupled *= b.by.relMSE
	return r, err
}

func (b boast) Entry(ctx context.Context, i, j int) (theory.Entry, error) {
	e, err := b.Moments.Entry(ctx, i, j)
	e.Kernel *= b.by.kernel
	return e, err
}

// altered is independent lengths, each changed by a function.
type altered func(walker, length int, rng *rand.Rand) int

func (altered) String() string { return "altered" }

func (a altered) Lengths(dst []int, p float64, rng *rand.Rand) {
	for k := range dst {
		dst[k] = a(k, int(math.Log(1-rng.Float64())/math.Log1p(-p)), rng)
	}
}

// twoSided splits K's series into f₁ = f·(1 + U/2) and f₂ = f/(1 + U/2), with walkers for each.
type twoSided struct {
	wrongStep    int     // of the second side
	wrongBy      float64 // as a share of its term
	sharedSeeds  bool    // between the two sides
	sharedByRows bool    // all rows of a side have the same random numbers, which leaves K unbiased
}

func (twoSided) Name() string { return "two-sided" }

func (e twoSided) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	u, err := p.U(ctx)
	const terms = 200 // No walk is this long.
	f, first, second := p.Kernel.Series(), make([]float64, terms), make([]float64, terms)
	for k := range first {
		first[k], second[k] = f(k)+f(k-1)/2, f(k)
		if k > 0 {
			second[k] -= second[k-1] / 2
		}
	}
	second[e.wrongStep] *= 1 + e.wrongBy
	return qgrf.KernelFunc(func(ctx context.Context, trial *qgrf.Trial) (*qgrf.Estimate, error) {
		var sides [2]*qgrf.Features
		seed := trial.Rand().Uint64()
		for side, series := range [][]float64{first, second} {
			var err error
			sides[side], err = trial.Rows(ctx, qgrf.DrawFunc(func(row *qgrf.Row) error {
				rng := row.Rand()
				if e.sharedSeeds {
					rng = rand.New(rand.NewPCG(seed, seed*uint64(2*row.Node()+3)))
				} else if e.sharedByRows {
					rng = rand.New(rand.NewPCG(seed, seed*uint64(2*side+3)))
				}
				walkers{}.walk(u, func(k int) float64 { return series[k] }, row.Node(), rng, row.Add)
				return nil
			}))
			if err != nil {
				return nil, err
			}
		}
		return qgrf.NewProduct(sides[:]...)
	}), err
}

// forest estimates (I + σ²L)⁻¹ by BBᵀ, where B has a column for each tree of a random spanning forest
// (Pilavci et al., arXiv:1910.07963). It is for graphs with equal weights and no isolated node.
type forest struct{ wrongBy float64 }

func (forest) Name() string { return "forest" }

func (e forest) Prepare(_ context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	sigma, d, ok := p.Kernel.AsLaplacian()
	if !ok || d != 1 {
		return nil, fmt.Errorf("forests are for laplacian:1, and not %v", p.Kernel)
	}
	n := p.Graph.NumNodes()
	neighbours := make([][]int, n)
	for x := range n {
		for y := range p.Graph.Neighbours(x) {
			neighbours[x] = append(neighbours[x], y)
		}
		if neighbours[x] == nil || p.Graph.Weighted() {
			return nil, errors.New("this forest needs equal weights and no isolated node")
		}
	}
	return qgrf.KernelFunc(func(_ context.Context, trial *qgrf.Trial) (*qgrf.Estimate, error) {
		tree, trees := wilson(neighbours, (1+e.wrongBy)/(1+sigma*sigma), trial)
		volume, start, values := make([]float64, trees), make([]int, n+1), make([]float64, n)
		for x := range n {
			volume[tree[x]] += float64(len(neighbours[x]))
		}
		for x := range n {
			start[x+1] = x + 1
			values[x] = math.Sqrt(float64(len(neighbours[x])) / volume[tree[x]])
		}
		b, err := qgrf.NewFeatures(trees, start, tree, values)
		if err != nil {
			return nil, err
		}
		return qgrf.NewProduct(b, b)
	}), nil
}

// wilson returns the tree of each node, and their number.
func wilson(neighbours [][]int, halt float64, trial *qgrf.Trial) (tree []int32, trees int) {
	tree = make([]int32, len(neighbours))
	next, joined := make([]int, len(tree)), make([]bool, len(tree))
	for start := range tree {
		x := start
		for !joined[x] {
			if trial.Rand().Float64() < halt {
				joined[x], tree[x] = true, int32(trees)
				trees++
				break
			}
			next[x] = neighbours[x][trial.Rand().IntN(len(neighbours[x]))]
			x = next[x]
			trial.Step(1)
		}
		for y := start; !joined[y]; y = next[y] {
			joined[y], tree[y] = true, tree[x]
		}
	}
	return tree, trees
}

// slowTail is a law of lengths whose survival falls as a power.
type slowTail struct{}

func (slowTail) String() string         { return "slow-tail" }
func (slowTail) Survival(k int) float64 { return math.Pow(1+float64(k)/3, -3) }

func karate(k qgrf.Kernel, seed uint64) qgrf.Problem {
	return qgrf.Problem{Graph: graphs.Karate(), Kernel: k, Seed: seed, Threads: 1}
}
