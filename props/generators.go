package props

import (
	"math"

	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
)

// Weights is a kind of edge weight.
type Weights int

// The kinds of weight.
const (
	Unit Weights = iota
	Positive
	Signed
)

// topologies say which two nodes may be joined, and whether each node must join
// exactly one earlier node.
var topologies = []struct {
	name   string
	tree   bool
	allows func(i, j, n int) bool // for j < i
}{
	{"tree", true, func(_, _, _ int) bool { return true }},
	{"star", true, func(_, j, _ int) bool { return j == 0 }},
	{"any", false, func(_, _, _ int) bool { return true }},
	{"bipartite", false, func(i, j, _ int) bool { return i%2 != j%2 }},
	{"disconnected", false, func(i, j, _ int) bool { return i%2 == j%2 }},
	{"isolated node", false, func(i, _, n int) bool { return i < n-1 }},
}

// Graphs generates trees, stars, bipartite, disconnected and arbitrary graphs,
// and graphs with isolated nodes, on up to maxNodes nodes. Their weights are of
// the given kinds, or of all. They shrink towards fewer nodes and edges, and
// weights of 1.
func Graphs(maxNodes int, kinds ...Weights) *rapid.Generator[*graphs.Graph] {
	if len(kinds) == 0 {
		kinds = []Weights{Unit, Positive, Signed}
	}
	return rapid.Custom(func(t *rapid.T) *graphs.Graph {
		// rapid favours small numbers, and the larger of two draws less so.
		size := rapid.IntRange(1, max(maxNodes, 1))
		n := max(size.Draw(t, "nodes"), size.Draw(t, "nodes"), size.Draw(t, "nodes"))
		topology := topologies[rapid.IntRange(0, len(topologies)-1).Draw(t, "topology")]
		weight := weights(rapid.SampledFrom(kinds).Draw(t, "weights"))
		var edges []graphs.Edge
		for i := 1; i < n; i++ {
			var earlier []int
			for j := range i {
				if topology.allows(i, j, n) && (topology.tree || rapid.IntRange(0, 3).Draw(t, "edge") > 0) {
					earlier = append(earlier, j)
				}
			}
			if topology.tree {
				earlier = []int{rapid.SampledFrom(earlier).Draw(t, "parent")}
			}
			for _, j := range earlier {
				edges = append(edges, graphs.Edge{From: j, To: i, Weight: weight.Draw(t, "weight")})
			}
		}
		g, _, err := graphs.New(n, edges)
		if err != nil {
			t.Fatalf("generating a %s graph: %v", topology.name, err)
		}
		return g
	})
}

func weights(kind Weights) *rapid.Generator[float64] {
	return rapid.Custom(func(t *rapid.T) float64 {
		w := math.Pow(1.5, float64(rapid.IntRange(-5, 5).Draw(t, "size")))
		if kind == Unit {
			return 1
		}
		if kind == Signed && rapid.Bool().Draw(t, "negative") {
			return -w
		}
		return w
	})
}

// hundredths generates multiples of 0.01 in [lo, hi], which shrink towards a centre.
func hundredths(lo, centre, hi int) *rapid.Generator[float64] {
	return rapid.Map(rapid.IntRange(lo-centre, hi-centre), func(k int) float64 { return float64(centre+k) / 100 })
}

// Halts generates halting probabilities in [0.05, 0.9], which shrink towards 0.5.
func Halts() *rapid.Generator[float64] {
	return rapid.OneOf(hundredths(5, 50, 90), hundredths(5, 20, 50))
}

// Couplings generates every built-in coupling, with any arguments. They shrink
// towards the paper's.
func Couplings() *rapid.Generator[qgrf.Coupling] {
	return rapid.Custom(func(t *rapid.T) qgrf.Coupling {
		all := append([]qgrf.Coupling{qgrf.Antithetic{}, qgrf.Offset{}}, qgrf.Couplings()...)
		c := rapid.SampledFrom(all).Draw(t, "kind")
		switch c.(type) {
		case qgrf.Offset:
			return qgrf.Offset{Delta: hundredths(0, 25, 100).Draw(t, "offset"), Group: rapid.IntRange(2, 6).Draw(t, "group")}
		case qgrf.Quantile:
			bins := []int{0, 1, 2, 3, 4, 5}[:rapid.IntRange(1, 6).Draw(t, "bins")]
			c, _ = qgrf.NewQuantile(rapid.Permutation(bins).Draw(t, "permutation")) // It is one.
		}
		return c
	})
}

