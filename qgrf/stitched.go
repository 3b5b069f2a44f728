package qgrf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/statistics/tails"
)

// Stitched is the Estimator of GRFs++ (arXiv:2510.07716). K is a product of 2L
// independent factors, each the features of the kernel's L-th root, whose series is
// the 2L-th convolution root of K's. Short walks are so joined into long ones.
//
// Its Drawer is a [KernelDrawer], so an estimate keeps the factors apart. A row of the features
// is a row of L factors multiplied out, so it has far more entries than one of theirs.
type Stitched struct {
	Degree int       // L
	Of     Estimator // draws each factor
}

const maxStitch = 64

// Validate returns an error if the degree is outside its range, or there is no estimator.
func (s Stitched) Validate() error {
	if s.Degree < 1 || s.Degree > maxStitch {
		return fmt.Errorf("the degree of stitching L is %d, and must be from 1 to %d", s.Degree, maxStitch)
	} else if s.Of == nil {
		return errNoEstimator
	}
	return nil
}

// Name implements Estimator, with a word such as iid+stitch2.
func (s Stitched) Name() string {
	if s.Of == nil {
		return fmt.Sprint("stitch", s.Degree)
	}
	return fmt.Sprint(s.Of.Name(), "+stitch", s.Degree)
}

// Prepare implements Estimator.
func (s Stitched) Prepare(ctx context.Context, p Problem) (Drawer, error) {
	if err := cmp.Or(p.Validate(), s.Validate()); err != nil {
		return nil, err
	}
	spec := p.Kernel
	if spec.Family() != kernel.Polynomial {
		p.Kernel = spec.Power(1 / float64(s.Degree))
	} else if s.Degree > 1 {
		return nil, errors.New("stitching takes a root of the kernel, and a given series need not have one: leave out [qgrf.Stitched]")
	}
	factor, err := Prepare(ctx, p, s.Of)
	if err != nil {
		return nil, err
	}
	return &stitchedDrawer{factor: factor, degree: s.Degree}, nil
}

type stitchedDrawer struct {
	factor *Sampler
	degree int
	pool   sync.Pool // of *stitching
}

type stitching struct {
	piece *Row
	front rows.Entries
}

func (d *stitchedDrawer) DrawKernel(ctx context.Context, trial *Trial) (*Estimate, error) {
	return d.factor.Product(ctx, trial.number, 2*d.degree)
}

func (d *stitchedDrawer) Warnings(ctx context.Context) ([]string, error) {
	return d.factor.Warnings(ctx)
}

func (d *stitchedDrawer) settled() Estimator { return Stitched{d.degree, d.factor.Estimator()} }

func (d *stitchedDrawer) tails(ctx context.Context) (Tails, error) { return d.factor.Tails(ctx) }

// trialTails gives those of a factor, since a product's are at least as heavy.
func (d *stitchedDrawer) trialTails(ctx context.Context) (tails.Trial, error) {
	t, err := d.factor.TrialTails(ctx)
	t.Known = t.Known && d.degree == 1
	return t, err
}

func (d *stitchedDrawer) Cost() Cost {
	piece := d.factor.Cost()
	total := Cost{Entries: 1}
	for range d.degree {
		total = Cost{
			Entries: math.Min(total.Entries*piece.Entries, float64(d.factor.nodes)),
			Work:    total.Work + total.Entries*piece.Work,
		}
	}
	return total
}

func (d *stitchedDrawer) scratch() float64 {
	return scratchOf(d.factor.drawer) + scratchPerStep*d.Cost().Entries*d.factor.Cost().Entries
}

func (d *stitchedDrawer) Draw(row *Row) error {
	s, ok := d.pool.Get().(*stitching)
	if !ok {
		s = &stitching{piece: newRow(row.nodes, nil)}
	}
	s.piece.merger.Stop = row.merger.Stop
	defer d.pool.Put(s)
	row.deposits.Push(int32(row.node), 1)
	for range d.degree {
		// The row's deposits so far are the front, and make way for the next.
		row.merged()
		s.front, row.deposits, row.distinct = row.deposits, s.front, false
		row.deposits.Resize(0)
		root := random.Stream(row.source.Uint64())
		for k, x := range s.front.Node {
			if err := s.piece.draw(d.factor.drawer, root, int(x)); err != nil {
				return err
			}
			for j, y := range s.piece.merged().Node {
				row.Add(int(y), s.front.Value[k]*s.piece.deposits.Value[j])
			}
			row.tally.Include(s.piece.tally)
		}
	}
	return nil
}
