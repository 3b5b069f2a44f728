package bench

import (
	"context"

	"github.com/graphrf/qgrf/qgrf"
)

// PlainWalks is graph random features, written as their definition reads. It has the law of
// independent qgrf.Walks with uniform steps, and none of their tuning. So it is the column to set
// a prototype's time beside, and a start for one.
type PlainWalks struct {
	Halt  float64 // p
	Count int     // m
}

// Name implements qgrf.Estimator.
func (PlainWalks) Name() string { return "plain" }

// Prepare implements qgrf.Estimator.
func (w PlainWalks) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	if err := (qgrf.Walks{Halt: w.Halt, Count: w.Count, Coupling: qgrf.IID{}}).Validate(); err != nil {
		return nil, err
	}
	u, err := p.U(ctx)
	if err != nil {
		return nil, err
	}
	f := p.Kernel.Series()
	return qgrf.DrawFunc(func(row *qgrf.Row) error {
		row.Add(row.Node(), f(0))
		if p.Graph.Degree(row.Node()) == 0 {
			return nil
		}
		for range w.Count {
			x := row.Node()
			load := 1 / float64(w.Count)
			for step := 1; row.Rand().Float64() >= w.Halt; step++ {
				neighbours, entries := u.Row(x)
				k := row.Rand().IntN(len(neighbours))
				x = int(neighbours[k])
				load *= entries[k] * float64(len(neighbours)) / (1 - w.Halt)
				row.Add(x, f(step)*load)
				row.Step(1)
			}
		}
		return row.Err()
	}), nil
}
