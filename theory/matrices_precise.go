package theory

import (
	"context"
	"math"
	"math/big"
)

// precise is a shape at some eigenvalues, in extended precision.
type precise struct {
	shape
	index  []int
	points []*big.Float
	bits   uint
}

// precise chooses the precision. The forms cancel down to the square of a
// product of gaps between eigenvalues, times a power of c and of 1 − c.
func (s shape) precise(values []float64, index []int) *precise {
	lost := 0.0
	for _, k := range index {
		sum := 0.0
		for _, l := range index {
			if k != l {
				sum += 1 - math.Log2(math.Abs(values[k]-values[l])*max(math.Sqrt(s.c), 0x1p-27))
			}
		}
		lost = max(lost, sum)
	}
	p := &precise{shape: s, index: index, bits: 256 + uint(3*lost)}
	for _, k := range index {
		p.points = append(p.points, p.number(values[k]))
	}
	return p
}

func (p *precise) number(x float64) *big.Float { return new(big.Float).SetPrec(p.bits).SetFloat64(x) }

// less returns a − b·c.
func (p *precise) less(a, b, c *big.Float) *big.Float {
	product := p.number(0).Mul(b, c)
	return product.Sub(a, product)
}

// kernel returns k(λμ) at each two points, as a lower triangle.
func (p *precise) kernel() [][]*big.Float {
	one := p.number(1)
	c := p.number(p.c)
	alpha := p.less(p.number(p.alpha[0]), p.number(-p.alpha[1]), c)
	beta := p.less(p.number(p.beta[0]), p.number(-p.beta[1]), c)
	k := make([][]*big.Float, len(p.points))
	for a, lambda := range p.points {
		for _, mu := range p.points[:a+1] {
			z := p.number(0).Mul(lambda, mu)
			entry := p.less(alpha, beta, z)
			pole := p.less(one, c, z)
			if p.poles == 2 {
				pole.Mul(pole, pole)
			}
			k[a] = append(k[a], entry.Quo(entry, pole))
		}
	}
	return k
}

// witness divides the vector y by w, and evaluates the form from the definition.
func (p *precise) witness(y []*big.Float) *Witness {
	k := p.kernel()
	one := p.number(1)
	w := &Witness{Index: p.index[:len(y)], Form: p.number(0)}
	norm := p.number(0)
	for a := range y {
		for b := range y {
			term := p.number(0).Mul(y[a], y[b])
			w.Form.Add(w.Form, term.Mul(term, k[max(a, b)][min(a, b)]))
		}
		v := p.less(one, one, p.points[a])
		v.Mul(v, v).Mul(v, y[a])
		for range p.power {
			v.Quo(v, p.points[a])
		}
		w.Value = append(w.Value, v)
		norm.Add(norm, p.number(0).Mul(v, v))
	}
	w.Form.Mul(w.Form, p.less(p.number(p.c), one, one)).Quo(w.Form, norm)
	norm.Sqrt(norm)
	for _, v := range w.Value {
		v.Quo(v, norm)
	}
	return w
}

// annihilator is the divided difference on the n points. It makes the first
// n − 1 squares of the form vanish, and not the next.
func (p *precise) annihilator() *Witness {
	y := make([]*big.Float, len(p.points))
	for a, lambda := range p.points {
		product := p.number(1)
		for b, mu := range p.points {
			if a != b {
				product.Mul(product, p.number(0).Sub(lambda, mu))
			}
		}
		y[a] = product.Quo(p.number(1), product)
	}
	return p.witness(y)
}

// factorise computes k = L·D·Lᵀ. It returns the witness that the first negative
// pivot gives, or nil if k is positive definite.
func (p *precise) factorise(ctx context.Context) (*Witness, error) {
	k := p.kernel()
	product := p.number(0)
	lower := make([][]*big.Float, len(k))
	for a, row := range k {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for b := range row { // The row becomes that of L·D.
			for j := range b {
				row[b].Sub(row[b], product.Mul(row[j], lower[b][j]))
			}
			if b < a {
				lower[a] = append(lower[a], p.number(0).Quo(row[b], k[b][b]))
			}
		}
		if row[a].Sign() > 0 {
			continue
		}
		y := make([]*big.Float, a+1) // Solve Lᵀ·y = eₐ.
		y[a] = p.number(1)
		for b := a - 1; b >= 0; b-- {
			y[b] = p.number(0)
			for j := b + 1; j <= a; j++ {
				y[b].Sub(y[b], product.Mul(lower[j][b], y[j]))
			}
		}
		return p.witness(y), nil
	}
	return nil, nil
}
