package audit_test

import (
	"context"
	"flag"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/bench/audit"
	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/files/npz"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

var seeds = flag.Int("audit.seeds", tu.Repeats(60, 200), "how many audits of a correct sampler must pass")

// maker returns sample t, from a correct sampler.
type maker func(s *qgrf.Sampler, t uint64) mat.Matrix

func features(s *qgrf.Sampler, t uint64) *mat.Dense {
	f := tu.Must(s.Features(context.Background(), t))
	n, _ := f.Dims()
	m := mat.NewDense(n, n, nil)
	for i := range n {
		nodes, values := f.Row(i)
		for k, j := range nodes {
			m.Set(i, int(j), values[k])
		}
	}
	return m
}

func featuresTimes(factor float64) maker {
	return func(s *qgrf.Sampler, t uint64) mat.Matrix {
		m := features(s, t)
		m.Scale(factor, m)
		return m
	}
}

func product(s *qgrf.Sampler, left, right uint64) *mat.Dense {
	var k mat.Dense
	k.Mul(features(s, left), features(s, right).T())
	return &k
}

func sample(s *qgrf.Sampler, of audit.Target, t uint64) *mat.Dense {
	if of == audit.Features {
		return features(s, t)
	}
	return product(s, 2*t, 2*t+1)
}

func run(t *testing.T, p qgrf.Problem, e, claimed qgrf.Estimator, of audit.Target, count uint64, draw maker) *audit.Report {
	t.Helper()
	s, a := tu.Must(qgrf.Prepare(t.Context(), p, e)), tu.Must(audit.New(t.Context(), p, claimed, of))
	for k := range count {
		tu.Must(0, a.Add(draw(s, k)))
	}
	return tu.Must(a.Report(t.Context()))
}

func on(name string, k qgrf.Kernel) qgrf.Problem {
	return qgrf.Problem{Graph: graphtest.Named(name), Kernel: k, Threads: 1}
}

func TestCorrectSamplersPass(t *testing.T) {
	walks := qgrf.PaperWalks()
	cases := []struct {
		p qgrf.Problem
		e qgrf.Estimator
	}{
		{on("karate", qgrf.Laplacian(0.1, 2)), walks}, {on("karate", qgrf.Laplacian(0.7, 2)), walks.Independent()}, {on("tree:31", qgrf.Diffusion(1)), walks},
		{on("path:20", qgrf.Laplacian(1, 2)), walks}, {on("grid:5:5", qgrf.Laplacian(3, 2)), qgrf.Sparse{Nonzeros: 6, Of: qgrf.Thinned{Work: 200}}},
	}
	for seed := range *seeds {
		c, of := cases[seed%len(cases)], []audit.Target{audit.Features, audit.Kernel}[seed%2]
		c.p.Seed = uint64(seed)
		r := run(t, c.p, c.e, c.e, of, []uint64{30, 100, 200}[seed%3], func(s *qgrf.Sampler, k uint64) mat.Matrix { return sample(s, of, k) })
		if r.Verdict != audit.Consistent {
			t.Errorf("seed %d: %s", seed, report.Audit("", r).Text())
		}
	}
}

var odd = flag.Int("audit.odd", tu.Repeats(40, 150), "how many audits of correct samplers on awkward problems must not find a bias")

// awkward returns a graph whose weights may span many orders and both signs, a kernel of
// any range, and an estimator that may not suit either.
func awkward(seed uint64) (qgrf.Problem, qgrf.Estimator) {
	r := rand.New(rand.NewPCG(seed, 0))
	base := graphtest.Named([]string{"karate", "star:30", "grid:4:6", "path:16", "complete:12", "tree:31", "ba:40:1"}[r.IntN(7)])
	orders, signed := []float64{0, 0, 1, 4, 16}[r.IntN(5)], r.IntN(5) == 0
	var triples [][3]float64
	for e := range base.Edges() {
		w := math.Pow(10, orders*r.Float64())
		if signed && r.IntN(2) == 0 {
			w = -w
		}
		triples = append(triples, [3]float64{float64(e.From), float64(e.To), w})
	}
	kernels := []qgrf.Kernel{
		qgrf.Laplacian(0.01, 2), qgrf.Laplacian(0.3, 2), qgrf.Laplacian(1.3, 2), qgrf.Laplacian(3, 2), qgrf.Diffusion(2), qgrf.Diffusion(10), qgrf.Diffusion(50),
		qgrf.Resolvent(0.5, 2), qgrf.Resolvent(0.9, 2), qgrf.RandomWalk(2, 3), qgrf.RandomWalk(2, 8), qgrf.Cosine(math.Pi / 4),
	}
	walks := qgrf.PaperWalks()
	walks.Count, walks.Halt, walks.AutoHalt = []int{2, 8}[r.IntN(2)], []float64{0.1, 0.5}[r.IntN(2)], r.IntN(2) == 0
	walks.ExactHops = r.IntN(4) / 3
	estimators := []qgrf.Estimator{
		walks, walks, walks, qgrf.Thinned{Work: 7}, qgrf.Thinned{Work: 100}, qgrf.Sparse{Nonzeros: 3, Of: walks},
		qgrf.Sparse{Nonzeros: 1, Of: qgrf.Thinned{Work: 20}}, qgrf.Stitched{Of: walks, Degree: 2},
	}
	return qgrf.Problem{Graph: graphtest.FromTriples(triples), Kernel: kernels[r.IntN(len(kernels))], Seed: seed, Threads: 1}, estimators[r.IntN(len(estimators))]
}

func TestRareWalksAreNoBias(t *testing.T) {
	verdicts := map[audit.Verdict]int{}
	for seed := range uint64(*odd) {
		p, e := awkward(seed)
		if tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, e)).TrialTails(t.Context())).Infinite {
			continue // TestInconclusive has those.
		}
		of := []audit.Target{audit.Features, audit.Kernel}[seed%2]
		r := run(t, p, e, e, of, []uint64{20, 50, 200}[seed%3], func(s *qgrf.Sampler, k uint64) mat.Matrix { return sample(s, of, k) })
		if verdicts[r.Verdict]++; r.Verdict == audit.Biased {
			t.Errorf("seed %d: %s", seed, report.Audit("", r).Text())
		}
	}
	if t.Log(verdicts); verdicts[audit.Consistent] < *odd/3 {
		t.Error("too few audits reach a verdict")
	}
}

