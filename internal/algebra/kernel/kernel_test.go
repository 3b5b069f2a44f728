package kernel

import (
	"math"
	"testing"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

// TestSeriesIsTheRoot sums f at some eigenvalues of U, and squares it.
func TestSeriesIsTheRoot(t *testing.T) {
	for text, definition := range map[string]func(laplacian float64) float64{
		"laplacian:2:0.5": func(l float64) float64 { return math.Pow(1+l/4, -2) },
		"laplacian:3:2":   func(l float64) float64 { return math.Pow(1+4*l, -3) },
		"resolvent:1:0.6": func(l float64) float64 { return 1 / (1 - 0.6*(1-l)) },
		"diffusion:7":     func(l float64) float64 { return math.Exp(-7 * l) },
		"pstep:4:2":       func(l float64) float64 { return math.Pow(2-l, 4) },
		"pstep:3:2.5":     func(l float64) float64 { return math.Pow(2.5-l, 3) },
		"cosine:0.6":      func(l float64) float64 { return math.Cos(0.6 * l) },
	} {
		k := tu.Must(Parse(text, Spec{}))
		f := NewSequence(k.Terms)
		for _, l := range []float64{0, 0.3, 1, 1.5} {
			sum := 0.0
			for n := range 400 {
				sum += f.At(n) * math.Pow(k.Gain()*(1-l), float64(n))
			}
			tu.Near(t, text, sum*sum, definition(l), 1e-12)
			for _, power := range []float64{2, 1.0 / 3} {
				if text == "pstep:4:2" && l == 0 && power < 1 { // On the edge of a branch point's circle, 400 terms are too few.
					continue
				}
				raised := 0.0
				for n, term := range k.Power(power).Terms(400) {
					raised += term * math.Pow(k.Gain()*(1-l), float64(n))
				}
				tu.Near(t, text+" raised", raised, math.Pow(sum, power), 1e-11)
			}
		}
		if ends := k.Degree() < math.MaxInt; k.String() != text || ends && (f.At(k.Degree()) == 0 || f.At(k.Degree()+1) != 0) || f.At(-1) != 0 {
			t.Errorf("%s reads back as %v, with the degree %d", text, k, k.Degree())
		}
	}
}

// TestPowersMultiply takes the cube root of a square. For order 3, f is then 1/(1 + σ²L), a geometric series.
func TestPowersMultiply(t *testing.T) {
	const sigma = 2
	for _, term := range New(Laplacian, 3, sigma).Power(2).Power(1.0 / 3).Terms(5) {
		tu.Near(t, "a term", term, 1.0/(1+sigma*sigma), 1e-14)
	}
}

func TestEdgeHasUnitRadius(t *testing.T) {
	for _, k := range []Spec{New(Laplacian, 2, 3), New(Resolvent, 2, 0.9), New(RandomWalk, 3, 2), New(Cosine, 0, 0.7)} {
		tu.Near(t, k.String(), 1.7*math.Pow(k.WithParam(k.Edge(1.7)).Gain()/k.Gain(), 2), 1, 1e-14)
	}
}

func TestParse(t *testing.T) {
	base := New(Laplacian, 2, 1)
	for text, want := range map[string]Spec{"laplacian:3": New(Laplacian, 3, 1), "heat": New(Diffusion, 0, 1), "p-step:4": New(RandomWalk, 4, 2)} {
		if got := tu.Must(Parse(text, base)); got != want {
			t.Errorf("%s is %v, want %v", text, got, want)
		}
	}
	for text, want := range map[string]string{
		"": "unknown kernel", "matern": "unknown kernel", "laplacian:1.5": "whole D", "diffusion:1:2": "the forms", "diffusion:NaN": "time is NaN",
		"cosine:1": "theta is 1", "laplacian:101": "order is 101", "laplacian:100:1000": "outside [1e-120",
	} {
		tu.WantError(t, tu.Second(Parse(text, base)), want)
	}
}
