package bench

import (
	"errors"
	"testing"

	"github.com/graphrf/qgrf/graphs"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

func BenchmarkTheory(b *testing.B) {
	eachGraph(b, defaultGraphs(), func(b *testing.B, g *graphs.Graph) {
		p := problemOn(g, qgrf.Laplacian(*sigmaFlag, 2))
		walks := qgrf.Walks{Halt: *haltFlag, Count: 8, Coupling: qgrf.Antithetic{}}
		model, err := theory.ModelOf(b.Context(), p, walks)
		check(b, err)
		for _, question := range []struct {
			name string
			ask  func() error
		}{
			{"model", func() error { return tu.Second(theory.ModelOf(b.Context(), p, walks)) }},
			{"rel-mse", func() error { return tu.Second(model.RelMSE(b.Context(), theory.Thorough)) }},
			{"entry", func() error { return tu.Second(model.Entry(b.Context(), 0, 0)) }},
			{"spectrum", func() error { return tu.Second(theory.Factorize(b.Context(), g, p.Kernel)) }},
		} {
			b.Run("question="+question.name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if err := question.ask(); errors.Is(err, theory.ErrTooLarge) {
						b.Skip(err)
					} else if err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		b.Run("question=solve", func(b *testing.B) { apply(b, tu.Must(theory.NewExact(b.Context(), g, p.Kernel, 1))) })
	})
}
