package props

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/statistics/bias"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// surveyOf draws every row so many times.
func surveyOf(t *testing.T, s *subject, first, last, draws int) *survey {
	t.Helper()
	nodes := make([]int, s.u.Len())
	for i := range nodes {
		nodes[i] = i
	}
	s.Samples = draws * len(nodes)
	v := &survey{subject: s, first: first, last: last}
	tu.Must(0, v.draw(t.Context(), nodes, 1))
	return v
}

// denseRow is what a survey should know of one row, from dense matrices.
type denseRow struct {
	weight, mean, direction []float64
	entries                 []evidence.Sum
	total, along            evidence.Sum
	size, largest, nonzeros float64
}

func denseRowOf(t *testing.T, v *survey, i int) (r denseRow) {
	n := v.u.Len()
	strength := func(x int) float64 { return floats.Norm(mat.Row(nil, x, tu.Weights(v.Graph)), 1) }
	for j, mean := range tu.Features(v.Graph, v.Kernel).RawRowView(i) {
		weight := math.Copysign(min(1, math.Sqrt(strength(j)/strength(i))), mean)
		r.weight = append(r.weight, weight)
		r.mean = append(r.mean, weight*mean)
		if j == i {
			mean -= v.series[0]
		}
		r.size += math.Abs(weight * mean)
	}

	r.entries, r.direction = make([]evidence.Sum, n), make([]float64, n)
	for k := range v.Repeats {
		f := tu.Must(v.own.Rows(t.Context(), uint64(k), i, i+1))
		r.nonzeros += float64(f.NNZ()) / float64(v.Repeats)
		residual := mat.Row(nil, 0, f)
		floats.Mul(residual, r.weight)
		floats.Sub(residual, r.mean)
		for j, x := range residual {
			r.entries[j].Observe(x)
		}
		r.total.Observe(floats.Sum(residual))
		r.largest = max(r.largest, floats.Norm(residual, math.Inf(1)), math.Abs(floats.Sum(residual)))
		if k < v.Repeats/4 {
			floats.Add(r.direction, residual)
		} else {
			r.along.Observe(floats.Dot(r.direction, residual))
		}
	}
	return r
}

func sameSum(t *testing.T, what string, got, want evidence.Sum) {
	t.Helper()
	fields := func(s evidence.Sum) []float64 {
		return []float64{s.Count, s.Total, s.Squares, s.Variance, s.Rare, s.Slack}
	}
	for k, field := range fields(got) {
		tu.Near(t, what, field, fields(want)[k], 1e-8)
	}
}

func TestSurveyOfUnknownTailsIsItsSums(t *testing.T) {
	t.Parallel()
	const draws = 40
	v := surveyOf(t, subjectOn(t, "signed", qgrf.PowerSeries(-3, 2, 0.5), plain{halt: 0.8}), 1, 2, draws)
	n := v.u.Len()
	unseen := make([]float64, n)
	floats.Span(unseen, 1e-12, 3e-11) // near rounding, so that both show
	var want []denseRow
	largest := 2.5 // the sum of the terms
	for i := range n {
		want = append(want, denseRowOf(t, v, i))
		largest = max(largest, want[i].largest)
	}
	v.complete(0, func(int) []float64 { return unseen })

	var squares, sizes, entrySquares float64
	for i, r := range want {
		got := v.Lines[i]
		rare := max(largest, linalg.Threshold(r.mean, max(1, r.nonzeros)))
		lost := 1e-12 * floats.Sum(r.mean)
		r.total.Slack = draws * lost
		for j, entry := range r.entries {
			missing := unseen[j] * math.Abs(r.weight[j])
			entry.TrustSpread(rare)
			entry.Slack = draws * (missing + lost)
			sameSum(t, "an entry", got.Entries[j], entry)
			r.total.Slack += draws * missing
			r.along.Slack += 0.75 * entry.Slack * math.Abs(r.direction[j])
			entrySquares += entry.Squares
		}
		r.total.TrustSpread(rare)
		r.along.TrustSpread(rare * floats.Norm(r.direction, math.Inf(1)))
		sameSum(t, "the total", got.Total, r.total)
		sameSum(t, "the part along the first draws", got.Along, r.along)
		tu.Near(t, "the entries in a draw", float64(got.Nonzeros)/draws, r.nonzeros, 1e-12)
		squares += r.total.Squares / draws
		sizes += r.size * r.size
	}
	tu.Near(t, "the mean square", v.Spread().MeanSquare, 1+squares/sizes, 1e-9)

	for carriers, want := range map[float64]bool{29: true, 31: false} {
		for _, r := range v.Lines {
			r.Largest = math.Sqrt(entrySquares / carriers)
		}
		if v.Spread().HeavyTailed != want {
			t.Errorf("with %v carriers, heavy is %v", carriers, !want)
		}
	}
}