// TestRareLossesAreNoBias has a diagonal that is a little too high in nearly every sample,
// and is dropped from the rest.
func TestRareLossesAreNoBias(t *testing.T) {
	p, e := on("karate", qgrf.Laplacian(0.01, 2)), qgrf.Sparse{Nonzeros: 1, Of: qgrf.Thinned{Work: 3}}
	for p.Seed = range uint64(5) {
		if r := run(t, p, e, e, audit.Features, 40, func(s *qgrf.Sampler, k uint64) mat.Matrix { return features(s, k) }); r.Verdict == audit.Biased {
			t.Error(report.Audit("", r).Text())
		}
	}
}

// TestFaultsShowThroughRareWalks has weights that hide part of the mean from any sampler.
func TestFaultsShowThroughRareWalks(t *testing.T) {
	var triples [][3]float64
	for e := range graphtest.Named("karate").Edges() {
		triples = append(triples, [3]float64{float64(e.From), float64(e.To), math.Pow(10, float64(len(triples)%7))})
	}
	p, e := qgrf.Problem{Graph: graphtest.FromTriples(triples), Kernel: qgrf.Laplacian(1, 2), Threads: 1}, qgrf.Thinned{Work: 30}
	for _, factor := range []float64{0.5, 2} {
		r := run(t, p, e, e, audit.Features, 100, featuresTimes(factor))
		if !slices.Equal(r.Causes, []audit.Cause{audit.Scale}) {
			t.Errorf("a factor of %v: %s", factor, report.Audit("", r).Text())
		}
	}
}

// cut is the paper's walk with p = 1/2, which never goes beyond some steps.
type cut struct {
	steps int
	u     *qgrf.Matrix
	f     func(int) float64
}

func (c cut) Name() string { return "cut" }

func (c cut) Prepare(ctx context.Context, p qgrf.Problem) (_ qgrf.Drawer, err error) {
	c.f = p.Kernel.Series()
	c.u, err = p.U(ctx)
	return c, err
}

func (c cut) Draw(row *qgrf.Row) error {
	for range 8 {
		for x, load, k := row.Node(), 1.0/8, 0; k <= c.steps; k++ {
			if row.Add(x, load*c.f(k)); row.Rand().Float64() < 0.5 {
				break
			}
			nodes, values := c.u.Row(x)
			at := row.Rand().IntN(len(nodes))
			x, load = int(nodes[at]), load*values[at]*float64(len(nodes))*2
		}
	}
	return nil
}

