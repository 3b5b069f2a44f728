package audit_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/bench/audit"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/files/mtx"
	"github.com/graphrf/qgrf/internal/files/npz"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// auditAs audits correct samples of one kernel, times a factor, as if they were of another.
func auditAs(t *testing.T, p qgrf.Problem, claimed qgrf.Kernel, of audit.Target, draw maker, prepare func(*audit.Audit) error) *audit.Report {
	t.Helper()
	walks := qgrf.PaperWalks().Independent()
	s := tu.Must(qgrf.Prepare(t.Context(), p, walks))
	p.Kernel = claimed
	a := tu.Must(audit.New(t.Context(), p, walks, of))
	if prepare != nil {
		tu.Must(0, prepare(a))
	}
	for k := range uint64(150) {
		tu.Must(0, a.Add(draw(s, k)))
	}
	return tu.Must(a.Report(t.Context()))
}

func wantCauses(t *testing.T, r *audit.Report, part string, want ...audit.Cause) {
	t.Helper()
	if !slices.Equal(r.Causes, want) || !strings.Contains(strings.Join(r.Details, " "), part) {
		t.Errorf("want %v with %q, got %s: %q", want, part, r.Verdict, r.Details)
	}
}

// TestConventionsAreExact has samplers that read their parameter in a usual way, so nothing is fitted.
func TestConventionsAreExact(t *testing.T) {
	t.Parallel()
	const radius = 1.8793852415718169 // of the path, 2·cos(π/9)
	for _, c := range []struct {
		truth, claimed qgrf.Kernel
		factor         float64
		want           string
	}{
		{qgrf.Laplacian(0.75, 2), qgrf.Laplacian(0.6, 2), 1 / 0.64, "--sigma 0.75 --scale 1.5625"},
		{qgrf.Laplacian(0.75, 2), qgrf.Laplacian(0.36, 2), 1, "--sigma 0.75"},
		{qgrf.Laplacian(0.5, 3), qgrf.Laplacian(0.25, 3), 1, "--kernel laplacian:3:0.5"},
		{qgrf.Laplacian(0.25, 2), qgrf.Laplacian(0.5, 2), 1, "--sigma 0.25"},
		{qgrf.Laplacian(1.0/3, 2), qgrf.Laplacian(0.5, 2), (1 + 1.0/9) / 1.25, "--sigma 0.333333333 --scale 0.888888889"},
		{qgrf.Resolvent(0.25*radius, 2), qgrf.Laplacian(0.5, 2), 1, "--kernel resolvent:2:0.46984631"},
		{qgrf.Resolvent(0.2*radius, 2), qgrf.Laplacian(0.5, 2), 0.8, "--kernel resolvent:2:0.375877048 --scale 0.8"},
		{qgrf.Resolvent(0.2*radius, 2), qgrf.Resolvent(0.2, 2), 1, "--kernel resolvent:2:0.375877048"},
		{qgrf.Resolvent(0.2, 2), qgrf.Resolvent(0.4, 2), 1, "--kernel resolvent:2:0.2"},
		{qgrf.Diffusion(0.4), qgrf.Diffusion(0.8), 1, "--kernel diffusion:0.4"},
		{qgrf.Diffusion(0.18), qgrf.Diffusion(0.6), 1, "--kernel diffusion:0.18"},
		{qgrf.PowerSeries(1, 0.3).WithRawWeights(), qgrf.PowerSeries(1, 0.3), 1, "--kernel series:1,0.3 --raw-weights"},
	} {
		r := auditAs(t, on("path:8", c.truth), c.claimed, audit.Features, featuresTimes(c.factor), nil)
		if wantCauses(t, r, "", audit.Parameter); r.Command != c.want {
			t.Errorf("%v as %v gives %q, want %q", c.truth, c.claimed, r.Details, c.want)
		}
	}
}

// TestParametersAreFitted has values that follow no convention.
func TestParametersAreFitted(t *testing.T) {
	t.Parallel()
	for truth, claimed := range map[qgrf.Kernel]qgrf.Kernel{
		qgrf.Laplacian(0.83, 2): qgrf.Laplacian(0.3, 2), qgrf.Resolvent(0.37, 2): qgrf.Laplacian(0.1, 2), qgrf.Diffusion(2.7): qgrf.Diffusion(1),
		qgrf.RandomWalk(3.3, 4): qgrf.RandomWalk(2, 4), qgrf.Cosine(0.5): qgrf.Cosine(0.2),
	} {
		r := auditAs(t, on("karate", truth), claimed, audit.Features, featuresTimes(1.7), nil)
		wantCauses(t, r, "was fitted", audit.Parameter)
		words := strings.FieldsFunc(r.Command, func(r rune) bool { return r == ' ' || r == ':' })
		if len(words) < 4 {
			continue
		}
		tu.Near(t, r.Command, tu.Must(strconv.ParseFloat(words[len(words)-3], 64)), truth.Param(), 0.03)
		tu.Near(t, r.Command, tu.Must(strconv.ParseFloat(words[len(words)-1], 64)), 1.7, 0.05)
	}
	// The series of exp(W/5), on weights that are not normalised.
	raw := qgrf.PowerSeries(1, 0.2, 0.02, 0.008/6, 0.0016/24, 0.00032/120, 0.000064/720).WithRawWeights()
	r := auditAs(t, on("ba:12:2", raw), qgrf.Diffusion(1), audit.Features, featuresTimes(1), nil)
	wantCauses(t, r, "--raw-weights", audit.Parameter)
}

