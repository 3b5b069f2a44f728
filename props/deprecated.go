package props

import (
	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
)

// This file has the names that newer ones replace. They keep working.

// split returns the case's problem and estimator. Released programs may set either through
// Config, so a case still keeps them there.
func (c Case) split() (qgrf.Problem, qgrf.Estimator) {
	p, walks := c.Config.Split(c.Graph)
	if c.Estimator != nil {
		return p, c.Estimator
	}
	return p, walks
}

// on returns the case with its estimator on another problem.
func (c Case) on(p qgrf.Problem) Case {
	_, walks := c.Config.Split(nil)
	if walks.Coupling == nil {
		walks = qgrf.PaperWalks()
	}
	c.Graph, c.Config = p.Graph, p.Config(walks)
	return c
}

// PaperConfigs generates the paper's kernels and estimators.
//
// Deprecated: Use [PaperKernels] and [PaperWalks].
func PaperConfigs() *rapid.Generator[qgrf.Config] { return configsOf(PaperKernels(), PaperWalks()) }

// Configs generates every combination of kernel and walks.
//
// Deprecated: Use [Kernels] and [AllWalks].
func Configs() *rapid.Generator[qgrf.Config] { return configsOf(Kernels(), AllWalks()) }

func configsOf(kernels *rapid.Generator[qgrf.Kernel], walks *rapid.Generator[qgrf.Walks]) *rapid.Generator[qgrf.Config] {
	return rapid.Custom(func(t *rapid.T) qgrf.Config {
		p := qgrf.Problem{Kernel: kernels.Draw(t, "kernel"), Seed: rapid.Uint64().Draw(t, "seed")}
		return p.Config(walks.Draw(t, "walks"))
	})
}

// Cases pairs graphs with estimators, and shrinks the kernel until ρ(Q) is at most 0.5.
//
// Deprecated: Use [CasesWith].
func Cases(graph *rapid.Generator[*graphs.Graph], config *rapid.Generator[qgrf.Config]) *rapid.Generator[Case] {
	return rapid.Custom(func(t *rapid.T) Case {
		c := Case{Graph: graph.Draw(t, "graph"), Config: config.Draw(t, "config"), Samples: generatedSamples}
		p, walks := c.Config.Split(c.Graph)
		c.Config.Kernel = stableKernel(t, p, walks)
		return c
	})
}

// CasesOf generates cases of walks.
//
// Deprecated: Use [CasesWith], which takes any estimator.
func CasesOf(
	graph *rapid.Generator[*graphs.Graph],
	kernels *rapid.Generator[qgrf.Kernel],
	walks *rapid.Generator[qgrf.Walks],
) *rapid.Generator[Case] {
	return CasesWith(graph, kernels, walks)
}
