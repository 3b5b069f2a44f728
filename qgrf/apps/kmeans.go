package apps

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// centreSample rows place a centre to within about a hundredth of a cluster's spread.
	centreSample = 20000
	// Lloyd's method has nearly always settled by mostPasses, and mostTries starts are
	// scikit-learn's long-standing default.
	mostPasses, mostTries = 50, 10
	// contextStride is how many points pass between two looks at the context.
	contextStride = 256
)

// kMeans fits centres to a sample of the rows, keeps the best of a few tries, and
// returns the nearest to every row.
func kMeans(ctx context.Context, points *mat.Dense, k int, rng *rand.Rand) ([]int, error) {
	n, dimensions := points.Dims()
	var sample [][]float64
	for _, i := range rng.Perm(n)[:min(n, max(centreSample, 4*k))] {
		sample = append(sample, points.RawRowView(i))
	}
	passes := int(min(startBudget/(float64(len(sample))*float64(k*dimensions)), math.MaxInt32))
	var best [][]float64
	least := math.Inf(1)
	for range min(mostTries, max(1, passes/mostPasses)) {
		centres, loss, err := lloyd(ctx, sample, spreadCentres(ctx, sample, k, rng), min(mostPasses, max(2, passes)))
		if err != nil {
			return nil, err
		}
		if loss < least {
			best, least = centres, loss
		}
	}
	cluster := make([]int, n)
	for i := range cluster {
		if i%contextStride == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		cluster[i], _ = closest(points.RawRowView(i), best)
	}
	return cluster, nil
}

func closest(point []float64, centres [][]float64) (index int, distance float64) {
	distance = math.Inf(1)
	for c, centre := range centres {
		d := 0.0
		for k, x := range point {
			d += (x - centre[k]) * (x - centre[k])
		}
		if d < distance {
			index, distance = c, d
		}
	}
	return index, distance
}

// spreadCentres is the seeding of k-means++, for points on the unit sphere. It returns fewer
// centres if the context ends.
func spreadCentres(ctx context.Context, points [][]float64, k int, rng *rand.Rand) (centres [][]float64) {
	distance := slices.Repeat([]float64{4}, len(points))
	sums := make([]float64, len(points))
	for len(centres) < k && ctx.Err() == nil {
		floats.CumSum(sums, distance)
		pick, _ := slices.BinarySearch(sums, rng.Float64()*sums[len(sums)-1])
		centres = append(centres, slices.Clone(points[pick]))
		for i, point := range points {
			_, d := closest(point, centres[len(centres)-1:])
			distance[i] = min(distance[i], d)
		}
	}
	return centres
}

// lloyd moves each centre to the mean of its points, until the loss stops falling.
func lloyd(ctx context.Context, points, centres [][]float64, passes int) (_ [][]float64, loss float64, err error) {
	if err := ctx.Err(); err != nil {
		return nil, 0, err
	}
	loss = math.Inf(1)
	for range passes {
		last := loss
		sums := mat.NewDense(len(centres), len(points[0]), nil)
		counts := make([]float64, len(centres))
		loss = 0
		for i, point := range points {
			if i%contextStride == 0 && ctx.Err() != nil {
				return nil, 0, ctx.Err()
			}
			c, d := closest(point, centres)
			floats.Add(sums.RawRowView(c), point)
			counts[c]++
			loss += d
		}
		for c, count := range counts {
			if count > 0 {
				floats.ScaleTo(centres[c], 1/count, sums.RawRowView(c))
			}
		}
		if loss >= last {
			break
		}
	}
	return centres, loss, nil
}
