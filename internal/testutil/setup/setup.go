// Package setup lets a test's table hold a problem and its walks as one value. Only tests import it.
package setup

import (
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// Setup is a problem and some walks. The fields of both can be set directly.
type Setup struct {
	qgrf.Problem
	qgrf.Walks
}

// Of returns the setup of a kernel and some walks, with no graph yet.
func Of(k qgrf.Kernel, walks qgrf.Walks) Setup { return Setup{qgrf.Problem{Kernel: k}, walks} }

// Paper returns the paper's kernel and walks, with the seed 1.
func Paper() Setup {
	return Setup{qgrf.Problem{Kernel: qgrf.DefaultKernel(), Seed: 1}, qgrf.PaperWalks()}
}

// On returns the problem on a graph.
func (s Setup) On(g *graphs.Graph) qgrf.Problem {
	s.Graph = g
	return s.Problem
}

// Awkward returns the problem of an awkward case.
func Awkward(a tu.Awkward) qgrf.Problem {
	k := tu.Must(qgrf.ParseKernel(a.Kernel))
	if a.Raw {
		k = k.WithRawWeights()
	}
	return qgrf.Problem{Graph: graphtest.FromTriples(a.Edges), Kernel: k, Seed: a.Rand.Uint64()}
}
