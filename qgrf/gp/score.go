package gp

import (
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// Score is how well some held-out nodes are predicted. What does not apply is nil.
type Score struct {
	// RMSE is the root of the mean squared distance, over all columns.
	RMSE *float64 `json:"rmse"`
	// NLPD is the mean of minus the log density of a node's values, or probability of
	// its class. It is nil if the prediction rules out one that is true.
	NLPD *float64 `json:"nlpd"`
	// Coverage is the share of values within their 95% intervals.
	Coverage *float64 `json:"coverage"`
	Accuracy *float64 `json:"accuracy"`
}

// Score compares the prediction with the true columns on every given node. As with a
// slice, a node or a column that does not exist panics.
func (p *Posterior) Score(truth [][]float64, nodes []int) Score {
	var squares, nlpd float64
	for _, i := range nodes {
		for c, mean := range p.Mean {
			miss, sd := truth[c][i]-mean[i], p.SD[c][i]
			squares += miss * miss
			if sd > 0 || miss != 0 { // A constant column has no density.
				nlpd += math.Log(2*math.Pi*sd*sd)/2 + miss*miss/(2*sd*sd)
			}
		}
	}
	n := float64(len(nodes))
	return Score{
		RMSE:     evidence.Finite(math.Sqrt(squares / n)),
		NLPD:     evidence.Finite(nlpd / n),
		Coverage: evidence.Finite(p.Coverage(truth, nodes, 0.95)),
	}
}

// Coverage returns the share of the true values that lie within central intervals of
// the given probability.
func (p *Posterior) Coverage(truth [][]float64, nodes []int, level float64) float64 {
	limit, inside := math.Sqrt2*math.Erfinv(level), 0.0
	for _, i := range nodes {
		for c, mean := range p.Mean {
			if math.Abs(truth[c][i]-mean[i]) <= limit*p.SD[c][i] {
				inside++
			}
		}
	}
	return inside / float64(len(nodes)*len(p.Mean))
}

// Score compares the prediction with the true classes on every given node.
func (c *Classification) Score(truth []string, nodes []int) Score {
	var right, nlpd float64
	for _, i := range nodes {
		k, seen := slices.BinarySearch(c.Classes, truth[i])
		if !seen {
			nlpd = math.Inf(1)
			continue
		}
		nlpd -= math.Log(c.Probabilities(i)[k])
		if k == c.Class[i] {
			right++
		}
	}
	n := float64(len(nodes))
	return Score{Accuracy: evidence.Finite(right / n), NLPD: evidence.Finite(nlpd / n)}
}
