package props

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// TestCasesFromConfigs makes and changes cases as released programs do.
func TestCasesFromConfigs(t *testing.T) {
	t.Parallel()
	for k, configs := range []*rapid.Generator[qgrf.Config]{PaperConfigs(), Configs()} {
		c := Cases(Graphs(5), configs).Example(k)
		if err := Lengths(t.Context(), c); err != nil || c.Problem().Kernel != c.Config.Kernel {
			t.Errorf("%#v: %v", c, err)
		}
	}
	c := CaseOf(qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Diffusion(1)}, qgrf.PaperWalks())
	c.Config.Kernel = qgrf.Laplacian(3, 2)
	tu.WantError(t, Variance(t.Context(), c), "no finite bound")
}
