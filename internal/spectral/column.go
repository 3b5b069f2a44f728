package spectral

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/kernel"
)

// Series is a kernel in the two forms that columns are summed in. Chebyshev's needs the
// fewest terms, but its rounding is relative to the largest entry. The power series is right
// in every entry, however small.
type Series struct {
	chebyshev form
	powers    func() form
}

type form struct {
	terms, tails []float64
	chebyshev    bool
}

const (
	// mostPowers is the longest power series, which reaches 1e-300 up to σ = 13.
	mostPowers = 1 << 17
	// powersBudget is the most that a column's power series may cost.
	powersBudget = 4e9
)

// Series returns the graph's kernel.
func (g *Graph) Series() (*Series, error) {
	c, err := Kernel(g.Spec, Finest)
	if err != nil {
		return nil, err
	}
	s := &Series{chebyshev: form{c, Tails(c), true}, powers: sync.OnceValue(g.powers)}
	floats.AddConst(max(Finest, 1e-14*float64(len(c)))*floats.Norm(c, 1), s.chebyshev.tails)
	return s, nil
}

func (g *Graph) powers() form {
	const underflow = 1e-300
	for count := 2*kernel.MaxTerms + 24; ; count *= 2 {
		terms := g.Spec.KernelSeries(count)
		for k, term := range terms {
			if term != 0 { // Past the end of a finite series the power may overflow.
				terms[k] *= math.Pow(g.Spec.Gain(), float64(k))
			}
		}
		tails := Tails(terms)
		if tails[count-2] < underflow || count >= mostPowers {
			// What lies beyond the table is less than its later half.
			floats.AddConst(min(tails[count/2], float64(count)*tails[count-2]), tails)
			last := slices.IndexFunc(tails, func(tail float64) bool { return tail <= max(underflow, tails[count-1]) })
			return form{terms[:last+1], tails, false}
		}
	}
}

// Size returns a bound on every entry of the kernel.
func (s *Series) Size() float64 { return floats.Norm(s.chebyshev.terms, 1) }

// Within returns the first terms that make every entry right to within tol, or all of them if
// rounding allows no less. The bound is the error that they leave.
func (s *Series) Within(tol float64) (terms Expansion, bound float64) {
	last, _ := slices.BinarySearchFunc(s.chebyshev.tails, tol, func(tail, tol float64) int { return cmp.Compare(tol, tail) })
	last = min(last, len(s.chebyshev.terms)-1)
	return s.chebyshev.terms[:last+1], s.chebyshev.tails[last]
}

// Need says how far each entry of a column may be off, given the column so far, by place.
type Need func(column []float64) float64

// Column returns a column of the kernel, by place, with a bound on the error of each entry.
// It sums to the first tolerance, and goes on until the need is met or cannot be.
func (b *Ball) Column(ctx context.Context, s *Series, source int, first float64, need Need) (column []float64, bound float64, err error) {
	bound, err = b.sumColumn(ctx, s.chebyshev, source, first, need)
	if err != nil || bound <= need(b.sum) {
		return b.sum, bound, err
	}
	powers := s.powers()
	steps := int(min(powersBudget/float64(len(b.a.Col)+rowCost*len(b.Nodes)), float64(len(powers.terms))))
	if steps == 0 || powers.tails[steps-1] >= bound {
		return b.sum, bound, nil
	}
	powers.terms = powers.terms[:steps]
	bound, err = b.sumColumn(ctx, powers, source, bound, need)
	return b.sum, bound, err
}

func (b *Ball) sumColumn(ctx context.Context, f form, source int, tol float64, need Need) (bound float64, err error) {
	b.Start(source)
	b.now = append(b.now[:0], 1)
	b.before = append(b.before[:0], 0)
	b.sum = append(b.sum[:0], f.terms[0])
	for k := 1; k < len(f.terms); k++ {
		if left := f.tails[k-1]; left <= tol {
			wanted := need(b.sum)
			if left <= wanted {
				return left, nil
			}
			tol = cmp.Or(wanted, left/1e3) // With nothing to go by yet, it looks again soon.
		}
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if f.chebyshev {
			b.step(float64(min(k, 2)), -1, f.terms[k])
		} else {
			b.step(1, 0, f.terms[k])
		}
	}
	return f.tails[len(f.terms)-1], nil
}

// step makes gain·A·now + keep·before the next term, and adds a multiple of it to the sum.
// Only the rows of nodes that the last term has reached are read, so the product covers the
// whole graph only once the front has.
func (b *Ball) step(gain, keep, coefficient float64) {
	reached := len(b.now)
	b.grow(math.MaxInt)
	for _, vector := range []*[]float64{&b.now, &b.before, &b.sum} {
		*vector = append(*vector, make([]float64, len(b.Nodes)-reached)...)
	}
	floats.Scale(keep, b.before)
	next := b.before
	for row, value := range b.now[:reached] { // A is symmetric, so a row is a column too.
		columns, entries := b.a.Row(row)
		entries = entries[:len(columns)]
		scaled := gain * value
		for k, y := range columns {
			next[y] += scaled * entries[k]
		}
	}
	floats.AddScaled(b.sum, coefficient, next)
	b.now, b.before = next, b.now
}
