// Package eigen has the error of the whole kernel as a sum over the eigenvalues of the normalised weights. That holds
// for natural steps, and for spanning forests. See "The error from the spectrum" in docs/theory.md.
package eigen

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/theory/internal/lengths"
	"github.com/graphrf/qgrf/theory/internal/variance"
	"github.com/graphrf/qgrf/theory/internal/walkers"
)

// Curve is t(λ), the eigenvalue of the sum of the covariances of all rows. It is the same on every graph.
type Curve struct {
	Spec kernel.Spec
	// At returns t for the independent estimator and for the coupled one, at the eigenvalue 1 − gap.
	At func(gap float64) (iid, coupled float64)
	// Cost is that of At, in the units of linalg.ProductCost, and Left bounds what it leaves out.
	Cost, Left float64
	// Single says that t is that of a whole estimate of K, and not of each of two sides.
	Single bool
}

// sums returns what an eigenvalue adds to the squared errors and to ‖K‖².
func (c *Curve) sums(gap float64) variance.Sums {
	k := c.Spec.AtGap(gap)
	iid, coupled := c.At(gap)
	if c.Single {
		return variance.Sums{IID: iid, Coupled: coupled, Kernel: k * k}
	}
	return variance.Sums{IID: iid * (2*k + iid), Coupled: coupled * (2*k + coupled), Kernel: k * k}
}

const (
	// mostSteps is the longest series of an inverse kernel, which reaches σ = 160. Other kernels that need
	// many terms converge as a power, and doubling on would not help.
	mostSteps = 1 << 21
	// mostPairs is the number of pairs of steps at which a coupling is asked, which takes some seconds.
	mostPairs = 1e8
	// negligible is the share of all the terms that may be left out.
	negligible = 1e-16
)

// step has the factors of one step s after the exact hops. Each multiplies 2·Hₛ − fₛ, where Hₛ = Σ fₛ₊ₖ·uᵏ.
type step struct {
	term float64 // fₛ
	self float64 // for one walker: fₛ·gain²ˢ/(m·Sₛ)
	pair float64 // for two, without the factor λ²ˢ: fₛ·gain²ˢ times the value at which the row of X ends
}

// walkCurve sums t(λ) for some walks.
type walkCurve struct {
	*walkers.Walkers
	steps []step
	// band is the polynomial in u of what X has before its rows are constant, over the power of the first step.
	band []float64
}

// OfWalks returns the curve of natural walks whose variance is finite.
func OfWalks(ctx context.Context, w *walkers.Walkers) (*Curve, error) {
	c := &walkCurve{Walkers: w}
	left, err := c.cutSeries()
	if err != nil {
		return nil, err
	}
	if w.Dependence.Slow && w.Lengths.Given() && w.Survival(len(c.steps)) < lengths.LeastSurvival && len(c.steps) < w.RandomSteps() {
		return nil, variance.ErrRarePairs
	}
	if err := c.sumBand(ctx); err != nil {
		return nil, err
	}
	const costOfTerm = 3
	return &Curve{Spec: w.Spec, At: c.at, Cost: costOfTerm * float64(len(c.steps)+len(c.band)), Left: left}, nil
}

// cutSeries doubles the steps until the later half of them is negligible. It returns the size of what it cuts off.
func (c *walkCurve) cutSeries() (left float64, err error) {
	most := variance.MaxDepth
	if c.Spec.Inverse() {
		most = mostSteps
	}
	count := max(32, min(2*c.Lengths.Examined(), most))
	if c.Spec.Degree() < math.MaxInt { // Large terms can follow any number of small ones.
		count = max(count, 2*c.Spec.Degree())
	}
	for ; count <= most; count *= 2 {
		sizes := c.tabulate(count)
		tails := spectral.Tails(sizes)
		total := sizes[0] + tails[0]
		if err := variance.CheckFinite(total); err != nil {
			return 0, err
		}
		if allowed := negligible * total; total > 0 && tails[count/2] <= allowed {
			last := slices.IndexFunc(tails, func(tail float64) bool { return tail <= allowed })
			c.steps = c.steps[:last+1]
			return 2 * tails[last], nil
		}
	}
	return 0, variance.ErrTooDeep
}

// tabulate sets some steps. It returns for each about the most that its pairs with the earlier ones add to t.
func (c *walkCurve) tabulate(count int) (sizes []float64) {
	hops, gain := c.Walks.ExactHops, c.Spec.Gain()
	terms := c.Spec.Terms(hops + 1 + count)[hops+1:]
	c.steps, sizes = make([]step, count), make([]float64, count)
	meanSquare := math.Pow(gain, float64(2*hops)) // of the load
	earlier := 0.0
	for k, term := range terms {
		a := k + 1
		meanSquare *= gain * gain * c.Lengths.InverseSurvival(a)
		earlier *= gain
		if term == 0 {
			continue
		}
		logPower := 2 * float64(hops+a) * math.Log(gain)
		constant := c.Dependence.ConstantFrom(a, count+1)
		s := step{term: term, self: term * meanSquare / c.Count}
		if constant <= count {
			s.pair = term * c.Dependence.Scaled(a, constant, logPower)
		}
		c.steps[k] = s
		// One walker's mean square is at least the square of its mean, so twice self covers both.
		earlier += 2*math.Abs(s.self) + math.Abs(s.pair) + math.Abs(term*c.Dependence.Scaled(a, a, logPower))
		sizes[k] = 2 * math.Abs(term) * earlier
	}
	return sizes
}

// sumBand adds up the pairs of steps at which X differs from the end of its row.
func (c *walkCurve) sumBand(ctx context.Context) error {
	count, pairs := len(c.steps), 0
	ends := make([]int, count+1)
	for a := 1; a <= count; a++ {
		ends[a] = c.Dependence.ConstantFrom(a, count+1)
		pairs += ends[a] - a
		if pairs > mostPairs {
			return fmt.Errorf("%w: the coupling ties over %.0e pairs of steps", variance.ErrTooLarge, mostPairs)
		}
	}
	for a := 1; a <= count; a++ {
		if ends[a] == a {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		constant := 0.0
		if ends[a] <= count {
			constant = c.Dependence.Excess(a, ends[a])
		} else {
			c.steps[a-1].pair = 0 // The row does not settle before the series ends.
		}
		for len(c.band) < a+ends[a]-2 {
			c.band = append(c.band, 0)
		}
		for b := a; b < ends[a]; b++ {
			orders := float64(min(b-a+1, 2)) // The pair comes both ways round, unless b is a.
			c.band[a+b-2] += orders * c.steps[a-1].term * c.steps[b-1].term * (c.Dependence.Excess(a, b) - constant)
		}
	}
	return nil
}

func (c *walkCurve) at(gap float64) (iid, coupled float64) {
	lambda := 1 - gap
	u := c.Spec.Gain() * lambda
	var ahead, self, pairs float64 // ahead is Hₛ
	for _, s := range slices.Backward(c.steps) {
		ahead = s.term + u*ahead
		both := 2*ahead - s.term
		self += s.self * both
		pairs = lambda*lambda*pairs + s.pair*both
	}
	// All that two walkers share starts at the first random step.
	lambdaPower, uPower := lambda, u
	for range c.Walks.ExactHops {
		lambdaPower *= lambda
		uPower *= u
	}
	mean := uPower * ahead
	iid = self - mean*mean/c.Count
	return iid, iid + lambdaPower*lambdaPower*pairs + uPower*uPower*kernel.Evaluate(c.band, u)
}