func TestFaultsAreNamed(t *testing.T) {
	walks := qgrf.PaperWalks().Independent()
	cases := []struct {
		graph string
		sigma float64
	}{{"karate", 0.7}, {"regular:20:3", 0.1}, {"karate", 0.1}, {"grid:4:8", 0.7}}
	for _, c := range cases[:tu.Repeats(1, len(cases))] {
		name, sigma := c.graph, c.sigma
		for _, of := range []audit.Target{audit.Features, audit.Kernel} {
			p := on(name, qgrf.Laplacian(sigma, 2))
			plain := func(s *qgrf.Sampler, k uint64) mat.Matrix { return sample(s, of, k) }
			scaled := func(m *mat.Dense) mat.Matrix { m.Scale(math.Pow(1+sigma*sigma, 2), m); return m }
			check := func(e qgrf.Estimator, draw maker, want ...audit.Cause) {
				if r := run(t, p, e, walks, of, 300, draw); r.Verdict != audit.Biased || !slices.Equal(r.Causes, want) {
					t.Errorf("%s: want %v, got %s", name, want, report.Audit("", r).Text())
				}
			}
			check(walks, func(s *qgrf.Sampler, k uint64) mat.Matrix { return scaled(sample(s, of, k)) }, audit.Scale)
			check(cut{steps: 1}, plain, audit.Truncated)
			check(cut{steps: 2}, plain, audit.Truncated)
			check(walks, func(s *qgrf.Sampler, k uint64) mat.Matrix {
				m := sample(s, of, k)
				order := rand.New(rand.NewPCG(1, 1)).Perm(p.Graph.NumNodes())
				m.PermuteRows(order, false)
				m.PermuteCols(order, false)
				return m
			}, audit.Order)
			if of == audit.Kernel {
				check(walks, func(s *qgrf.Sampler, k uint64) mat.Matrix { return product(s, k, k) }, audit.Diagonal)
				if sigma > 0.1 || name == "karate" { // With even degrees, so small an excess looks like more of the factor.
					check(walks, func(s *qgrf.Sampler, k uint64) mat.Matrix { return scaled(product(s, k, k)) }, audit.Scale, audit.Diagonal)
				}
				check(walks, func(s *qgrf.Sampler, k uint64) mat.Matrix { return features(s, k) }, audit.Mistaken)
			}
		}
	}
}

func TestNumbersAreRight(t *testing.T) {
	p, walks := on("karate", qgrf.Laplacian(0.3, 2)), qgrf.PaperWalks()
	r := run(t, p, walks, walks, audit.Features, 1000, func(s *qgrf.Sampler, k uint64) mat.Matrix { return features(s, k) })
	if math.Abs(*r.RelMSE-*r.Exact.Antithetic) > 5**r.RelMSEStdErr || *r.Exact.IID <= *r.Exact.Antithetic || *r.Floor >= *r.FeatureError {
		t.Error(report.Audit("", r).Text())
	}
	for factor, want := range map[float64]audit.Verdict{1 - 1.5**r.SmallestBias: audit.Biased, 1 + 1.5**r.SmallestBias: audit.Biased} {
		if got := run(t, p, walks, walks, audit.Features, 1000, featuresTimes(factor)); got.Verdict != want {
			t.Errorf("a factor of %v is %s", factor, got.Verdict)
		}
	}
}

func TestInconclusive(t *testing.T) {
	walks := qgrf.PaperWalks()
	for want, c := range map[string]struct {
		sigma        float64
		count, cycle uint64
	}{"too few": {0.1, 5, 5}, "repeated": {0.1, 100, 50}, "heavy": {3, 100, 100}} {
		r := run(t, on("karate", qgrf.Laplacian(c.sigma, 2)), walks, walks, audit.Features, c.count, func(s *qgrf.Sampler, k uint64) mat.Matrix { return features(s, k%c.cycle) })
		if r.Verdict != audit.Inconclusive || !strings.Contains(r.Reason, want) || r.SmallestBias != nil {
			t.Errorf("want %s, got %+v", want, r)
		}
	}
}

func TestNoiseIsNoPass(t *testing.T) {
	walks, noise := qgrf.PaperWalks(), rand.New(rand.NewPCG(1, 2))
	r := run(t, on("path:4", qgrf.Laplacian(0.1, 2)), walks, walks, audit.Features, 100, func(s *qgrf.Sampler, k uint64) mat.Matrix {
		m := features(s, k)
		m.Apply(func(_, _ int, v float64) float64 { return v + 50*noise.NormFloat64() }, m)
		return m
	})
	if r.Verdict != audit.Inconclusive || !strings.Contains(r.Reason, "too few for their spread") {
		t.Error(report.Audit("", r).Text())
	}
}