// TestFitsHaveTheirError compares the error that a fit claims with its spread over seeds.
func TestFitsHaveTheirError(t *testing.T) {
	t.Parallel()
	var times, claims []float64
	for seed := range uint64(tu.Repeats(16, 40)) {
		p := on("path:6", qgrf.Diffusion(1.3))
		p.Seed = seed
		r := auditAs(t, p, qgrf.Diffusion(0.4), audit.Features, featuresTimes(1), nil)
		found := regexp.MustCompile(`diffusion:([\d.]+), .* about ([\d.]+)%`).FindStringSubmatch(strings.Join(r.Details, ""))
		if found == nil {
			t.Fatal(r.Details)
		}
		times, claims = append(times, tu.Must(strconv.ParseFloat(found[1], 64))), append(claims, tu.Must(strconv.ParseFloat(found[2], 64)))
	}
	tu.Near(t, "the spread", 100*stat.StdDev(times, nil)/1.3, stat.Mean(claims, nil), 0.5)
}

func TestParameterWithOneEnsemble(t *testing.T) {
	t.Parallel()
	r := auditAs(t, on("karate", qgrf.Laplacian(0.75, 2)), qgrf.Laplacian(0.6, 2), audit.Kernel, func(s *qgrf.Sampler, k uint64) mat.Matrix {
		m := product(s, k, k)
		m.Scale(1/(0.64*0.64), m)
		return m
	}, nil)
	wantCauses(t, r, "--sigma 0.75 --scale 2.44140625", audit.Parameter, audit.Diagonal)
}

// TestOtherFaultsAreNoParameter has samples that no kernel is the mean of.
func TestOtherFaultsAreNoParameter(t *testing.T) {
	t.Parallel()
	k := qgrf.Laplacian(0.6, 2)
	for name, change := range map[string]func(m *mat.Dense){
		"one row": func(m *mat.Dense) { floats.Scale(1.2, m.RawRowView(3)) },
		"degrees": func(m *mat.Dense) { // The walk's own matrix, D⁻¹W, is not symmetric.
			g := graphs.Karate()
			m.Apply(func(i, j int, v float64) float64 { return v * math.Sqrt(float64(g.Degree(j))/float64(g.Degree(i))) }, m)
		},
	} {
		r := auditAs(t, on("karate", k), k, audit.Features, func(s *qgrf.Sampler, trial uint64) mat.Matrix {
			m := features(s, trial)
			change(m)
			return m
		}, nil)
		if r.Verdict != audit.Biased || slices.Contains(r.Causes, audit.Parameter) {
			t.Errorf("%s gives %s, %q", name, r.Verdict, r.Details)
		}
	}
}

func TestScaleNamesTheKernelsOwnFactor(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		kernel qgrf.Kernel
		factor float64
		want   string
	}{
		{qgrf.Laplacian(0.5, 2), 1.25, "(1+σ²)^-1 = 0.8"}, {qgrf.Laplacian(0.5, 3), math.Pow(1.25, 3), "(1+σ²)^-3 = 0.512"},
		{qgrf.Diffusion(1), math.Exp(0.5), "exp(-0.5·t) = 0.60653"}, {qgrf.RandomWalk(3, 4), 0.25, "(α-1)^2 = 4"},
		{qgrf.Cosine(0.5), 1 / math.Cos(0.5), "cos(θ)^1 = 0.87758"}, {qgrf.Resolvent(0.3, 2), 8, "not divided by the 8 walks"},
		{qgrf.Resolvent(0.3, 2), 1.25, "should be. If that is meant, give [Audit.SetScale] 1.2"},
	} {
		p := on("path:8", c.kernel)
		wantCauses(t, auditAs(t, p, c.kernel, audit.Features, featuresTimes(c.factor), nil), c.want, audit.Scale)
		if r := auditAs(t, p, c.kernel, audit.Features, featuresTimes(c.factor), func(a *audit.Audit) error { return a.SetScale(c.factor) }); r.Verdict != audit.Consistent {
			t.Errorf("%v with its scale is %s", c.kernel, r.Verdict)
		}
	}
}