// Kernels generates every family of kernel, from short range to long: σ up to 10, and times up to 20. They shrink
// towards the paper's.
func Kernels() *rapid.Generator[qgrf.Kernel] {
	// The paper's family comes twice, so that a hundred cases have many at each range.
	sigmas := rapid.OneOf(hundredths(5, 50, 100), rapid.SampledFrom([]float64{3, 5, 10, 2.6, 7, 4}), hundredths(101, 150, 250))
	return rapid.Custom(func(t *rapid.T) qgrf.Kernel {
		x := hundredths(5, 50, 95).Draw(t, "parameter")
		sigma := sigmas.Draw(t, "range")
		order := 2 + rapid.IntRange(-1, 3).Draw(t, "order")
		return rapid.SampledFrom([]qgrf.Kernel{
			qgrf.Laplacian(sigma, 2), qgrf.Laplacian(sigma, order), qgrf.Resolvent(x, order), qgrf.Diffusion(2 * sigma),
			qgrf.RandomWalk(2/x, order), qgrf.Cosine(0.8 * x), qgrf.PowerSeries([]float64{1, x, -0.3, 0, 0.2, x}[:order+1]...),
		}).Draw(t, "family")
	})
}

// PaperKernels generates the paper's two kernels.
func PaperKernels() *rapid.Generator[qgrf.Kernel] {
	return rapid.Custom(func(t *rapid.T) qgrf.Kernel {
		x := hundredths(5, 50, 95).Draw(t, "parameter")
		return rapid.SampledFrom([]qgrf.Kernel{qgrf.Laplacian(x, 2), qgrf.Resolvent(x, 2)}).Draw(t, "family")
	})
}

// PaperWalks generates the paper's estimators, with any offset coupling, p, m and transition.
func PaperWalks() *rapid.Generator[qgrf.Walks] {
	offsets := Couplings().Filter(func(c qgrf.Coupling) bool {
		_, isOffset := qgrf.AsOffset(c, 0.5)
		return isOffset
	})
	return rapid.Custom(func(t *rapid.T) qgrf.Walks {
		return qgrf.Walks{
			Halt:       Halts().Draw(t, "p"),
			Count:      2 + rapid.IntRange(-1, 10).Draw(t, "m"),
			Coupling:   offsets.Draw(t, "coupling"),
			Transition: rapid.SampledFrom([]qgrf.Transition{qgrf.Uniform, qgrf.Weighted}).Draw(t, "transition"),
		}
	})
}

// AllWalks generates every combination of coupling, transition, repelling, exact hops and
// halting that suits every kernel. Reinforced walks are left out too: their variance has no bound.
func AllWalks() *rapid.Generator[qgrf.Walks] {
	return rapid.Custom(func(t *rapid.T) qgrf.Walks {
		walks := PaperWalks().Draw(t, "walks")
		walks.Coupling = Couplings().Draw(t, "coupling")
		walks.Repel = rapid.IntRange(0, 3).Draw(t, "repel") == 3
		walks.ExactHops = rapid.IntRange(0, 3).Draw(t, "hops")
		walks.AutoHalt = rapid.IntRange(0, 2).Draw(t, "auto") == 2
		if walks.AutoHalt {
			walks.Halt = 0
		}
		return walks
	})
}

// NaturalWalks is AllWalks with natural steps, which decline kernels that are not normalised.
func NaturalWalks() *rapid.Generator[qgrf.Walks] {
	return rapid.Map(AllWalks(), func(walks qgrf.Walks) qgrf.Walks {
		walks.Transition = qgrf.Natural
		return walks
	})
}

// generatedSamples is few enough that some thousands of cases run in a minute.
const generatedSamples = 2000

// kernelTries is how often a kernel is drawn for an estimator that declines some. One that takes a
// single family and order gets it about once in 20 draws.
const kernelTries = 100

// CasesWith generates cases from their parts, with any seed, for estimators of any kind. A kernel is tested as it was drawn. One that
// the estimator declines is drawn again. Each case takes 2000 samples, so that many can run.
func CasesWith[E qgrf.Estimator](
	graph *rapid.Generator[*graphs.Graph],
	kernels *rapid.Generator[qgrf.Kernel],
	estimators *rapid.Generator[E],
) *rapid.Generator[Case] {
	return rapid.Custom(func(t *rapid.T) Case {
		p := qgrf.Problem{Graph: graph.Draw(t, "graph"), Kernel: kernels.Draw(t, "kernel"), Seed: rapid.Uint64().Draw(t, "seed")}
		e := estimators.Draw(t, "estimator")
		for try := 1; ; try++ {
			_, declined := qgrf.Prepare(t.Context(), p, qgrf.Fixed(e))
			if declined == nil {
				break
			}
			if try == kernelTries {
				t.Skipf("estimator %s declines this graph, or every kernel: %v", e.Name(), declined)
			}
			p.Kernel = kernels.Draw(t, "kernel")
		}
		c := CaseOf(p, e)
		c.Samples = generatedSamples
		return c
	})
}
