package apps

import (
	"errors"
	"math"
)

// This file has the one loop that raises the effort of sampling until an error is met.

// The effort grows by a factor between these, from one round to the next. More work often
// gains far more than in proportion, so a larger step could overshoot.
const leastGrowth, mostGrowth = 1.5, 8.0

// errExactIsCheaper ends sampling that would cost more than the exact route.
var errExactIsCheaper = errors.New("the exact route is cheaper")

// pace says how the effort answers an error.
type pace struct {
	margin float64 // how far below the target a round must be, since its error is itself an estimate
	power  float64 // turns a fall in error into a rise in effort
	most   float64 // growth
}

// outcome is what one round found.
type outcome struct {
	excess float64 // its error over the target, or NaN if it found too little to tell
	room   float64 // the factor by which the effort may still grow
	cost   float64 // of going on at this effort
}

// raise runs rounds until one is within the target, or the effort can grow no more. Rival, unless
// it is 0, is the cost of the exact route. It then returns errExactIsCheaper in place of falling short or
// costing more, with the cost of going on.
func (p pace) raise(rival float64, round func() (outcome, error), grow func(by float64) error) (next float64, err error) {
	const overshoot = 1.25 // Falling just short would cost a whole round.
	for {
		last, err := round()
		if err != nil || last.excess*p.margin <= 1 {
			return 0, err
		}
		growth := mostGrowth
		if !math.IsNaN(last.excess) {
			growth = max(math.Pow(overshoot*p.margin*last.excess, p.power), leastGrowth)
		}
		growth = min(growth, p.most, last.room)
		if stuck := growth < leastGrowth; stuck && rival > 0 {
			return math.Inf(1), errExactIsCheaper
		} else if stuck {
			return 0, nil
		}
		if err := grow(growth); err != nil {
			return 0, err
		}
		if next := growth * last.cost; rival > 0 && next > rival {
			return next, errExactIsCheaper
		}
	}
}
