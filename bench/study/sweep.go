package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Progress is a func(task string, done, total int), which is told how much of a named task is done. It may be nil.
type Progress = parallel.Progress

// Map is the result of Sweep.
type Map struct {
	// Parameter names the kernel's parameter, such as sigma or rho.
	Parameter string    `json:"parameter"`
	Values    []float64 `json:"values"`
	Rows      []MapRow  `json:"rows"`
	// Offsets are for groups of Group walkers, at the given p and kernel.
	Group   int           `json:"group"`
	Offsets []OffsetPoint `json:"offsets"`
	// Estimated is true if any saving comes from random vectors.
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
	// NegativeSemidefinite says by Map.Values whether the paper's E and F are. An answer is nil if it is undecided, or
	// the sums diverge. There are none where a Report would have no Matrices at any point.
	NegativeSemidefinite map[theory.Term][]*bool `json:"negative_semidefinite"`
}

// Grid has the points of a sweep. Each list that is empty stands for the usual one.
type Grid struct {
	Halts   []float64
	Values  []float64 // of the kernel's parameter
	Offsets []float64
}

// filled returns the grid with the usual points where it has none.
func (g Grid) filled(p qgrf.Problem, halt float64) Grid {
	usual := Grid{sweepHalts, sweepValues[p.Kernel.Family()], sweepOffsets(halt, 10)}
	if p.Graph.NumEdges() > largeEdges {
		usual = Grid{[]float64{0.1, 0.3, 0.5, 0.7}, []float64{usual.Values[0], usual.Values[2], usual.Values[4]}, sweepOffsets(halt, 2)}
	}
	or := func(own, usual []float64) []float64 {
		if len(own) == 0 {
			own = usual
		}
		return slices.Clone(own)
	}
	return Grid{or(g.Halts, usual.Halts), or(g.Values, usual.Values), or(g.Offsets, usual.Offsets)}
}

// Validate returns an error that names a point outside its range, for a kernel.
func (g Grid) Validate(k qgrf.Kernel) (err error) {
	for _, halt := range g.Halts {
		err = cmp.Or(err, qgrf.Walks{Count: 1, Coupling: qgrf.IID{}, Halt: halt}.Validate())
	}
	for _, value := range g.Values {
		err = cmp.Or(err, k.WithParam(value).Validate())
	}
	for _, offset := range g.Offsets {
		err = cmp.Or(err, qgrf.Walks{Count: 2, Coupling: qgrf.Offset{Delta: offset, Group: 2}, Halt: 0.5}.Validate())
	}
	return err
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

// largeEdges is the size of graph from which a sweep or a search takes fewer points, so
// that it still ends within a minute or so.
const largeEdges = 100_000

// usuallyFactorised keeps the map of F on the usual grid within a second, at the price of a few undecided points.
const usuallyFactorised = 48

// Sweep maps the exact saving of a coupling, and the edge of finite variance, over the halting probability and the kernel's
// parameter, and over the offset. The usual grid has fewer points on a graph of over 100,000 edges. On a grid of one's own it
// tries as hard as CheckWith to decide F. It is an error unless the estimator is qgrf.Walks with an exact variance.
func Sweep(ctx context.Context, p qgrf.Problem, e qgrf.Estimator, grid Grid, progress Progress) (*Map, error) {
	walks, ok := e.(qgrf.Walks)
	if !ok {
		return nil, fmt.Errorf("%w of an estimator that has no halting probability or offset to vary", theory.ErrNoClosedForm)
	}
	if !walks.Geometric() {
		return nil, errors.New("a sweep varies the halting probability, so it needs one, and not auto or another law of lengths")
	}
	model, err := theory.ModelOf(ctx, p, walks)
	if err = cmp.Or(err, grid.Validate(p.Kernel)); err != nil {
		return nil, err
	}
	factorised := theory.MaxFactorised
	if len(grid.Halts)+len(grid.Values) == 0 {
		factorised = usuallyFactorised
	}
	grid = grid.filled(p, walks.Halt)
	s := &sweeper{model: model, factorised: factorised, progress: progress, total: len(grid.Halts)*len(grid.Values) + len(grid.Offsets)}
	s.Map = &Map{Parameter: p.Kernel.ParamName(), Values: grid.Values, Group: 2}
	if model.HasTerms() && p.Graph.NumNodes() <= theory.MaxSpectrum {
		if s.eigenvalues, err = model.Eigenvalues(ctx); err != nil {
			return nil, err
		}
		floats.Scale(1/cmp.Or(model.RhoU(), 1), s.eigenvalues)
	}
	if err := s.overOffsets(ctx, p.Kernel, walks, grid.Offsets); err != nil {
		return nil, err
	}
	if err := s.overHalts(ctx, p.Kernel, walks, grid.Halts); err != nil {
		return nil, err
	}
	return s.Map, nil
}

// sweepOffsets returns even steps from 0 to 1/2, and the offsets at which pairs start to
// save and at which they save most.
func sweepOffsets(p float64, steps int) []float64 {
	offsets := []float64{p * (1 - p), min(p, 1-p)}
	for k := range steps + 1 {
		offsets = append(offsets, float64(k)/float64(2*steps))
	}
	slices.Sort(offsets)
	return slices.CompactFunc(offsets, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 })
}

