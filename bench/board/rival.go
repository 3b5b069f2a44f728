package board

import (
	"context"
	"errors"
	"slices"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/qgrf"
)

// The names of the deterministic series.
const taylor, chebyshev = "taylor", "chebyshev"

// IsSeries reports whether a method is a deterministic series. That is biased, so it has no rival and no rank.
func IsSeries(method string) bool { return method == taylor || method == chebyshev }

// IsBuiltIn reports whether a method is one of Methods, or a series.
func IsBuiltIn(method string) bool {
	return IsSeries(method) || slices.ContainsFunc(Methods(), func(m Method) bool { return m.Name == method })
}

func (r *Result) setRival(ctx context.Context, rivalry *study.Rivalry) error {
	rival, err := rivalry.At(ctx, r.Steps)
	if errors.Is(err, study.ErrNoRival) {
		return nil
	}
	r.Rival = rival.RelMSE.Best().Value
	return err
}

// FindRivals gives a rival to each result that has none, as in a file from release 6b2dbb8. It passes over a problem
// whose data is not in the folder.
func (b *Board) FindRivals(ctx context.Context, dataDir string) error {
	for _, problem := range Problems() {
		lacks := func(r Result) bool {
			return r.Rival == 0 && !IsSeries(r.Method) && r.Graph == problem.Graph && r.Kernel == problem.Kernel.String()
		}
		if !slices.ContainsFunc(b.Results, lacks) {
			continue
		}
		g, err := problem.Load(dataDir)
		if errors.Is(err, catalog.ErrNotFetched) {
			continue
		} else if err != nil {
			return err
		}
		rivalry := study.NewRivalry(qgrf.Problem{Graph: g, Kernel: problem.Kernel})
		for k := 0; err == nil && k < len(b.Results); k++ {
			if lacks(b.Results[k]) {
				err = b.Results[k].setRival(ctx, rivalry)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}
