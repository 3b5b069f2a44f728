package bias

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/algebra/kernel"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

type dense struct{ *mat.Dense }

func (d dense) Apply(_ context.Context, dst, x []float64) error {
	mat.NewVecDense(len(dst), dst).MulVec(d, mat.NewVecDense(len(x), x))
	return nil
}

var spec = kernel.New(kernel.Laplacian, 2, 1) // Its series starts at 1/2.

// surveyOf returns the survey of estimates that are the kernel with each entry changed, and those estimates.
func surveyOf(t *testing.T, graph string, trials int, change func(i, j int, v float64) float64) (*Estimates, []*mat.Dense) {
	t.Helper()
	g := graphtest.Named(graph)
	exact := tu.Kernel(g, spec)
	s := tu.Must(NewEstimates(t.Context(), g.Adjacency(), spec, dense{exact}))
	var drawn []*mat.Dense
	tu.Must(0, s.Draw(t.Context(), trials, func(uint64) (Operator, error) {
		estimate := new(mat.Dense)
		estimate.Apply(change, exact)
		drawn = append(drawn, estimate)
		return dense{estimate}, nil
	}))
	return s, drawn
}

func TestSurveyIsItsSums(t *testing.T) {
	const trials, rare, declared, missing = 40, 0.3, 1e-3, 1e-4
	rng := rand.New(rand.NewPCG(1, 1))
	s, drawn := surveyOf(t, "signed", trials, func(_, _ int, v float64) float64 { return v + 0.01*rng.NormFloat64() })
	s.Bound(Tails{Rare: rare, Variance: declared, Unseen: func(z []float64) []float64 { return floats.ScaleTo(make([]float64, len(z)), missing, z) }})

	g := graphtest.Named("signed")
	exact, weights := tu.Kernel(g, spec), mat.NewDense(5, 5, nil)
	strength := func(i int) float64 { return floats.Norm(mat.Row(nil, i, tu.Weights(g)), 1) }
	weights.Apply(func(i, j int, _ float64) float64 {
		return math.Copysign(math.Sqrt(min(strength(i)/strength(j), strength(j)/strength(i))), exact.At(i, j))
	}, weights)
	var wholes, diagonals, thirdRows []float64
	var direction, residual, weighted mat.Dense
	direction.ReuseAs(5, 5)
	along := 0.0
	for k, estimate := range drawn {
		residual.Sub(estimate, exact)
		residual.MulElem(&residual, weights)
		wholes, diagonals = append(wholes, mat.Sum(&residual)), append(diagonals, residual.Trace())
		thirdRows = append(thirdRows, mat.Sum(residual.RowView(2)))
		if k < trials/4 {
			direction.Add(&direction, &residual)
		} else {
			along += floats.Dot(direction.RawMatrix().Data, residual.RawMatrix().Data)
		}
	}
	weighted.MulElem(exact, weights)
	tu.Near(t, "the whole", s.whole.Total, floats.Sum(wholes), 1e-9)
	tu.Near(t, "its size", s.whole.size, mat.Sum(&weighted)-5*0.25, 1e-9)
	tu.Near(t, "its declared variance", s.whole.Variance, trials*declared*25, 1e-9)
	tu.Near(t, "its slack", s.whole.Slack, trials*5*missing, 1e-6)
	tu.Near(t, "the diagonal's squares", s.diagonal.Squares, floats.Dot(diagonals, diagonals), 1e-9)
	tu.Near(t, "a row's variance", s.rows[2].Variance, trials*max(declared, 2*stat.PopVariance(thirdRows, nil)), 1e-9)
	tu.Near(t, "the part along the first trials", s.along.Total, along, 1e-9)
	tu.Near(t, "its rare events", s.along.Rare, rare*floats.Norm(direction.RawMatrix().Data, math.Inf(1)), 1e-9)
	tu.Near(t, "its slack", s.along.Slack, 0.75*trials*missing*floats.Norm(mat.Col(nil, 0, diagonalOf(&direction)), 1), 1e-6)
	whole, _ := s.Resolution(1e-3, 0.5)
	tu.Near(t, "the resolution", whole, s.whole.Smallest(5e-4, 0.5)/trials/s.whole.size, 1e-9)
}