func TestRootsWithABranchPoint(t *testing.T) {
	walks := qgrf.PaperWalks()
	walks.AutoHalt = true
	for _, k := range []qgrf.Kernel{qgrf.Cosine(math.Pi / 4), qgrf.RandomWalk(2, 3)} {
		for factor, want := range map[float64][]audit.Cause{1: nil, 1.2: {audit.Scale}} { // The tails may be too heavy for a pass.
			r := run(t, on("karate", k), walks, walks, audit.Features, 200, featuresTimes(factor))
			if !slices.Equal(r.Causes, want) {
				t.Errorf("a factor of %v: %s", factor, report.Audit("", r).Text())
			}
		}
	}
}

func TestBadSamples(t *testing.T) {
	fresh := func() *audit.Audit {
		return tu.Must(audit.New(t.Context(), on("path:2", qgrf.Diffusion(1)), qgrf.PaperWalks(), audit.Kernel))
	}
	file := func(m *mat.Dense) string {
		var b strings.Builder
		tu.Must(0, npz.WriteDense(&b, m))
		return b.String()
	}
	good := file(mat.NewDense(2, 2, nil))
	tu.WantError(t, tu.Second(fresh().Report(t.Context())), "no samples")
	tu.WantError(t, fresh().AddFile(t.Context(), t.TempDir()), "holds no file")
	for text, want := range map[string]string{
		file(mat.NewDense(3, 3, nil)):                            "its shape is [3 3]",
		file(mat.NewDense(2, 2, []float64{0, math.NaN(), 0, 0})): "sample 1 has NaN at row 0 and column 1",
		good[:len(good)-1]:                                       "truncated",
		good + good:                                              "more data follows",
		strings.Replace(good, "'<f8'", "'|O' ", 1):               "a pickle of Python objects",
		"%%MatrixMarket matrix coordinate real general\n2 3 0\n": "2 × 3",
		"1 0\n0 1\n": "not a .npy",
	} {
		tu.WantError(t, fresh().AddFile(t.Context(), fileOf(t, strings.NewReader(text))), want)
	}
}

// TestSamplesAreJudgedByTheirOwnTails has stand-ins that are noisier than the samples, or have no variance at all.
func TestSamplesAreJudgedByTheirOwnTails(t *testing.T) {
	t.Parallel()
	for _, sigma := range []float64{1.5, 3} {
		p := on("karate", qgrf.Laplacian(sigma, 2))
		for factor, want := range map[float64]audit.Verdict{1: audit.Consistent, 0.98: audit.Biased} {
			r := run(t, p, qgrf.Thinned{Work: 300}, qgrf.PaperWalks(), audit.Features, 200, featuresTimes(factor))
			if r.Verdict != want {
				t.Errorf("at σ = %v the factor %v is %s: %s", sigma, factor, r.Verdict, r.Reason)
			}
		}
	}
}

// TestAFaultByRowHasNoUsualCause scales the rows by factors whose mean is that of a constant one.
func TestAFaultByRowHasNoUsualCause(t *testing.T) {
	t.Parallel()
	p := on("karate", qgrf.Laplacian(1, 2))
	byRow := func(s *qgrf.Sampler, trial uint64) mat.Matrix {
		f := features(s, trial)
		f.Apply(func(i, _ int, v float64) float64 { return v * (0.99 + 0.006*float64(i%3-1)) }, f)
		return f
	}
	for _, count := range []uint64{200, 800} {
		r := run(t, p, qgrf.PaperWalks(), qgrf.PaperWalks(), audit.Features, count, byRow)
		if r.Verdict != audit.Biased || len(r.Causes) != 1 || r.Causes[0] != audit.Unknown {
			t.Errorf("%d samples are %s, with %q", count, r.Verdict, r.Details)
		}
	}
}

func TestAnInconclusiveAuditKeepsItsTable(t *testing.T) {
	t.Parallel()
	r := run(t, on("karate", qgrf.Laplacian(3, 2)), qgrf.PaperWalks(), qgrf.PaperWalks(), audit.Features, 100, featuresTimes(1))
	first := r.ByHop[0]
	if r.Verdict != audit.Inconclusive || !strings.Contains(r.Reason, "our own sampler") || r.SmallestBias != nil || first.Significant || first.Reason == "" {
		t.Errorf("got %+v", r)
	}
	if text := report.Audit("karate", r).Text(); !strings.Contains(text, "Relative bias by hop distance") || strings.Contains(text, "claimed") {
		t.Errorf("the report is\n%s", text)
	}
}

// fileOf returns the path of a new file with some content.
func fileOf(t *testing.T, content io.Reader) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "samples")
	tu.Must(0, os.WriteFile(path, tu.Must(io.ReadAll(content)), 0o600))
	return path
}
