package qgrf

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/statistics/tails"
)

// Sparse is an Estimator whose rows have at most S entries. It draws a row φ with
// another estimator, finds the τ at which the πⱼ = min(1, |φⱼ|/τ) sum to S, keeps
// entry j with probability πⱼ by systematic sampling, and divides it by πⱼ. That is
// unbiased, and if φ were exact it would reach theory.Floor.
type Sparse struct {
	Nonzeros int // S
	// Of draws φ. If it is nil, Thinned does, with about the least work that comes
	// near the floor on some pilot rows. That depends on neither the seed nor the shard.
	Of Estimator
}

// Validate returns an error if the number of entries is outside its range.
func (s Sparse) Validate() error {
	return checkCount("the number of non-zeros S", s.Nonzeros, maxWork)
}

// Name implements Estimator, with a word such as nonzeros32 or work2000+nonzeros32.
func (s Sparse) Name() string {
	if s.Of == nil {
		return fmt.Sprint("nonzeros", s.Nonzeros)
	}
	return fmt.Sprint(s.Of.Name(), "+nonzeros", s.Nonzeros)
}

// Prepare implements Estimator.
func (s Sparse) Prepare(ctx context.Context, p Problem) (_ Drawer, err error) {
	if err := cmp.Or(p.Validate(), s.Validate()); err != nil {
		return nil, err
	}
	d := sparseDrawer{estimator: s}
	if s.Of != nil {
		d.of, err = prepareDrawer(ctx, p, s.Of)
	} else {
		d.of, err = enoughWork(ctx, p, s.Nonzeros)
	}
	if err != nil {
		return nil, err
	}
	return d, nil
}

type sparseDrawer struct {
	of        Drawer
	estimator Sparse
}

func (d sparseDrawer) settled() Estimator {
	return Sparse{d.estimator.Nonzeros, settledOf(d.of, d.estimator.Of)}
}

func (d sparseDrawer) tails(ctx context.Context) (Tails, error) { return tailsOf(ctx, d.of) }

// trialTails is asked only if the estimator is built in.
func (d sparseDrawer) trialTails(ctx context.Context) (tails.Trial, error) {
	return d.of.(tailed).trialTails(ctx)
}

func (d sparseDrawer) Warnings(ctx context.Context) ([]string, error) { return warningsOf(ctx, d.of) }

func (d sparseDrawer) scratch() float64 { return scratchOf(d.of) }

func (d sparseDrawer) Draw(row *Row) error {
	if err := d.of.Draw(row); err != nil {
		return err
	}
	e := row.merged()
	tau, kept := linalg.Threshold(e.Value, float64(d.estimator.Nonzeros)), 0
	small, owed := d.estimator.Nonzeros, random.Unit(row.source.Uint64())*tau // The places for entries up to τ.
	for _, v := range e.Value {
		small -= int(random.Bit(math.Abs(v) > tau))
	}
	for k, v := range e.Value {
		if size := math.Abs(v); size <= tau {
			owed += size
			if owed <= tau || small == 0 {
				continue
			}
			v = math.Copysign(tau, v)
			owed -= tau
			small--
		}
		e.Node[kept], e.Value[kept] = e.Node[k], v
		kept++
	}
	e.Node, e.Value = e.Node[:kept], e.Value[:kept]
	return nil
}

const (
	// The first work is enough to fill each entry several times over, and to send some
	// particles the whole way. With fewer, the pilot itself is too noisy.
	workPerEntry, leastParticles = 8, 6
	// hardlyLower is the gain from four times the work that is not worth it. BenchmarkFloor
	// then ends within a factor of 1.09 of the floor.
	hardlyLower = 1.06
	// negligibleError is the share of a row's squared norm below which no more work is spent.
	negligibleError = 1e-5
	// mostDoublings bounds the time that choosing can take.
	mostDoublings = 11
	// pilotRows give the error to within about a tenth.
	pilotRows = 96
)

// enoughWork doubles the work until four times as much would hardly lower the error of rows
// cut to the given size, or until that error is negligible. The noise of small entries is
// lost in the cutting, so that comes soon unless the cut is slight.
func enoughWork(ctx context.Context, p Problem, size int) (Drawer, error) {
	first, err := Thinned{min(workPerEntry*size, maxWork)}.Prepare(ctx, p)
	if err != nil {
		return nil, err
	}
	d := first.(thinnedDrawer)
	d.work = min(max(d.work, int(leastParticles*d.engine.MeanLength())), maxWork)
	var ladder []float64
	for ; ; d.work *= 2 {
		miss, norm, err := pilotError(ctx, p, d, size)
		ladder = append(ladder, miss)
		switch rung := len(ladder) - 1; {
		case err != nil:
			return nil, err
		case rung >= 2 && ladder[rung-2] <= hardlyLower*miss:
			d.work /= 4
			return d, nil
		case miss <= negligibleError*norm || rung == mostDoublings || 2*d.work > maxWork:
			return d, nil
		}
	}
}

// pilotError estimates the squared error of some rows cut to the given size, and their
// squared norm. The error is half the squared distance between two whole rows, plus what cutting adds.
func pilotError(ctx context.Context, p Problem, d Drawer, size int) (miss, norm float64, err error) {
	if err := checkScratch(d, 0, parallel.Workers(p.Threads, pilotRows)); err != nil {
		return 0, 0, err
	}
	nodes := p.Graph.NumNodes()
	misses, norms := make([]float64, pilotRows), make([]float64, pilotRows)
	newPair := func() *[2]*Row { return &[2]*Row{newRow(nodes, ctx.Done()), newRow(nodes, ctx.Done())} }
	err = parallel.With(ctx, p.Threads, pilotRows, newPair, func(pair *[2]*Row, k int) error {
		for side, row := range pair {
			// No seed has these streams, so the choice is independent of the rows it is for.
			if err := row.draw(d, random.Stream(random.Golden).Child(uint64(2*k+side)), pilotNode(k, nodes)); err != nil {
				return err
			}
			values := row.merged().Value
			misses[k] += linalg.CutError(values, float64(size)) / 2
			norms[k] += floats.Dot(values, values) / 2
		}
		floats.Scale(-1, pair[1].deposits.Value)
		pair[0].extend(pair[1].deposits)
		difference := pair[0].merged().Value
		misses[k] += floats.Dot(difference, difference) / 2
		return nil
	})
	return floats.Sum(misses), floats.Sum(norms), err
}