func TestSurveyOfWalksHasProvedVariances(t *testing.T) {
	t.Parallel()
	const draws, pairs = 400, 2
	walks := qgrf.Walks{Halt: 0.5, Count: 2 * pairs, Coupling: qgrf.Antithetic{}}
	v := surveyOf(t, subjectOn(t, "kite", qgrf.PowerSeries(3, 2, 0.5), walks), 1, 2, draws)
	v.complete(0, nil)

	var want Resolution
	var whole evidence.Sum
	var wholeSize float64
	for i, got := range v.Lines {
		r := denseRowOf(t, v, i)
		variance := func(w []float64) float64 { return math.Pow(listedNorm(v.subject, 2, i, w), 2) / pairs }
		tu.Near(t, "the total", got.Total.Variance, draws*variance(r.weight), 1e-4)
		floats.Mul(r.direction, r.weight)
		tu.Near(t, "the part along", got.Along.Variance, 0.75*draws*variance(r.direction), 1e-4)
		unit := []float64{0, r.weight[1], 0, 0, 0}
		tu.Near(t, "an entry", got.Entries[1].Variance, draws*variance(unit), 1e-3)

		want.WorstRow = max(want.WorstRow, got.Total.Smallest(FalseAlarm/5, 0.5)/(draws*r.size))
		whole.Pool(1, got.Total)
		wholeSize += draws * r.size
	}
	tu.Near(t, "the worst row", resolutionOf(v).WorstRow, want.WorstRow, 1e-9)
	tu.Near(t, "the whole", resolutionOf(v).Whole, whole.Smallest(FalseAlarm, 0.5)/wholeSize, 1e-9)
}

// noiseless has the exact rows, each entry times a factor.
type noiseless func(i, j int) float64

func (noiseless) Name() string { return "noiseless" }

func (e noiseless) Prepare(_ context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	exact := tu.Features(p.Graph, p.Kernel)
	return qgrf.DrawFunc(func(row *qgrf.Row) error {
		for j, v := range exact.RawRowView(row.Node()) {
			if math.Abs(v) > 1e-13 {
				row.Add(j, v*e(row.Node(), j))
			}
		}
		return nil
	}), nil
}

// The places of the families of tests.
const (
	ofWhole = iota
	ofDegrees
	ofRows
	ofArcs
	ofEntries
	ofColumns
	ofPatterns
)

