package props

import (
	"errors"
	"math"
	"testing"

	"pgregory.net/rapid"

	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// reinforced enumerates two reinforced walkers together.
type reinforced struct {
	enumeration
	uses     map[[2]int]float64
	deposits []float64
	powers   [][5]float64 // E[φ(x)^k], by x and k
}

// walk finishes the present walk, and then takes those of the other lengths.
func (r *reinforced) walk(start, x, step int, lengths []int, load, probability float64) {
	if len(lengths) == 0 {
		for y, v := range r.deposits {
			for k := range r.powers[y] {
				r.powers[y][k] += probability * math.Pow(v, float64(k))
			}
		}
		return
	}
	if step == lengths[0] || r.Graph.Degree(x) == 0 {
		r.walk(start, start, 0, lengths[1:], 1, probability)
		return
	}
	total := 0.0
	edge := func(y int) [2]int { return [2]int{min(x, y), max(x, y)} }
	r.steps(x, func(y int, _, _ float64) { total += math.Exp(-r.uses[edge(y)]) })
	r.steps(x, func(y int, u, _ float64) {
		q, before := math.Exp(-r.uses[edge(y)])/total, r.deposits[y]
		next := load * u / ((1 - r.walks.Halt) * q)
		r.uses[edge(y)]++
		r.deposits[y] += next * r.series[step+1] / 2
		r.walk(start, y, step+1, lengths, next, probability*q)
		r.uses[edge(y)]--
		r.deposits[y] = before
	})
}

// TestReinforcedIsUnbiased enumerates q-RRW-GRF on a polynomial kernel. That shows
// the definition to be unbiased, and gives the moments to hold the sampler to.
func TestReinforcedIsUnbiased(t *testing.T) {
	t.Parallel()
	checkFully(t, func(t *rapid.T) {
		c := drawTrial(t, Graphs(5), PaperKernels(), PaperWalks())
		c.Kernel, c.Count, c.Transition = qgrf.RandomWalk(2, 4), 2, qgrf.Uniform
		n, i := c.Graph.NumNodes(), c.asCase().entries()[0][0]
		r := reinforced{enumeration{tu.Must(newSubject(t.Context(), c.asCase())), 2}, map[[2]int]float64{}, make([]float64, n), make([][5]float64, n)}
		r.deposits[i] = r.series[0]
		lengths := r.joint(0, 1)
		for a := range 3 {
			for b := range 3 {
				r.walk(i, i, 0, []int{a, b}, 1, lengths.At(a, b))
			}
		}
		c.Transition = qgrf.Reinforced
		sampler := tu.Must(qgrf.Prepare(t.Context(), c.Problem, c.Walks))
		values, squares := make([][]float64, n), make([][]float64, n)
		for ensemble := range uint64(6000) {
			f := tu.Must(sampler.Rows(t.Context(), ensemble, i, i+1))
			for x := range n {
				values[x], squares[x] = append(values[x], f.At(0, x)), append(squares[x], f.At(0, x)*f.At(0, x))
			}
		}
		for x, want := range tu.Must(r.mean(t.Context(), i)) {
			m := r.powers[x]
			if math.Abs(m[1]-want) > 1e-12 {
				t.Fatalf("enumeration gives feature %d the mean %v, not %v", x, m[1], want)
			}
			err := errors.Join(checkMean("the mean", values[x], want, max(0, m[2]-m[1]*m[1])+1e-24), checkMean("the mean square", squares[x], m[2], max(0, m[4]-m[2]*m[2])))
			if err != nil {
				t.Fatalf("feature %d: %v", x, err)
			}
		}
	})
}
