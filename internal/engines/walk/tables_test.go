package walk

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/internal/engines/random"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

// TestGeometricTable checks the fast inverse against the logarithm, in every cell.
func TestGeometricTable(t *testing.T) {
	for _, p := range []float64{1e-7, 0.001, 0.01, 0.1, 0.3, 0.5, 0.75, 0.9999} {
		var g inverse
		g.init(p)
		for cell := range uint64(len(g.cell)) {
			for _, within := range []uint64{1 << 20, 1 << 53, 1<<54 - 1<<20} {
				if r := cell<<(64-cellBits) | within; g.at(r) != g.invert(r) {
					t.Fatalf("p = %v, word %#x: the table has %d, and the logarithm %d", p, r, g.at(r), g.invert(r))
				}
			}
		}
	}
}

// TestAliasTable adds up the probabilities that a table implies.
func TestAliasTable(t *testing.T) {
	check := func(t rapid.TB, want []float64) {
		floats.Scale(1/floats.Sum(want), want)
		cells, got := make([]random.AliasCell, len(want)), make([]float64, len(want))
		random.FillAlias(cells, 10, slices.Clone(want), make([]uint32, len(want)))
		for k, cell := range cells {
			keep := float64(cell.Keep) / (1 << 32)
			got[k] += keep / float64(len(want))
			got[cell.Other-10] += (1 - keep) / float64(len(want))
		}
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1.0/(1<<32) }) {
			t.Errorf("the table gives %v, want %v", got, want)
		}
	}
	for _, weights := range [][]float64{{1}, {0.9, 1.05, 1.05}, {0.7, 0, 0.1, 0.2}, {1e-9, 0.25, 0.25, 0.25, 0.25 - 1e-9}} {
		check(t, weights)
	}
	rapid.Check(t, func(t *rapid.T) {
		check(t, rapid.SliceOfN(rapid.Float64Range(rapid.SampledFrom([]float64{1e-6, 0.8}).Draw(t, "least"), 1), 1, 20).Draw(t, "weights"))
	})
}

// TestLoadBoundIsABound matters because a low bound would silence the warning of
// infinite variance.
func TestLoadBoundIsABound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var b store.Builder
		n, weights := rapid.Int32Range(2, 8).Draw(t, "nodes"), rapid.SampledFrom([][]float64{{1}, {1, 0.1, 5}, {1, -2}}).Draw(t, "weights")
		for range 2 * n {
			b.Add(rapid.Int32Range(0, n-1).Draw(t, "from"), rapid.Int32Range(0, n-1).Draw(t, "to"), rapid.SampledFrom(weights).Draw(t, "weight"))
		}
		g, _, err := b.Build(int(n))
		p := Params{
			Kernel: kernel.New(rapid.SampledFrom([]kernel.Family{kernel.Laplacian, kernel.Resolvent}).Draw(t, "family"), 2, 0.8),
			Law:    kernel.Choice{Halt: 0.5}, Walks: 1, Coupling: func(float64) Coupling { return Coupling{} },
		}
		laws := []walkmat.StepLaw{walkmat.Uniform, walkmat.Weighted}
		if p.Kernel.Normalised() {
			laws = append(laws, walkmat.Natural)
		}
		p.Steps = rapid.SampledFrom(laws).Draw(t, "steps")
		e := tu.Must(New(t.Context(), tu.Must(g, err), p))
		radius := tu.Must(walkmat.NewLoad(g, tu.Must(p.Kernel.Matrix(t.Context(), g, 1)), p.Steps).Radius(t.Context()))
		if own := tu.Must(e.loadRadius(t.Context())); math.Abs(own-radius) > 1e-9 {
			t.Fatalf("the radius is %v, and by the shortcut %v", radius, own)
		}
		u := tu.Must(p.Kernel.Matrix(t.Context(), g, 1))
		chances := walkmat.NewChances(g, u, p.Steps)
		dense := mat.NewDense(int(n), int(n), nil)
		for x := range int(n) {
			for arc := u.Start[x]; arc < u.Start[x+1]; arc++ {
				dense.Set(x, int(g.Node[arc]), math.Pow(u.Val[arc], 4)/math.Pow(chances.From(x, arc), 3))
			}
		}
		var eigen mat.Eigen
		eigen.Factorize(dense, mat.EigenNone)
		want := 0.0
		for _, v := range eigen.Values(nil) {
			want = max(want, cmplx.Abs(v))
		}
		fourth := tu.Must(walkmat.FourthRadius(t.Context(), g, u, p.Steps))
		if math.Abs(fourth-want) > 1e-6*want || e.fourthBound() < want*(1-1e-9) {
			t.Fatalf("the fourth moment grows by %v, and not by %v or at most %v", want, fourth, e.fourthBound())
		}
	})
}