// TestGivenMean has a mean that is not symmetric, so that a transposed sample would show.
func TestGivenMean(t *testing.T) {
	t.Parallel()
	p := on("karate", qgrf.Laplacian(0.6, 2))
	lopsided := func(m *mat.Dense) *mat.Dense {
		m.Apply(func(i, _ int, v float64) float64 { return v * float64(1+i%3) }, m)
		return m
	}
	mean := lopsided(tu.Features(p.Graph, p.Kernel))
	against := func(mean mat.Matrix) *audit.Report {
		draw := func(s *qgrf.Sampler, k uint64) mat.Matrix { return lopsided(features(s, k)) }
		return auditAs(t, p, qgrf.DefaultKernel(), audit.Features, draw, func(a *audit.Audit) error { return a.SetMean(mean) })
	}
	if r := against(mean); r.Verdict != audit.Consistent || r.Exact.IID != nil {
		t.Errorf("got %+v", r)
	}
	wantCauses(t, against(mean.T()), "transposed", audit.Order)
	order := rand.New(rand.NewPCG(1, 1)).Perm(34)
	mean.PermuteRows(order, false)
	mean.PermuteCols(order, false)
	wantCauses(t, against(mean), "another order", audit.Order)

	a := tu.Must(audit.New(t.Context(), p, qgrf.PaperWalks(), audit.Features))
	tu.WantError(t, a.SetMean(mat.NewDense(34, 3, nil)), "34 × 3")
	tu.WantError(t, a.SetMean(mat.NewDense(34, 34, nil)), "norm 0")
	tu.Must(0, a.Add(mean))
	tu.WantError(t, a.SetScale(2), "before any sample")
}

// TestFiguresAreTheirSums sets the report's numbers beside plain sums over the same samples,
// read from every kind of file.
func TestFiguresAreTheirSums(t *testing.T) {
	t.Parallel()
	p, walks := on("kite", qgrf.Laplacian(0.3, 2)), qgrf.PaperWalks()
	s, a := tu.Must(qgrf.Prepare(t.Context(), p, walks)), tu.Must(audit.New(t.Context(), p, walks, audit.Features))
	root, exact := tu.Features(p.Graph, p.Kernel), tu.Kernel(p.Graph, p.Kernel)
	relative := func(got, want *mat.Dense) float64 {
		return math.Pow(floats.Distance(got.RawMatrix().Data, want.RawMatrix().Data, 2)/want.Norm(2), 2)
	}
	var misses, kernelMisses, factors []float64
	entries := 0
	for k := range uint64(120) {
		f := features(s, k)
		tu.Must(0, a.AddFile(t.Context(), fileOf(t, inSomeFormat(f, k))))
		misses = append(misses, relative(f, root))
		factors = append(factors, floats.Dot(f.RawMatrix().Data, root.RawMatrix().Data)/math.Pow(root.Norm(2), 2))
		entries += floats.Count(func(v float64) bool { return v != 0 }, f.RawMatrix().Data)
		if k%2 == 1 {
			kernelMisses = append(kernelMisses, relative(product(s, k-1, k), exact))
		}
	}
	r := tu.Must(a.Report(t.Context()))
	tu.Near(t, "the features' error", *r.FeatureError, stat.Mean(misses, nil), 1e-9)
	tu.Near(t, "its standard error", *r.FeatureErrorStdErr, stat.StdDev(misses, nil)/math.Sqrt(120), 1e-9)
	tu.Near(t, "the kernel's error", *r.RelMSE, stat.Mean(kernelMisses, nil), 1e-9)
	tu.Near(t, "the overall bias", *r.Overall.Bias, stat.Mean(factors, nil)-1, 1e-6)
	tu.Near(t, "the entries", r.Entries, float64(entries)/120/float64(p.Graph.NumNodes()), 1e-12)
	tu.Near(t, "the floor", *r.Floor, theory.RowFloor(root.RawMatrix().Data, float64(entries)/120)/math.Pow(root.Norm(2), 2), 1e-9)
}

// inSomeFormat returns a matrix as .npy, Matrix Market or a dense .npz, gzipped or not.
func inSomeFormat(m *mat.Dense, k uint64) io.Reader {
	var file, packed bytes.Buffer
	switch k % 3 {
	case 0:
		tu.Must(0, npz.WriteDense(&file, m))
	case 1:
		tu.Must(0, mtx.WriteDense(&file, m))
	default:
		archive := zip.NewWriter(&file)
		tu.Must(0, npz.WriteDense(tu.Must(archive.Create("arr_0.npy")), m))
		tu.Must(0, archive.Close())
	}
	if k%2 == 0 {
		return &file
	}
	w := gzip.NewWriter(&packed)
	tu.Must(io.Copy(w, &file))
	tu.Must(0, w.Close())
	return &packed
}
