package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/bench/audit"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/files/npz"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

// convention is somebody else's sampler, from the formula for its mean: factor·Σ f(k)·Uᵏ·end.
type convention struct {
	u       *mat.Dense
	f       func(k int) float64
	end     func(x int) float64 // or nil for 1
	product bool                // of two ensembles
}

func (c convention) features(rng *rand.Rand) *mat.Dense {
	const walks, halt = 8, 0.5
	n, _ := c.u.Dims()
	phi := mat.NewDense(n, n, nil)
	for walker := range n * walks {
		x, load := walker/walks, 1.0/walks
		for k := 0; ; k++ {
			deposit := load * c.f(k)
			if c.end != nil {
				deposit *= c.end(x)
			}
			phi.RawRowView(walker / walks)[x] += deposit
			if rng.Float64() < halt {
				break
			}
			neighbours := slices.DeleteFunc([]int{x - 1, x + 1}, func(y int) bool { return y < 0 || y == n })
			y := neighbours[rng.IntN(len(neighbours))]
			x, load = y, load*c.u.At(x, y)*float64(len(neighbours))/(1-halt)
		}
	}
	return phi
}

func saveDense(path string, m *mat.Dense) {
	var file bytes.Buffer
	tu.Must(0, npz.WriteDense(&file, m))
	tu.Must(0, os.WriteFile(path, file.Bytes(), 0o666))
}

func (c convention) save(dir string) {
	rng := rand.New(rand.NewPCG(1, 2))
	for k := range 100 {
		sample := c.features(rng)
		if c.product {
			sample.Mul(mat.DenseCopyOf(sample), c.features(rng).T())
		}
		saveDense(filepath.Join(dir, fmt.Sprint(k, ".npy")), sample)
	}
}

// TestDocumentedConventions runs each row of the table in docs/audit.md. Without the row's
// flags, audit must find a command that passes, unless the row needs a given mean.
func TestDocumentedConventions(t *testing.T) {
	page := string(tu.Must(os.ReadFile(tu.FromRoot("docs/audit.md"))))
	t.Chdir(t.TempDir())
	const s, n = 0.5, 12
	var edges string
	var triples [][3]float64
	for i := range n - 1 {
		edges += fmt.Sprintln(i, i+1, 0.25)
		triples = append(triples, [3]float64{float64(i), float64(i + 1), 0.25})
	}
	write(t, "path.txt", edges)
	w, a := tu.Weights(graphtest.FromTriples(triples)), tu.Normalised(graphtest.FromTriples(triples))
	times := func(c float64, m mat.Matrix) (scaled *mat.Dense) {
		scaled = new(mat.Dense)
		scaled.Scale(c, m)
		return scaled
	}
	constant := func(c float64) func(int) float64 { return func(int) float64 { return c } }
	exponential := func(c float64) func(int) float64 { return func(k int) float64 { return c / math.Gamma(float64(k+1)) } }
	threeTerms := func(k int) float64 { return float64(min(max(3-k, 0), 1)) }

	// I + s(D − W) = E⁻¹·(I − s·E·W), with E = (I + sD)⁻¹.
	end := func(x int) float64 { return 1 / (1 + s*floats.Sum(mat.Row(nil, x, w))) }
	var sew, system mat.Dense
	sew.Apply(func(x, _ int, v float64) float64 { return s * end(x) * v }, w)
	system.Scale(-s, w)
	for x := range n {
		system.Set(x, x, 1/end(x))
	}
	tu.Must(0, system.Inverse(mat.DenseCopyOf(&system)))
	saveDense("mean.npy", &system)

	const share = s * s / (1 + s*s)
	samplers := map[string]convention{
		"(I + s²L)⁻¹":        {u: times(share, a), f: constant(1 / (1 + s*s))},
		"(I + s²L)⁻²":        {u: times(share, a), f: constant(1 / (1 + s*s)), product: true},
		"(I + sL)⁻¹":         {u: times(s/(1+s), a), f: constant(1 / (1 + s))},
		"(I − s²A/(1+s²))⁻¹": {u: times(share, a), f: constant(1)},
		"(I − s²A/(1+s²))⁻²": {u: times(share, a), f: constant(1), product: true},
		"(I − s²A)⁻¹":        {u: times(s*s, a), f: constant(1)},
		"(I − s²A)⁻²":        {u: times(s*s, a), f: constant(1), product: true},
		"(I − W)⁻¹":          {u: times(1, w), f: constant(1)},
		"(I − s²W)⁻¹":        {u: times(s*s, w), f: constant(1)},
		"exp(−sL/2)":         {u: times(s/2, a), f: exponential(math.Exp(-s / 2))},
		"exp(−s²L/2)":        {u: times(s*s/4, a), f: exponential(math.Exp(-s * s / 4)), product: true},
		"exp(sA)":            {u: times(s, a), f: exponential(1)},
		"I + sA + s²A²":      {u: times(s, a), f: threeTerms},
		"I + sW + s²W²":      {u: times(s, w), f: threeTerms},
		"(I + s(D − W))⁻¹":   {u: &sew, f: constant(1), end: end},
	}
	rows := regexp.MustCompile("(?m)^\\| (.*?) \\| .* \\| `(--.*)` \\|$").FindAllStringSubmatch(page, -1)
	if len(rows) != len(samplers) {
		t.Fatalf("the table has %d rows, and there are %d samplers", len(rows), len(samplers))
	}
	for _, row := range rows {
		formula, flags := row[1], row[2]
		dir := t.TempDir()
		samplers[formula].save(dir)
		line := "audit path.txt " + dir + " --json "
		if got := succeed(t, "", line+flags); at(t, got, "verdict") != `"consistent"` {
			t.Errorf("%s with %s: %s", formula, flags, got)
		}
		naive := "--sigma 0.4"
		if strings.Contains(formula, "exp") {
			naive = "--kernel diffusion:0.35"
		} else if strings.Contains(flags, "series") {
			naive = "--kernel series:1,1,1"
		}
		if samplers[formula].product {
			naive += " --of kernel"
		}
		if !strings.Contains(flags, "--mean") {
			followAdvice(t, line+naive)
		}
	}
}

// followAdvice wants the cause parameter from an audit, and a pass from the command that it gives.
func followAdvice(t *testing.T, line string) {
	t.Helper()
	r := invoke(t.Context(), "", line)
	var got audit.Report
	tu.Must(0, json.Unmarshal([]byte(r.stdout), &got))
	if r.status != 3 || !slices.Equal(got.Causes, []audit.Cause{audit.Parameter}) || !strings.HasSuffix(got.Details[0], got.Command) {
		t.Errorf("%s gives %s, %q", line, got.Verdict, got.Details)
	} else if again := succeed(t, "", strings.TrimPrefix(got.Command, "qgrf ")); !strings.Contains(again, "Verdict: consistent") {
		t.Errorf("%s gives %s", got.Command, again)
	}
}
