package theory_test

import (
	"testing"

	"github.com/graphrf/qgrf/graphs"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// TestDeprecatedTwins holds each older name to the one that replaces it.
func TestDeprecatedTwins(t *testing.T) {
	ctx, g, cfg := t.Context(), graphs.Karate(), qgrf.DefaultConfig()
	model := tu.Must(theory.NewModel(ctx, g, cfg))
	tu.Near(t, "NewModel", tu.Must(model.RelMSE(ctx, theory.Thorough)).Coupled, 4.06988e-5, 1e-5)
	tu.Near(t, "With", tu.Must(tu.Must(model.With(ctx, cfg.Independent())).RelMSE(ctx, theory.Thorough)).Coupled, 4.48615e-5, 1e-5)
	spectrum := tu.Must(theory.Factorize(ctx, g, cfg.Kernel))
	tu.Near(t, "RelMSE", tu.Must(spectrum.RelMSE(cfg)).Coupled, 4.06988e-5, 1e-5)
	tu.Near(t, "Entry", tu.Must(spectrum.Entry(cfg, 0, 1)).Coupled.Total, tu.Must(model.Entry(ctx, 0, 1)).Coupled.Total, 1e-8)
	tu.Near(t, "DiagonalBias", tu.Must(spectrum.DiagonalBias(cfg, 3)), tu.Must(model.DiagonalBias(ctx, 3)), 1e-8)
	cfg.Kernel = qgrf.Diffusion(1)
	tu.WantError(t, tu.Second(spectrum.RelMSE(cfg)), "not of diffusion:1")
}
