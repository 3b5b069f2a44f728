package paper

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
)

// Method is an estimator at each number of walks that an experiment asks for.
type Method struct {
	// Name heads its column. If it is empty, the estimator's own is used.
	Name string
	// With returns the estimator for m walks with p = 1/2, which take m steps a node. One that has no
	// walks should do about as much work. Row.Steps shows what it did.
	With func(m int) qgrf.Estimator
}

// The paper's own methods. Only the first two are in its tables.
var (
	independent = Method{"iid", func(m int) qgrf.Estimator { return qgrf.Walks{Halt: 0.5, Count: m, Coupling: qgrf.IID{}} }}
	antithetic  = Method{"antithetic", func(m int) qgrf.Estimator { return qgrf.Walks{Halt: 0.5, Count: m, Coupling: qgrf.Antithetic{}} }}
	reinforced  = Method{"q-rrw", func(m int) qgrf.Estimator {
		return qgrf.Walks{Halt: 0.5, Count: m, Coupling: qgrf.IID{}, Transition: qgrf.Reinforced}
	}}
)

// usualWalks is the number at which a method is checked and named.
const usualWalks = 8

func (m Method) validate() error {
	if m.With == nil || m.With(usualWalks) == nil {
		return errors.New("a method has no estimator: set its With")
	}
	return nil
}

// namedApart returns the methods, each with a name of its own. The paper's names are kept for its own methods.
func namedApart(methods []Method) []Method {
	methods = slices.Clone(methods)
	papers := []Method{independent, antithetic, reinforced}
	var estimators []qgrf.Estimator
	for _, m := range slices.Concat(papers, methods) {
		estimators = append(estimators, m.With(usualWalks))
	}
	taken := []string{independent.Name, antithetic.Name, reinforced.Name}
	for k, label := range qgrf.Labels(estimators...)[len(papers):] {
		if methods[k].Name != "" {
			label = methods[k].Name
		}
		name := label
		for copies := 2; slices.Contains(taken, name); copies++ {
			name = fmt.Sprint(label, "~", copies)
		}
		methods[k].Name, taken = name, append(taken, name)
	}
	return methods
}

// Start is a way to choose the clusters that k-means starts from.
type Start struct {
	Name string
	// Clusters returns a cluster, from 0 to k−1, for each node.
	Clusters func(ctx context.Context, g *graphs.Graph, k int, seed uint64) ([]int, error)
}

// Starts returns the built-in starts. The first is the default.
func Starts() []Start {
	random := func(_ context.Context, g *graphs.Graph, k int, seed uint64) ([]int, error) {
		return apps.RandomStart(g, k, seed)
	}
	return []Start{{"spectral", apps.SpectralStart}, {"random", random}}
}
