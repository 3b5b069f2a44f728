package gp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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

	sharpness float64
	surprise  float64 // the chance that a node's class has nothing to do with its prediction
}

// Classify predicts a class for every node, from those of the nodes whose class is not
// the empty string. It is an error unless they have at least two.
//
// Probabilities are a softmax of the means over their standard deviation. Its sharpness
// is fitted to how well each known node is predicted by the others. The n nodes of that fit
// cannot rule out a surprise in every 2(n + 1), so that share is spread evenly over the classes.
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
	var err error
	if c.Posterior, err = regress(ctx, p, columns, known, o, false); err != nil {
		return nil, err
	}
	c.calibrate(columns)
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
	p := make([]float64, len(c.Classes))
	for k := range p {
		p[k] = c.sharpness * c.Mean[k][node] / c.SD[k][node]
	}
	total := floats.LogSumExp(p)
	for k, v := range p {
		p[k] = (1-c.surprise)*math.Exp(v-total) + c.surprise/float64(len(p))
	}
	return p
}

const (
	// gaussianSharpness is π/√6, at which a softmax matches Gaussian noise.
	gaussianSharpness = math.Pi / 2.449489742783178
	// The logarithm of the sharpness has a normal prior around that, which keeps a few
	// separable nodes from making it infinite. It is searched this far, in these steps.
	sharpnessReach, sharpnessStep = 3.0, 0.05
)

// calibrate chooses the sharpness under which each known node's class is best predicted by the others.
func (c *Classification) calibrate(columns [][]float64) {
	c.sharpness = gaussianSharpness
	c.surprise = 0.5 / float64(c.fit.size()+1) // Jeffreys' estimate of a chance, after that many trials without the event
	if c.fit.size() < leastFitted {
		return
	}
	shares := make([]float64, len(columns)) // They were taken from y to centre it.
	for k, column := range columns {
		shares[k] = floats.Sum(column)
	}
	floats.Scale(1/floats.Sum(shares), shares)
	var standardised [][]float64
	var truth []int
	var weights []float64
	for _, p := range c.fit.parts {
		mean, sd := c.fit.leaveOneOut(p)
		for i := range sd {
			row := mean.RawRowView(i)
			floats.Add(row, shares)
			floats.Scale(1/sd[i], row)
			standardised = append(standardised, row)
			weights = append(weights, p.weight)
			truth = append(truth, floats.MaxIdx(p.y.RawRowView(i)))
		}
	}
	logits := make([]float64, len(columns))
	best := math.Inf(-1)
	for power := -sharpnessReach; power <= sharpnessReach; power += sharpnessStep {
		sharpness := gaussianSharpness * math.Exp(power)
		score := -power * power / 2
		for i, row := range standardised {
			floats.ScaleTo(logits, sharpness, row)
			score += weights[i] * (logits[truth[i]] - floats.LogSumExp(logits))
		}
		if score > best {
			c.sharpness, best = sharpness, score
		}
	}
}
