package study

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// A pilot measures an estimator's error on a small share of its rows, so its cost does not follow N.
//
// A batch keeps each node with a known chance, and draws its row four times. That gives two independent
// estimates A and B of each entry among those nodes. (A − B)²/2 is unbiased for the entry's variance, and
// A·B for its square. Dividing by the chance that the entry was kept gives the sums over all entries.

const (
	// pilotSeed is no seed that a user would give, so a choice is independent of the rows that it is for.
	pilotSeed = 1<<63 | 0x726f7773
	// drawsOfARow are the two sides of A, and those of B.
	drawsOfARow = 4
	// pilotPrecision is the relative standard error at which a pilot ends.
	pilotPrecision = 0.1
	// clearMiss standard errors above the target, an estimator has missed it.
	clearMiss = 4
	// With uneven weights the first batches can miss the walks that carry the error, and look precise. So a
	// pilot goes on to one of the least numbers. It ends at one of the greatest, after about half a second.
	leastPilotRows, mostPilotRows   = 4000, 64000
	leastPilotSteps, mostPilotSteps = 4e6, 3e7
	// shortRow is the most entries at which a batch is large enough to hold many neighbours.
	shortRow = 32
)

// pilot is the pilot of one problem, for any of its estimators.
type pilot struct {
	problem qgrf.Problem
	nodes   []int            // whose block of the kernel is measured, or nil for all
	norm    *evidence.Figure // ‖K‖²_F, once it has been needed
}

// sums is what some entries add to the squared error, and to the squared norm.
type sums struct{ miss, norm float64 }

func (s *sums) add(other sums) {
	s.miss += other.miss
	s.norm += other.norm
}

// relMSE measures that of a sampler. It ends early if that is clearly above a target.
func (p *pilot) relMSE(ctx context.Context, s *qgrf.Sampler, target float64) (evidence.Figure, error) {
	// Much of the norm lies between neighbours, which a small batch seldom holds. And A·B is noise if A and B are.
	if p.nodes != nil || s.Cost().Entries <= shortRow {
		e, err := p.measure(ctx, s, target, nil)
		if sound := e.Value >= 0 && e.Value < 1; err != nil || sound || p.nodes != nil {
			return e, err
		}
	}
	if p.norm == nil {
		norm, err := kernelNorm(ctx, p.problem)
		if err != nil {
			return evidence.Figure{}, err
		}
		p.norm = &norm
	}
	e, err := p.measure(ctx, s, target, p.norm)
	e.StdErr = math.Hypot(e.StdErr, e.Value*p.norm.StdErr/p.norm.Value)
	return e, err
}

// measure takes the norm from its own batches, unless it is given.
func (p *pilot) measure(ctx context.Context, s *qgrf.Sampler, target float64, norm *evidence.Figure) (evidence.Figure, error) {
	var byBatch, byRow []sums
	for batch := uint64(0); ; batch++ {
		nodes, chances := p.keep(s.Cost().Entries, batch)
		total, parts, err := batchSums(ctx, s, batch, nodes, chances)
		if err != nil {
			return evidence.Figure{}, err
		}
		if norm != nil {
			total.norm = norm.Value
			for k := range parts {
				parts[k].norm = norm.Value / float64(len(parts))
			}
		}
		byBatch = append(byBatch, total)
		byRow = append(byRow, parts...)

		e := ratioOf(byBatch, byRow)
		steps := drawsOfARow * float64(len(byRow)) * s.Cost().Work
		longEnough := len(byRow) >= leastPilotRows || steps >= leastPilotSteps
		allowed := pilotPrecision * e.Value
		if len(byRow) >= 2*leastPilotRows { // On a million nodes that is one batch, and a tenth of the time of drawing them all.
			allowed *= 2
		}
		precise := e.StdErr <= allowed || e.Value < rounding
		missed := e.Plus(-clearMiss) > target
		spent := len(byRow) >= mostPilotRows || steps >= mostPilotSteps
		settled := longEnough && precise
		if settled || missed || spent {
			return e, nil
		}
	}
}

// ratioOf takes the standard error from the batches. While those are few it takes it from the rows, which
// overstates it, since rows also differ in ways that every batch has alike.
func ratioOf(byBatch, byRow []sums) evidence.Figure {
	var total sums
	for _, batch := range byBatch {
		total.add(batch)
	}
	ratio := total.miss / total.norm
	if total.miss == 0 {
		return evidence.Figure{}
	}
	parts := byRow
	const fewBatches = 4
	if len(byBatch) > fewBatches {
		parts = byBatch
	}
	residuals := make([]float64, len(parts))
	for k, part := range parts {
		residuals[k] = part.miss - ratio*part.norm
	}
	spread := stat.StdDev(residuals, nil) * math.Sqrt(float64(len(parts)))
	if len(parts) == 1 {
		spread = total.miss
	}
	return evidence.Figure{Value: ratio, StdErr: spread / math.Abs(total.norm)}
}

