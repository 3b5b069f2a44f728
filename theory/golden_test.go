package theory_test

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"github.com/graphrf/qgrf/internal/testutil/setup"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// goldenCase is from testdata/moments.json, an independent calculation in NumPy
// and mpmath.
type goldenCase struct {
	Graph, Transition        string
	Sigma, Rho, P, Offset, C float64
	Walks, Group             int
	RhoU                     float64                        `json:"rho_u"`
	RhoLoad                  float64                        `json:"rho_load"`
	RelMSE                   struct{ IID, Coupled float64 } `json:"rel_mse"`
	Pairs                    []struct {
		A, B    int
		Kernel  float64
		IID     float64 `json:"variance_iid"`
		Coupled float64 `json:"variance_coupled"`
	}
}

type goldenFile struct {
	Graphs   map[string][][3]float64
	Cases    []goldenCase
	Tiny     goldenCase `json:"tiny_sigma"`
	Matrices struct {
		Eigenvalues   []float64
		P             float64
		C, D, E, F, J [][]float64
	}
}

func golden(t *testing.T) (file goldenFile) {
	t.Helper()
	if err := json.Unmarshal(tu.Must(os.ReadFile("testdata/moments.json")), &file); err != nil {
		t.Fatal(err)
	}
	return file
}

func (c goldenCase) config() setup.Setup {
	cfg := setup.Of(qgrf.Laplacian(c.Sigma, 2), qgrf.Walks{
		Halt: c.P, Count: c.Walks,
		Coupling: qgrf.Offset{Delta: c.Offset, Group: c.Group}, Transition: tu.Must(qgrf.ParseTransition(c.Transition)),
	})
	if c.Rho > 0 {
		cfg.Kernel = qgrf.Resolvent(c.Rho, 2)
	}
	return cfg
}

func TestGoldenCases(t *testing.T) {
	const tol = 1e-9
	file := golden(t)
	if len(file.Cases) == 0 {
		t.Fatal("no cases")
	}
	for k, c := range file.Cases {
		t.Run(fmt.Sprint(k, c.Graph), func(t *testing.T) {
			g, cfg := graphtest.FromTriples(file.Graphs[c.Graph]), c.config()
			model, spectrum := tu.Must(theory.ModelOf(t.Context(), cfg.On(g), cfg.Walks)), tu.Must(theory.Factorize(t.Context(), g, cfg.Kernel))
			ratio, _ := model.C()
			tu.Near(t, "c", ratio, c.C, tol)
			tu.Near(t, "rho(U)", model.RhoU(), c.RhoU, tol)
			tu.Near(t, "rho(Q)", model.RhoLoad(), c.RhoLoad, tol)
			for _, r := range []theory.RelMSE{tu.Must(model.RelMSE(t.Context(), theory.Thorough)), tu.Must(tu.Must(spectrum.Moments(t.Context(), cfg.Walks)).RelMSE(t.Context(), 0))} {
				tu.Near(t, "iid rel_mse", r.IID, c.RelMSE.IID, tol)
				tu.Near(t, "coupled rel_mse", r.Coupled, c.RelMSE.Coupled, tol)
			}
			for _, p := range c.Pairs {
				// The file subtracts K² in float64, which leaves about 8 digits.
				for _, e := range []theory.Entry{tu.Must(model.Entry(t.Context(), p.A, p.B)), tu.Must(tu.Must(spectrum.Moments(t.Context(), cfg.Walks)).Entry(t.Context(), p.A, p.B))} {
					tu.Near(t, "kernel", e.Kernel, p.Kernel, tol)
					tu.Near(t, "iid variance", e.IID.Total, p.IID, 1e-6)
					tu.Near(t, "coupled variance", e.Coupled.Total, p.Coupled, 1e-6)
				}
			}
		})
	}
}

func TestGoldenTinySigma(t *testing.T) {
	file := golden(t)
	model := modelOf(t, graphtest.FromTriples(file.Graphs[file.Tiny.Graph]), file.Tiny.config())
	for _, p := range file.Tiny.Pairs {
		e := tu.Must(model.Entry(t.Context(), p.A, p.B))
		tu.Near(t, "iid variance", e.IID.Total, p.IID, 1e-9)
		tu.Near(t, "coupled variance", e.Coupled.Total, p.Coupled, 1e-9)
	}
}

func TestGoldenMatrices(t *testing.T) {
	want := golden(t).Matrices
	terms := tu.Must(theory.NewTerms(want.Eigenvalues, tu.Must(theory.NewPair(want.P, 0.5)).C()))
	for term, rows := range map[theory.Term][][]float64{theory.C: want.C, theory.D: want.D, theory.E: want.E, theory.F: want.F, theory.J: want.J} {
		got := terms.Matrix(term)
		for k := range want.Eigenvalues {
			for l, v := range rows[k] {
				tu.Near(t, fmt.Sprint(term, k, l), got.At(k, l), v, 1e-12)
			}
		}
	}
}