// TestFindingsHaveTheirPlaceAndSize plants exact faults on a tree with the degrees 1, 2 and 3.
func TestFindingsHaveTheirPlaceAndSize(t *testing.T) {
	t.Parallel()
	g := graphtest.FromTriples([][3]float64{{0, 1, 1}, {1, 2, 1}, {2, 3, 1}, {2, 4, 1}})
	for _, c := range []struct {
		step   int
		wrong  func(i, j int) bool
		factor float64
		family int
		tests  float64
		want   string
	}{
		{2, func(int, int) bool { return true }, 0.6, ofWhole, 1, "the sum of all rows is 40% too small"},
		{2, func(i, _ int) bool { return i != 2 }, 1.5, ofDegrees, 9, "the sum of the rows of degree 1 to 2 is 50% too large"},
		{2, func(i, _ int) bool { return i == 1 || i == 2 }, 1.5, ofDegrees, 9, "the sum of the rows of degree 2 to 3 is 50% too large"},
		{2, func(i, _ int) bool { return i == 3 }, 1.7, ofRows, 5, "row 3 is 70% too large"},
		{2, func(i, j int) bool { return i == 1 && j == 3 }, 3, ofEntries, 25, "the entry of row 1 at node 3 is 200% too large"},
		{2, func(_, j int) bool { return j == 4 }, 1.8, ofColumns, 5, "what lands at node 4 is 80% too large"},
		{3, func(_, j int) bool { return j == 4 }, 1.8, ofArcs, 8, "what steps from node 2 to node 4 is 80% too large"},
		{2, func(i, _ int) bool { return i == 3 }, 1.7, ofPatterns, 6, "the entries of row 3 are off by 70% of its norm"},
	} {
		e := noiseless(func(i, j int) float64 { return when(c.wrong(i, j), c.factor) })
		terms := append(make([]float64, c.step), 1)
		s := tu.Must(newSubject(t.Context(), CaseOf(qgrf.Problem{Graph: g, Kernel: qgrf.PowerSeries(terms...)}, e)))
		v := surveyOf(t, s, c.step, c.step, 1000)
		v.complete(0, nil)
		f := v.Test(FalseAlarm)[c.family]
		if f.Clearest != c.want {
			t.Errorf("found %q, want %q", f.Clearest, c.want)
		}
		tu.Near(t, c.want+": the level", f.Level*c.tests, FalseAlarm, 1e-12)
	}
}

// TestArcsShareTheEntries has two ways to each node of a square, which the test must tell apart.
// It makes only the steps from node 1 to node 2 twice what they should be.
func TestArcsShareTheEntries(t *testing.T) {
	t.Parallel()
	g := graphtest.FromTriples([][3]float64{{0, 1, 3}, {1, 2, 2}, {2, 3, 1}, {3, 0, 5}, {0, 2, 1}})
	u := tu.Normalised(g)
	var square mat.Dense
	square.Mul(u, u)
	e := noiseless(func(i, j int) float64 { return when(j == 2, 1+u.At(i, 1)*u.At(1, 2)/square.At(i, 2)) })
	s := tu.Must(newSubject(t.Context(), CaseOf(qgrf.Problem{Graph: g, Kernel: qgrf.PowerSeries(0, 0, 1)}, e)))
	v := surveyOf(t, s, 2, 2, 2000)
	v.complete(0, nil)
	if got, want := v.Test(FalseAlarm)[ofArcs].Clearest, "what steps from node 1 to node 2 is 100% too large"; got != want {
		t.Errorf("found %q, want %q", got, want)
	}
}

func TestFindingsCountTheirLike(t *testing.T) {
	t.Parallel()
	e := noiseless(func(i, j int) float64 { return when(i == j && i < 3, 3) })
	v := surveyOf(t, subjectOn(t, "cycle:6", qgrf.PowerSeries(1, 1), e), 1, 1, 200)
	v.complete(0, nil)
	tu.WantError(t, tu.Second(v.findBias()), "(2 more like it)", "over 200 draws")
}

func TestBandsOfSteps(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		first  int
		growth float64
		want   int
	}{{6, 1, 1}, {9, 1, 4}, {20, 1.3, 4}, {20, 1.4, 3}, {20, 5, 1}} { // 1.3⁴ < 3 < 1.4⁴
		if got := bandWidth(c.first, c.growth); got != c.want {
			t.Errorf("%+v has the width %d", c, got)
		}
	}
	// Node 1 has three arcs, and 6 of its strength of 9 is on one.
	g := graphtest.FromTriples([][3]float64{{0, 1, 1}, {1, 2, -6}, {1, 3, 2}})
	tu.Near(t, "the unevenness", unevenness(g), 2, 1e-12)
}