// batchSize returns the mean number of nodes to keep among n. Of s nodes, s²·b/n pairs have rows that
// overlap, where b is about an eighth of a long row's entries. Those of one batch give the error to about a seventh.
func batchSize(n int, entries float64) float64 {
	const pairs, entriesPerOverlap, least = 128, 8, 96
	overlaps := max(1, entries/entriesPerOverlap)
	return max(least, math.Sqrt(pairs*float64(n)/overlaps))
}

// keep returns the nodes of a batch, and the chance that each had. A hub or a heavy node can carry much of
// the kernel, so a third of the batch goes by degree and a third by weight.
func (p *pilot) keep(entries float64, batch uint64) (nodes []int, chances []float64) {
	a := p.problem.Graph.Adjacency()
	n := a.Len()
	share := func(int) float64 { return 1 / float64(n) }
	if p.nodes != nil {
		n = len(p.nodes)
	} else if len(a.Node) > 0 {
		arcs := float64(len(a.Node))
		weight := arcs
		if a.Weight != nil {
			weight = floats.Norm(a.Weight, 1)
		}
		share = func(i int) float64 { return (1/float64(n) + float64(a.Degree(i))/arcs + a.Strength(i)/weight) / 3 }
	}
	size := batchSize(n, entries)
	rng := rand.New(rand.NewPCG(pilotSeed, batch))
	for k := range n {
		chance := min(1, size*share(k))
		if float64(n) <= size {
			chance = 1
		}
		if rng.Float64() >= chance {
			continue
		}
		node := k
		if p.nodes != nil {
			node = p.nodes[k]
		}
		nodes = append(nodes, node)
		chances = append(chances, chance)
	}
	return nodes, chances
}

// batchSums returns the sums over all entries, and for each node those of its row and column.
func batchSums(ctx context.Context, s *qgrf.Sampler, batch uint64, nodes []int, chances []float64) (total sums, byRow []sums, err error) {
	var draws [drawsOfARow]*qgrf.Features
	for k := range draws {
		if draws[k], err = s.RowsAt(ctx, drawsOfARow*batch+uint64(k), nodes); err != nil {
			return total, nil, err
		}
	}
	var columns [2]*rows.Columns
	err = parallel.Each(ctx, s.Problem().Threads, len(columns), func(side int) error {
		columns[side] = rows.NewColumns(draws[2+side])
		return nil
	})
	if err != nil {
		return total, nil, err
	}

	byRow = make([]sums, len(nodes))
	entries := newEntryPairs(len(nodes))
	for k := range nodes {
		for side := range columns {
			entries.addProducts(side, columns[side], draws[side], k)
		}
		for _, l := range entries.touched {
			a, b := entries.take(l)
			kept := chances[k]
			if l != k {
				kept *= chances[l]
			}
			entry := sums{miss: (a - b) * (a - b) / 2 / kept, norm: a * b / kept}
			total.add(entry)
			byRow[k].add(entry)
			if l != k {
				byRow[l].add(entry)
			}
		}
		entries.touched = entries.touched[:0]
	}
	return total, byRow, ctx.Err()
}

// entryPairs holds one row of A and of B, and lists the places at which either has an entry.
type entryPairs struct {
	values  [][2]float64
	listed  []bool
	touched []int
}

func newEntryPairs(size int) *entryPairs {
	return &entryPairs{values: make([][2]float64, size), listed: make([]bool, size)}
}

// addProducts adds to one side the products of a row of f with the rows that the columns came from.
func (e *entryPairs) addProducts(side int, c *rows.Columns, f *qgrf.Features, row int) {
	nodes, values := f.Row(row)
	for k, node := range nodes {
		place := c.Place(node)
		if place < 0 {
			continue
		}
		for at := c.Start[place]; at < c.Start[place+1]; at++ {
			l := int(c.Row[at])
			e.values[l][side] += values[k] * c.Value[at]
			if !e.listed[l] {
				e.listed[l] = true
				e.touched = append(e.touched, l)
			}
		}
	}
}

// take returns the two entries at a place, and clears it.
func (e *entryPairs) take(l int) (a, b float64) {
	a, b = e.values[l][0], e.values[l][1]
	e.values[l] = [2]float64{}
	e.listed[l] = false
	return a, b
}

// kernelNorm estimates ‖K‖²_F.
func kernelNorm(ctx context.Context, p qgrf.Problem) (evidence.Figure, error) {
	graph, err := spectral.New(ctx, p.Graph, p.Kernel, p.Threads)
	if err != nil {
		return evidence.Figure{}, err
	}
	return graph.SquaredNorm(ctx, pilotSeed)
}
