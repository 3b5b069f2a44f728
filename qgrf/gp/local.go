package gp

import (
	"math"
)

// This file lets the variances follow the residuals of the known nodes nearby. Entry j of C⁻¹·y is the error
// in predicting known node j from the others, times C⁻¹ⱼⱼ. If the model is right, its variance is signal·C⁻¹ⱼⱼ.

// poolSizes are the numbers of nearest known nodes whose residuals are pooled, from coarse to fine.
var poolSizes = [...]int{96, 24, 6}

const (
	// Under one scale, the deviance of a pool is about 1. The residuals of neighbours are alike, which may double it.
	// One pool is then clear evidence at the first of these, and the mean of all pools at the second.
	clearDeviance, clearMeanDeviance = 16, 3
	// A calm pool may yet hide a surprise, so it lowers a variance by at most this factor.
	leastChange = 0.25
)

// pool has some sums over known nodes.
type pool struct{ seen, expected, expectedSquares float64 }

func poolOf(result *prediction, places []int32) (p pool) {
	for _, place := range places {
		residual := result.field.alpha.At(int(place), 0)
		expected := result.fit.signal * result.field.precision[place]
		p.seen += residual * residual
		p.expected += expected
		p.expectedSquares += expected * expected
	}
	return p
}

// deviance returns how strongly a pool speaks against a factor on the variance, and the change that it asks for.
func (p pool) deviance(factor float64) (deviance, change float64) {
	if p.expectedSquares == 0 {
		return 0, 1
	}
	change = max(p.seen/p.expected/factor, 1e-6)
	freedom := p.expected * p.expected / p.expectedSquares
	return freedom * (change - 1 - math.Log(change)), change
}

// revise moves a factor towards what the pool shows, by James and Stein's rule. The less doubt there is that the variance
// differs from place to place, the less evidence that takes. It also returns the doubt that remains.
func (p pool) revise(factor, doubt float64) (revised, remains float64) {
	deviance, change := p.deviance(factor)
	kept := min(doubt*clearDeviance/deviance, 1)
	return factor * math.Pow(max(change, leastChange), 1-kept), doubt * kept
}

// followResiduals scales the variances of one column.
func (pr *process) followResiduals(result *prediction) {
	overall, factors := pr.localFactors(result)
	for i, place := range pr.near.Owner {
		factor := overall
		if place >= 0 { // A calm place says little of a node that it does not predict.
			unexplained := min(result.field.variance[i]/max(result.field.prior[i], 1e-300), 1)
			factor = max(pr.meanAround(i, factors), overall*unexplained)
		}
		result.variance[0][i] *= factor
	}
}

// localFactors returns one for all the known nodes, of which the likelihood may have had only some, and one for each.
func (pr *process) localFactors(result *prediction) (overall float64, factors []float64) {
	pools := make([][len(poolSizes)]pool, len(pr.nodes))
	all := make([]int32, len(pr.nodes))
	for place, nearest := range pr.near.EachNearest(poolSizes[0]) {
		all[place] = int32(place)
		for k, size := range poolSizes {
			pools[place][k] = poolOf(result, nearest[:min(size, len(nearest))])
		}
	}
	overall, _ = poolOf(result, all).revise(1, 1)
	meanDeviance := 0.0
	for _, nested := range pools {
		deviance, _ := nested[1].deviance(overall)
		meanDeviance += deviance / float64(len(pools))
	}
	widening := studentWidening(poolSizes[len(poolSizes)-1]) // for a factor that rests on the finest pool
	for _, nested := range pools {
		factor, doubt := overall, min(clearMeanDeviance/meanDeviance, 1)
		for _, p := range nested {
			factor, doubt = p.revise(factor, doubt)
		}
		factors = append(factors, factor*math.Pow(widening, 1-doubt))
	}
	return overall, factors
}

// meanAround averages the factors of the known nodes that are nearest to a node and to its neighbours. Each is weighted
// by itself, since at the edge of a rough place a wide interval is the smaller mistake.
func (pr *process) meanAround(node int, factors []float64) float64 {
	sum := factors[pr.near.Owner[node]]
	squares := sum * sum
	for neighbour := range pr.Graph.Neighbours(node) {
		factor := factors[pr.near.Owner[neighbour]]
		sum += factor
		squares += factor * factor
	}
	return squares / sum
}