// sweeper fills a Map. Its model is that of the last point.
type sweeper struct {
	*Map
	model       *theory.Model
	eigenvalues []float64 // of U over its radius, or nil if E and F are not mapped
	factorised  int
	progress    Progress
	done, total int
}

// saving returns nil if the variance is infinite or out of reach.
func (s *sweeper) saving(ctx context.Context, k qgrf.Kernel, walks qgrf.Walks) (_ *float64, err error) {
	s.progress.Tell("sweep", s.done, s.total)
	s.done++
	if s.model, err = s.model.Vary(ctx, k, walks); err != nil {
		return nil, err
	}
	r, err := s.model.RelMSE(ctx, theory.Quick)
	if theory.Unavailable(err) && !errors.Is(err, theory.ErrNoClosedForm) {
		return nil, nil
	}
	s.Estimated = s.Estimated || r.Sampled > 0
	return evidence.Finite(r.Saving()), err
}

func (s *sweeper) overOffsets(ctx context.Context, k qgrf.Kernel, walks qgrf.Walks, offsets []float64) error {
	if o, ok := walks.Coupling.(qgrf.Offset); ok {
		s.Group = o.Group
	}
	for _, offset := range offsets {
		walks.Coupling = qgrf.Offset{Delta: offset, Group: s.Group}
		saving, err := s.saving(ctx, k, walks)
		if err != nil {
			return err
		}
		c, _ := s.model.C()
		s.Offsets = append(s.Offsets, OffsetPoint{Offset: offset, C: c, Saving: saving})
	}
	return nil
}

func (s *sweeper) overHalts(ctx context.Context, spec kernel.Spec, walks qgrf.Walks, halts []float64) error {
	s.Rows = make([]MapRow, len(halts))
	for _, value := range s.Values { // The kernel changes least often, as it costs most.
		varied := spec.WithParam(value)
		for k, halt := range halts {
			walks.Halt = halt
			saving, err := s.saving(ctx, varied, walks)
			if err != nil {
				return err
			}
			row := &s.Rows[k]
			row.Halt = halt
			row.Saving = append(row.Saving, saving)
			row.RhoLoad = append(row.RhoLoad, s.model.RhoLoad())
			if !spec.Entire() && s.model.RhoLoad() > 0 {
				row.Edge = evidence.Finite(varied.Edge(s.model.RhoLoad()))
			}
			if err := s.addDefiniteness(ctx, row); err != nil {
				return err
			}
		}
	}
	return nil
}

// addDefiniteness decides E and F at the last point.
func (s *sweeper) addDefiniteness(ctx context.Context, row *MapRow) (err error) {
	if s.eigenvalues == nil {
		return nil
	}
	if row.NegativeSemidefinite == nil {
		row.NegativeSemidefinite = map[theory.Term][]*bool{}
	}
	c, _ := s.model.C()
	terms, diverges := theory.NewTerms(floats.ScaleTo(make([]float64, len(s.eigenvalues)), s.model.RhoU(), s.eigenvalues), c)
	for _, term := range []theory.Term{theory.E, theory.F} {
		var is *bool
		if diverges == nil {
			if is, err = terms.NegativeSemidefinite(ctx, term, s.factorised); err != nil {
				return err
			}
		}
		row.NegativeSemidefinite[term] = append(row.NegativeSemidefinite[term], is)
	}
	return nil
}
