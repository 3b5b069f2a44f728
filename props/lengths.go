package props

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Lengths checks the sampler's walk lengths. Every walker's must have the law of the walks, as far
// out as the samples reach. For an offset coupling, two walkers must have the joint law and the
// conditional mean of theory.Pair, so antithetic partners never halt together if p ≤ 1/2. Any
// coupling with an exact variance must have the joint law that it rests on.
func Lengths(ctx context.Context, c Case) error {
	walks, model, err := c.model(ctx)
	if err != nil {
		return err
	}
	s, err := newDraws(ctx, c)
	if err != nil {
		return err
	}
	p, m := walks.Halt, walks.Count
	marks := pairMarks(model)
	tally := newLengthTally(model, m, c.samples())
	watched := slices.Compact(slices.Sorted(slices.Values([]int{0, min(1, m-1), min(2, m-1), m - 1})))
	lengths := make([][]int, len(watched))
	pairs := map[[2]int]float64{}
	_, noLaw := model.PairSurvival(1, 1)
	for ensemble := range c.samples() {
		all := s.sampler.Lengths(uint64(ensemble), 0)
		if len(all) != m {
			return fmt.Errorf("there are %d lengths for %d walkers", len(all), m)
		}
		tally.add(all)
		for k, walker := range watched {
			lengths[k] = append(lengths[k], all[walker])
		}
		if noLaw == nil {
			addPairShares(pairs, all, marks)
		}
	}
	errs := []error{tally.check(model, groupSize(walks))}
	for k, walker := range watched {
		if o, ok := qgrf.AsOffset(walks.Coupling, p); ok && k > 0 && walks.Geometric() {
			offset := p * (1 - p) // Walkers of different groups are independent.
			if walker < o.Group {
				offset = float64(walker) * o.Delta
			}
			errs = append(errs, checkPair(fmt.Sprintf("for walkers 0 and %d,", walker), lengths[0], lengths[k], p, offset, marks))
		}
	}
	for at, sum := range pairs {
		want, err := model.PairSurvival(at[0], at[1])
		// A sum of shares is not exact, so a certain event gets room for rounding.
		errs = append(errs, err, checkShare(fmt.Sprintf("Pr(two lengths ≥ %v)", at), sum, c.samples(), min(want, 1-1e-12)))
	}
	return errors.Join(errs...)
}

// pairMarks returns the first lengths, and those that half, a tenth and a hundredth reach.
func pairMarks(model *theory.Model) []int {
	marks := []int{1, 2, 3}
	for _, share := range []float64{0.5, 0.1, 0.01} {
		far := 1
		for model.Survival(far) > share {
			far *= 2
		}
		marks = append(marks, sort.Search(far, func(a int) bool { return model.Survival(a) <= share }))
	}
	slices.Sort(marks)
	return slices.Compact(marks)
}

// lengthTally counts, for every walker, the lengths between some marks.
type lengthTally struct {
	marks   []int
	counts  [][]int // by walker, and by the number of marks that a length reaches
	samples int
}

// newLengthTally has a mark at each of the first lengths, and then at every twentieth more, up to
// one that no sample should reach.
func newLengthTally(model *theory.Model, walkers, samples int) *lengthTally {
	const farthest = 1 << 20 // A law that falls as a power would go on for ever.
	t := &lengthTally{counts: make([][]int, walkers), samples: samples}
	for a, expected := 1, 1.0; expected > 0.01 && a < farthest; a += 1 + a/20 {
		t.marks = append(t.marks, a)
		expected = model.Survival(a) * float64(walkers) * float64(samples)
	}
	for walker := range t.counts {
		t.counts[walker] = make([]int, len(t.marks)+1)
	}
	return t
}

func (t *lengthTally) add(lengths []int) {
	for walker, length := range lengths {
		reached := 0
		for reached < len(t.marks) && t.marks[reached] <= length {
			reached++
		}
		t.counts[walker][reached]++
	}
}