// TestMatchedTable checks the inverse of a matched law against its definition.
func TestMatchedTable(t *testing.T) {
	for _, k := range []kernel.Spec{kernel.New(kernel.Diffusion, 0, 30), kernel.New(kernel.Laplacian, 5, 4), kernel.New(kernel.Cosine, 0, math.Pi/4)} {
		law := tu.Must(k.MatchedLengths(k.Gain(), 1))
		var g inverse
		g.initFor(law)
		for r := uint64(1 << 37); r < math.MaxUint64-1<<50; r += min(r, 1<<50) {
			if u, length := float64(r)/(1<<64), g.at(r); law.Survival(length) < u || law.Survival(length+1) >= u {
				t.Fatalf("%v: the quantile %v has the length %d", k, u, length)
			}
		}
	}
}

// TestFourthBoundIsItsDefinition matters because a high bound costs a sparse eigenvalue.
func TestFourthBoundIsItsDefinition(t *testing.T) {
	// On the path 0–1–2 with weights 1 and 3, the strengths are 1, 4 and 3.
	var b store.Builder
	b.Add(0, 1, 1)
	b.Add(1, 2, 3)
	g, _, err := b.Build(3)
	p := Params{Kernel: kernel.New(kernel.Laplacian, 1, 2), Law: kernel.Choice{Halt: 0.5}, Walks: 1}
	p.Coupling = func(float64) Coupling { return Coupling{} }
	e := tu.Must(New(t.Context(), tu.Must(g, err), p))

	// The greatest row is the middle one. Its U² are gain² times 1/4 and 3/4, and the degrees multiply to 2.
	want := math.Pow(p.Kernel.Gain(), 4) * (1.0/16 + 9.0/16) * math.Pow(2, 1.5)
	if got := e.fourthBound(); math.Abs(got-want) > 1e-12 {
		t.Errorf("the bound is %v, want %v", got, want)
	}
}

// TestCarriedLengthsFollowTheTable matters because a user's coupling would be biased under any other law.
func TestCarriedLengthsFollowTheTable(t *testing.T) {
	const walkers, halt = 200_000, 0.4
	k := kernel.New(kernel.Diffusion, 0, 30)
	law := tu.Must(k.MatchedLengths(k.Gain(), 1))
	rng, lengths := rand.New(rand.NewPCG(1, 2)), make([]int, walkers)
	for w := range lengths {
		for rng.Float64() >= halt {
			lengths[w]++
		}
	}
	newLengthLaw(Coupling{}, law).carryOver(lengths, halt, random.Ensemble(1, 0))
	slices.Sort(lengths)
	for steps := 1; law.Survival(steps) > 0.001; steps++ {
		shorter, _ := slices.BinarySearch(lengths, steps)
		got, want := 1-float64(shorter)/walkers, law.Survival(steps)
		if stdErr := math.Sqrt(want * (1 - want) / walkers); math.Abs(got-want) > 5*stdErr+1.0/walkers {
			t.Errorf("%v of the walkers take %d steps or more, want %v", got, steps, want)
		}
	}
}