// TestStepsOfANoiselessEstimator has no growth, so each band is as wide as it may be.
func TestStepsOfANoiselessEstimator(t *testing.T) {
	t.Parallel()
	s := subjectOn(t, "path:2", qgrf.Laplacian(10, 2), noiseless(func(int, int) float64 { return 1 }))
	s.Samples = 500
	search := newRowSearch(s, []int{0, 1})
	tu.Must(0, search.testSteps(t.Context()))
	var lasts []int
	for _, band := range search.power.Steps {
		lasts = append(lasts, band.Last)
	}
	if want := []int{1, 2, 3, 4, 5, 6, 9, 14, 21, 32}; !slices.Equal(lasts, want) {
		t.Errorf("the bands end at %v, want %v", lasts, want)
	}
	// A rare event is all the mass of a band, and that from 22 to 32 has the most.
	gain := 100.0 / 101
	tu.Near(t, "the rarest event", search.rareInOwn, math.Pow(gain, 22)-math.Pow(gain, 33), 1e-9)
}

func TestNearMissesAreRepeated(t *testing.T) {
	t.Parallel()
	c := subjectOn(t, "path:2", qgrf.PowerSeries(1, 1), qgrf.PaperWalks()).Case
	c.Samples = 15
	first, err := searchForBias(t.Context(), c)
	if err == nil || first.Kernel.Whole > 0.75 {
		t.Fatalf("the first run is no near miss: %v", first)
	}
	got := tu.Must(Bias(t.Context(), c))
	c.Samples *= 9
	if want := tu.Must(searchForBias(t.Context(), c)); got.Kernel != want.Kernel {
		t.Errorf("got %v, want %v", got.Kernel, want.Kernel)
	}
}

func TestRowsShareTheDraws(t *testing.T) {
	t.Parallel()
	// With p = 1/2 a walker costs 1.25, and a row 1 more. So these cost up to, 16 times and far over the usual.
	for walks, want := range map[int]int{8: 20_000, 204: 5000, 10_000: 2500} {
		s := subjectOn(t, "path:2", qgrf.Laplacian(0.1, 2), qgrf.Walks{Halt: 0.5, Count: walks, Coupling: qgrf.IID{}})
		if got := s.drawsPerRow(10, 2); got != want {
			t.Errorf("%d walks are drawn %d times, want %d", walks, got, want)
		}
	}
	for degree, want := range []int{0, 1, 2, 3, 3, 4, 4, 4, 4, 5} {
		if got := bias.DegreeClass(degree); got != want {
			t.Errorf("the degree %d is in class %d, want %d", degree, got, want)
		}
	}
}

// recorder notes the ensembles that it is asked for.
type recorder struct {
	production
	asked []uint64
}

func (r *recorder) Row(_ context.Context, ensemble uint64, _ int) ([]int32, []float64, error) {
	r.asked = append(r.asked, ensemble)
	return nil, nil, nil
}

// TestForeignRowsHaveTheirOwnEnsembles matters because only ensembles are promised to be independent.
func TestForeignRowsHaveTheirOwnEnsembles(t *testing.T) {
	t.Parallel()
	s, r := subjectOn(t, "path:3", qgrf.Laplacian(0.1, 2), qgrf.PaperWalks()), new(recorder)
	s.Sampler, s.sampler = r, r
	for ensemble := range uint64(2) {
		tu.Must(0, s.drawRows(t.Context(), ensemble, []int{0, 1, 2}, func(int, []int32, []float64) {}))
	}
	tu.Must(s.estimates(t.Context(), 0, 1, 2))
	if want := []uint64{0, 1, 2, 3, 4, 5, 0, 1, 2, 3}; !slices.Equal(r.asked, want) {
		t.Errorf("the ensembles are %v, want %v", r.asked, want)
	}
}