// check tests each walker at each mark, and then all walkers together. Groups of the given size are independent.
func (t *lengthTally) check(model *theory.Model, group int) error {
	walkers := len(t.counts)
	groups := (walkers + group - 1) / group
	single, together := newFamily(walkers*len(t.marks)), newFamily(len(t.marks))
	reaching := make([]int, walkers)
	for k, a := range slices.Backward(t.marks) {
		want, total := model.Survival(a), 0
		for walker, counts := range t.counts {
			reaching[walker] += counts[k+1]
			total += reaching[walker]
			sum := float64(reaching[walker])
			single.Record(evidence.ShareExcess(sum, t.samples, want, single.Level), func() string {
				return mismatch(fmt.Sprintf("Pr(length of walker %d ≥ %d)", walker, a), sum/float64(t.samples), t.samples, want).Error()
			})
		}
		// A group's share that reaches the mark is a sample in [0, 1]. The last group may be short of walkers.
		filled := float64(walkers) / float64(groups*group)
		excess := evidence.ShareExcess(float64(total)/float64(group), t.samples*groups, min(want*filled, 1-1e-12), together.Level)
		together.Record(excess, func() string {
			return mismatch(fmt.Sprintf("Pr(length of any walker ≥ %d)", a), float64(total)/float64(t.samples*walkers), t.samples*walkers, want).Error()
		})
	}
	if findings, _ := evidence.Summary(single, together); findings != "" {
		return errors.New(findings)
	}
	return nil
}

func reach(lengths []int, a int) (count float64) {
	for _, length := range lengths {
		if length >= a {
			count++
		}
	}
	return count
}

// addPairShares adds the share of ordered pairs of walkers that reach two marks.
func addPairShares(sums map[[2]int]float64, lengths, marks []int) {
	for k, a := range marks {
		for _, b := range marks[k:] {
			sums[[2]int{a, b}] += (reach(lengths, a) - 1) * reach(lengths, b) / float64(len(lengths)*(len(lengths)-1))
		}
	}
}

// tailLengths mean lengths leave out e⁻⁶⁰ of a geometric law.
const tailLengths = 60

func checkPair(who string, first, second []int, p, offset float64, marks []int) error {
	law, err := theory.NewPair(p, offset)
	if err != nil {
		return err
	}
	var errs []error
	share := func(what string, probability float64, event func(a, b int) bool) {
		count := 0.0
		for k := range first {
			if event(first[k], second[k]) {
				count++
			}
		}
		errs = append(errs, checkShare(who+" "+what, count, len(first), probability))
	}
	events := law.Events()
	share("Pr(they halt together)", events.BothHalt/(events.BothHalt+2*events.OneHalts), func(a, b int) bool { return a == b })
	for k, a := range marks {
		b := marks[(k+1)%len(marks)]
		for _, at := range [][2]int{{a, a}, {a, b}} {
			share(fmt.Sprintf("Pr(lengths ≥ %v)", at), law.Survival(at[0], at[1]), func(x, y int) bool { return x >= at[0] && y >= at[1] })
			share(fmt.Sprintf("Pr(lengths + 1 = %v)", at), law.Joint(at[0]-1, at[1]-1), func(x, y int) bool {
				return x+1 == at[0] && y+1 == at[1]
			})
		}
		var partners []float64
		for k, length := range first {
			if length == a-1 {
				partners = append(partners, float64(second[k]))
			}
		}
		given := a - 1
		what := fmt.Sprintf("%s E[second length | first = %d]", who, given)
		errs = append(errs, checkMean(what, partners, law.ConditionalMean(given), conditionalVariance(law, p, given)))
	}
	return errors.Join(errs...)
}

// conditionalVariance returns the variance of a walker's length, given its partner's.
func conditionalVariance(law theory.Pair, p float64, given int) (variance float64) {
	mean := law.ConditionalMean(given)
	for length := range given + int(tailLengths/p) {
		variance += law.Conditional(length, given) * math.Pow(float64(length)-mean, 2)
	}
	return variance
}
