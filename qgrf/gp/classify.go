package gp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/qgrf"
)

// maxClasses keeps a column of ids from being taken for classes.
const maxClasses = 1000

// Classification is a Posterior with a column for each class, which is 1 where a node
// has that class and 0 elsewhere.
type Classification struct {
	*Posterior
	Classes []string // in sorted order
	// Class is the likeliest at each node, and Probability how likely it is.
	Class       []int
	Probability []float64

	link link
}

// Classify predicts a class for every node, from those of the nodes whose class is not
// the empty string. It is an error unless they have at least two.
//
// The classes share one fit. Their probabilities are a softmax of the means over their standard deviation, whose
// shape is fitted to how well each known node is predicted by the others.
func Classify(ctx context.Context, p qgrf.Problem, classes []string, o Options) (*Classification, error) {
	c := &Classification{Classes: slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(classes))), func(name string) bool { return name == "" })}
	if len(c.Classes) == 1 {
		return nil, fmt.Errorf("every known node has the class %.60q, and it takes two to classify", c.Classes[0])
	} else if len(c.Classes) == 0 || len(c.Classes) > maxClasses {
		return nil, fmt.Errorf("the number of classes among the known nodes is %d, and must be from 2 to %d",
			len(c.Classes), maxClasses)
	}
	if err := memory.Check(40*float64(len(classes))*float64(len(c.Classes)), fmt.Sprintf("predicting %d classes", len(c.Classes))); err != nil {
		return nil, err
	}
	columns, known := make([][]float64, len(c.Classes)), make([]bool, len(classes))
	for k := range columns {
		columns[k] = make([]float64, len(classes))
	}
	for i, name := range classes {
		if k, found := slices.BinarySearch(c.Classes, name); found {
			columns[k][i], known[i] = 1, true
		}
	}
	pr, err := newProcess(ctx, p, columns, known, o)
	if err != nil {
		return nil, err
	}
	pr.setValues(columns...)
	result, err := pr.average(ctx)
	if err != nil {
		return nil, err
	}
	c.link = calibrate(pr.leftOut(result))
	pr.add(result)
	c.Posterior = pr.post
	c.Class, c.Probability = make([]int, len(classes)), make([]float64, len(classes))
	for i := range classes {
		probabilities := c.Probabilities(i)
		c.Class[i] = floats.MaxIdx(probabilities)
		c.Probability[i] = probabilities[c.Class[i]]
	}
	return c, nil
}

// Probabilities returns that of each class at a node.
func (c *Classification) Probabilities(node int) []float64 {
	scores := make([]float64, len(c.Classes))
	for k := range scores {
		scores[k] = c.Mean[k][node] / c.SD[k][node]
	}
	return c.link.apply(scores)
}

// link turns the scores of the classes into probabilities.
type link struct {
	sharpness float64
	// Far from the known nodes all scores fade together, while their order stays a good guide. So they are divided by
	// this power of their size.
	evenness float64
	surprise float64 // the chance that a node's class has nothing to do with its prediction
}

// apply overwrites the scores.
func (l link) apply(scores []float64) []float64 {
	const leastSize = 1e-3 // below which the order may be that of rounding
	floats.AddConst(-stat.Mean(scores, nil), scores)
	floats.Scale(l.sharpness/math.Pow(leastSize+floats.Norm(scores, 2), l.evenness), scores)
	total := floats.LogSumExp(scores)
	for k, score := range scores {
		scores[k] = (1-l.surprise)*math.Exp(score-total) + l.surprise/float64(len(scores))
	}
	return scores
}

// guess is what the other known nodes make of one's class.
type guess struct {
	scores []float64 // by class: the mean over its standard deviation
	truth  int
	weight float64
}

// leftOut returns a guess for each node of the likelihood.
func (pr *process) leftOut(result *prediction) (guesses []guess) {
	classes := len(pr.centre)
	for _, p := range result.fit.parts {
		misses, variances := p.leftOutErrors(result.fit.ratio())
		for k, place := range p.places {
			miss := misses.RawRowView(k)
			scores := make([]float64, classes)
			sd := math.Sqrt(result.fit.signal * variances[k])
			for c, level := range result.field.levels {
				mean := pr.y.At(place, c) - (miss[c] - level*miss[classes])
				scores[c] = (mean + pr.centre[c]/pr.scale) / sd
			}
			truth := floats.MaxIdx(floats.AddScaledTo(miss[:classes], pr.centre, pr.scale, pr.y.RawRowView(place)[:classes]))
			guesses = append(guesses, guess{scores, truth, p.weight})
		}
	}
	return guesses
}

// calibrate returns the likeliest link. Its priors keep a few separable nodes from making it infinitely sharp.
func calibrate(guesses []guess) (best link) {
	// At π/√6 a softmax matches Gaussian noise. The logarithm of the sharpness has a standard normal prior around that.
	gaussianSharpness := math.Pi / math.Sqrt(6)
	const usualEvenness, evennessSpread = 0.5, 0.25
	l := link{surprise: 0.5 / float64(len(guesses)+1)} // Jeffreys' estimate of a chance, after that many trials without the event
	least := math.Inf(1)
	var scores []float64
	for _, l.evenness = range floats.Span(make([]float64, 9), 0, 1) {
		for _, power := range floats.Span(make([]float64, 61), -3, 3) {
			l.sharpness = gaussianSharpness * math.Exp(power)
			cost := power*power + math.Pow((l.evenness-usualEvenness)/evennessSpread, 2)
			for _, g := range guesses {
				scores = append(scores[:0], g.scores...)
				cost -= 2 * g.weight * math.Log(l.apply(scores)[g.truth])
			}
			if cost < least {
				best, least = l, cost
			}
		}
	}
	return best
}
