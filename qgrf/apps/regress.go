package apps

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// Prediction is the result of Regress.
type Prediction struct {
	// Columns has the given value at known nodes, 0 at unlinked ones, and the
	// prediction elsewhere.
	Columns [][]float64
	// Unlinked lists, in order, the nodes to which the kernel gives no known
	// node any weight.
	Unlinked []int
	// Weights has each node's sum of the kernel over the known nodes, by which its prediction was divided.
	Weights []float64
}

// Regress predicts each node that is not known as Σⱼ K(i,j)·v(j) / Σⱼ K(i,j),
// over the known nodes j. Values at other nodes are never read.
func Regress(ctx context.Context, k qgrf.Operator, columns [][]float64, known []bool) (*Prediction, error) {
	if !slices.Contains(known, true) {
		return nil, errors.New("no node has a known value")
	}
	sums := make([][]float64, len(columns)+1)
	for c, column := range append(slices.Clip(columns), slices.Repeat([]float64{1}, len(known))) {
		if len(column) != len(known) {
			return nil, fmt.Errorf("column %d has %d values for %d nodes", c+1, len(column), len(known))
		}
		sums[c] = make([]float64, len(known))
		for i, v := range column {
			if known[i] && notFinite(v) {
				return nil, fmt.Errorf("column %d has the value %v at node %d, which is not finite", c+1, v, i)
			} else if known[i] {
				sums[c][i] = v
			}
		}
	}
	if err := Power(ctx, k, 1, sums); err != nil {
		return nil, err
	}
	p := &Prediction{Columns: sums[:len(columns)], Weights: sums[len(columns)]}
	for i, total := range p.Weights {
		// Near underflow, a quotient has no digits left.
		linked := math.Abs(total) > 1e-280 && !slices.ContainsFunc(p.Columns, func(sum []float64) bool {
			return notFinite(sum[i] / total)
		})
		if !known[i] && !linked {
			p.Unlinked = append(p.Unlinked, i)
		}
		for c, sum := range p.Columns {
			switch {
			case known[i]:
				sum[i] = columns[c][i]
			case linked:
				sum[i] /= total
			default:
				sum[i] = 0
			}
		}
	}
	return p, nil
}

func (p *Prediction) linked(i int) bool {
	_, unlinked := slices.BinarySearch(p.Unlinked, i)
	return !unlinked
}

func knownMean(column []float64, known []bool) (mean float64) {
	count := 0.0
	for i, v := range column {
		if known[i] {
			count++
			evidence.UpdateMean(&mean, count, v)
		}
	}
	return mean
}

// HoldOut hides a random share of the known nodes, at least one and never all.
// It returns what is still known, and the hidden nodes.
func HoldOut(known []bool, share float64, seed uint64) (train []bool, test []int, err error) {
	for i, is := range known {
		if is {
			test = append(test, i)
		}
	}
	if !(share > 0 && share < 1) || len(test) < 2 {
		return nil, nil, fmt.Errorf("the share to hold out is %v of %d known nodes; it must be in (0, 1), of at least 2",
			share, len(test))
	}
	rand.New(rand.NewPCG(seed, 0x686f6c64)).Shuffle(len(test), func(a, b int) { test[a], test[b] = test[b], test[a] })
	test = test[:min(max(1, int(share*float64(len(test)))), len(test)-1)]
	train = slices.Clone(known)
	for _, i := range test {
		train[i] = false
	}
	return train, test, nil
}

// Score is the error of a prediction on some nodes.
type Score struct {
	Nodes   int     `json:"nodes"`   // that were scored
	RMSE    float64 `json:"rmse"`    // the root of the mean squared distance
	Angular float64 `json:"angular"` // the mean of 1 − cos θ, with cos θ = 0 for a zero vector
}

// Score compares the prediction with the true columns on those of the given nodes
// that are linked. Two predictions can then be scored on different nodes; Filled
// avoids that.
func (p *Prediction) Score(truth [][]float64, nodes []int) (s Score) {
	for _, i := range nodes {
		if !p.linked(i) {
			continue
		}
		var dot, got, want float64
		for c, column := range p.Columns {
			x, y := column[i], truth[c][i]
			dot += x * y
			got = math.Hypot(got, x)
			want = math.Hypot(want, y)
			s.RMSE += (x - y) * (x - y)
		}
		s.Angular += 1 - dot/max(got*want, math.SmallestNonzeroFloat64)
		s.Nodes++
	}
	count := float64(max(s.Nodes, 1))
	s.RMSE = math.Sqrt(s.RMSE / count)
	s.Angular /= count
	return s
}

// Filled returns the prediction with the mean of the known nodes at each unlinked one.
func (p *Prediction) Filled(known []bool) *Prediction {
	filled := new(Prediction)
	for _, column := range p.Columns {
		mean := knownMean(column, known)
		all := slices.Clone(column)
		for _, i := range p.Unlinked {
			all[i] = mean
		}
		filled.Columns = append(filled.Columns, all)
	}
	return filled
}

// Normals returns a mesh's normals as three columns. A zero normal is not known.
func Normals(vectors [][3]float64) (columns [][]float64, known []bool) {
	columns = make([][]float64, 3)
	for _, v := range vectors {
		known = append(known, v != [3]float64{})
		for c := range columns {
			columns[c] = append(columns[c], v[c])
		}
	}
	return columns, known
}