func diagonalOf(m *mat.Dense) *mat.VecDense {
	n, _ := m.Dims()
	v := mat.NewVecDense(n, nil)
	for i := range n {
		v.SetVec(i, m.At(i, i))
	}
	return v
}

// TestFindingsHaveTheirPlaceAndSize makes some entries 30% too large. On a cycle of 6, 61% of K is off the diagonal.
func TestFindingsHaveTheirPlaceAndSize(t *testing.T) {
	for want, c := range map[string]struct {
		graph string
		wrong func(i, j int) bool
	}{
		"":                                   {"cycle:6", func(int, int) bool { return false }},
		"the sum of all of K is 18% too":     {"cycle:6", func(i, j int) bool { return i != j }},
		"the diagonal of K is 30% too large": {"cycle:6", func(i, j int) bool { return i == j }},
		"row 2 of K is 30% too large":        {"cycle:6", func(i, _ int) bool { return i == 2 }},
		"column 4 of K is 30% too large":     {"cycle:6", func(_, j int) bool { return j == 4 }},
		"every 16th column from 3 on of K is 30% too large": {"cycle:208", func(_, j int) bool { return j%16 == 3 }},
	} {
		s, _ := surveyOf(t, c.graph, 100, func(i, j int, v float64) float64 {
			if c.wrong(i, j) {
				return 1.3 * v
			}
			return v
		})
		s.Bound(Tails{Rare: 0.02})
		got, excess := s.Findings(1e-6, strconv.Itoa)
		if !strings.Contains(got, want) || (got == "") != (want == "") || (excess > 1) != (want != "") {
			t.Errorf("found %q, want %q", got, want)
		}
	}
}

// TestPatternHasItsSize moves weight from one neighbour on a cycle to the other, which changes no row's or column's sum.
func TestPatternHasItsSize(t *testing.T) {
	const nodes, moved = 6, 0.05
	s, _ := surveyOf(t, "cycle:6", 400, func(i, j int, v float64) float64 {
		switch (j - i + nodes) % nodes {
		case 1:
			return v + moved
		case nodes - 1:
			return v - moved
		}
		return v
	})
	s.Bound(Tails{Rare: 0.02})
	size := moved * math.Sqrt(2*nodes) / tu.Kernel(graphtest.Named("cycle:6"), spec).Norm(2)
	want := fmt.Sprintf("the entries of K are off by %.0f%% of their norm", 100*size)
	if got, _ := s.Findings(1e-6, strconv.Itoa); !strings.Contains(got, want) {
		t.Errorf("found %q, want %q", got, want)
	}
}

// TestSpread has one estimate in which a row is doubled, among estimates that are exact.
func TestSpread(t *testing.T) {
	entries := 0
	s, _ := surveyOf(t, "cycle:6", 10, func(i, _ int, v float64) float64 {
		if entries++; entries <= 36 && i == 0 {
			return 2 * v
		}
		return v
	})
	// A row of K sums to 1, of which the first term is 1/4.
	tu.Near(t, "the largest residual", s.Spread().Largest, 1, 1e-9)
	tu.Near(t, "the mean square", s.Spread().MeanSquare, 1+0.1/(6*0.75*0.75), 1e-9)
	if !s.Spread().HeavyTailed {
		t.Error("one trial carries all the spread, and that is not called heavy")
	}
}

// TestSlackIsWeightedAsTheEntriesAre has a star, whose hub has four times the strength of a leaf.
func TestSlackIsWeightedAsTheEntriesAre(t *testing.T) {
	const trials, missing, tolerance, weight = 8, 1e-4, 1e-3, 0.5
	s, exact := surveyOf(t, "star:5", trials, func(_, _ int, v float64) float64 { return v })
	s.Bound(Tails{Tolerance: tolerance, Unseen: func(z []float64) []float64 { return slices.Repeat([]float64{missing}, len(z)) }})
	tu.Near(t, "the slack from the hub to a leaf", s.columns[1].Entries[0].Slack, trials*weight*(missing+tolerance*exact[0].At(0, 1)), 1e-6)
}
