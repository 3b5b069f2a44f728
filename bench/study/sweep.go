package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Progress is told how much of a named task is done. It may be nil.
type Progress func(task string, done, total int)

func (p Progress) tell(task string, done, total int) {
	if p != nil {
		p(task, done, total)
	}
}

// Map is the result of Sweep.
type Map struct {
	// Parameter names the kernel's parameter, such as sigma or rho.
	Parameter string    `json:"parameter"`
	Values    []float64 `json:"values"`
	Rows      []MapRow  `json:"rows"`
	// Offsets are for groups of Group walkers, at the given p and kernel.
	Group   int           `json:"group"`
	Offsets []OffsetPoint `json:"offsets"`
	// Estimated is true if any saving comes from a sample of columns.
	Estimated bool `json:"estimated"`
}

// MapRow is one halting probability.
type MapRow struct {
	Halt float64 `json:"halt"`
	// Edge is the parameter at which ρ(Q) = 1, or nil if the variance is always finite.
	Edge *float64 `json:"edge"`
	// RhoLoad and Saving are by Map.Values. A saving is nil if the variance is
	// infinite or out of reach.
	RhoLoad []float64  `json:"rho_load"`
	Saving  []*float64 `json:"saving"`
}

// OffsetPoint is the saving at one offset.
type OffsetPoint struct {
	Offset float64  `json:"offset"`
	C      float64  `json:"c"`
	Saving *float64 `json:"saving"`
}

var (
	sweepHalts  = []float64{0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9}
	sweepValues = map[kernel.Family][]float64{
		kernel.Laplacian:  {0.1, 0.3, 0.5, 0.7, 1, 1.4, 2},
		kernel.Resolvent:  {0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8},
		kernel.Diffusion:  {0.1, 0.3, 1, 2, 4},
		kernel.RandomWalk: {2, 2.5, 3, 5, 10},
		kernel.Cosine:     {0.1, 0.3, 0.5, 0.6, 0.7},
		kernel.Polynomial: {0.25, 0.5, 1, 1.5, 2}, // factors on U
	}
)

// SweepWith is Sweep for an estimator. It is an error unless that is qgrf.Walks.
func SweepWith(ctx context.Context, p qgrf.Problem, e qgrf.Estimator, progress Progress) (*Map, error) {
	walks, ok := e.(qgrf.Walks)
	if !ok {
		return nil, fmt.Errorf("%w of an estimator that has no halting probability or offset to vary", theory.ErrNoClosedForm)
	}
	return Sweep(ctx, p.Graph, p.Config(walks), progress)
}

// Sweep maps the exact saving of the coupling, and the edge of finite variance,
// over the halting probability and the kernel's parameter, and over the offset.
// On a graph of over 100,000 edges it takes fewer points. It is an error if the
// estimator has no closed form.
func Sweep(ctx context.Context, g *graphs.Graph, cfg qgrf.Config, progress Progress) (*Map, error) {
	if cfg.AutoHalt {
		return nil, errors.New("a sweep varies the halting probability, so it needs one and not auto")
	}
	model, err := theory.NewModel(ctx, g, cfg)
	if err != nil {
		return nil, err
	}
	spec, halts, offsetSteps := kernel.Spec(cfg.Kernel), sweepHalts, 10
	m := &Map{Parameter: spec.ParamName(), Values: slices.Clone(sweepValues[spec.Family()]), Group: 2}
	if g.NumEdges() > 100_000 {
		halts, m.Values, offsetSteps = []float64{0.1, 0.3, 0.5, 0.7}, []float64{m.Values[0], m.Values[2], m.Values[4]}, 2
	}
	offsets := []float64{cfg.Halt * (1 - cfg.Halt), min(cfg.Halt, 1-cfg.Halt)}
	for k := range offsetSteps + 1 {
		offsets = append(offsets, float64(k)/float64(2*offsetSteps))
	}
	slices.Sort(offsets)
	offsets = slices.CompactFunc(offsets, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 })

	done := 0
	saving := func(at qgrf.Config) (*float64, error) {
		progress.tell("sweep", done, len(halts)*len(m.Values)+len(offsets))
		done++
		if model, err = model.With(ctx, at); err != nil {
			return nil, err
		}
		r, err := model.RelMSE(ctx, theory.Quick)
		if m.Estimated = m.Estimated || r.Sampled > 0; theory.Unavailable(err) && !errors.Is(err, theory.ErrNoClosedForm) {
			return nil, nil
		}
		return number(r.Saving()), err
	}
	if o, ok := cfg.Coupling.(qgrf.Offset); ok {
		m.Group = o.Group
	}
	for _, offset := range offsets {
		at := cfg
		at.Coupling = qgrf.Offset{Delta: offset, Group: m.Group}
		point := OffsetPoint{Offset: offset}
		if point.Saving, err = saving(at); err != nil {
			return nil, err
		}
		point.C, _ = model.C()
		m.Offsets = append(m.Offsets, point)
	}
	m.Rows = make([]MapRow, len(halts))
	for _, value := range m.Values { // The kernel changes least often, as it costs most.
		for k, halt := range halts {
			at, row := cfg, &m.Rows[k]
			at.Kernel, at.Halt = qgrf.Kernel(spec.WithParam(value)), halt
			s, err := saving(at)
			if err != nil {
				return nil, err
			}
			row.Halt, row.Saving, row.RhoLoad = halt, append(row.Saving, s), append(row.RhoLoad, model.RhoLoad())
			if !spec.Entire() && model.RhoLoad() > 0 {
				row.Edge = number(spec.WithParam(value).Edge(model.RhoLoad()))
			}
		}
	}
	return m, nil
}
