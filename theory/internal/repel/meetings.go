package repel

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/parallel"

	"github.com/graphrf/qgrf/theory/internal/variance"
	"github.com/graphrf/qgrf/theory/internal/walkers"
)

// This file finds the aₛ. The first comes from counting the pairs in each deck.
// If all who meet share a deck, let Xₛ(x,y) be the mean product of the loads of two
// walkers that stand at x and y. Then
//
//	Xₛ₊₁ = U·Xₛ·U − S(diag Xₛ),  and aₛ = diag Xₛ,
//
// from X₀ = diag(a₀). For one row a₀ is zero but at its node, and for the whole error at none.

// meetings holds aₛ by step. Each is a block, so that every lane can have an estimate of its own.
type meetings [][]float64

const (
	// maxDenseMeetings is the most nodes for which Xₛ is held whole, in two arrays of 72 MB.
	maxDenseMeetings = 3000
	// binomialReach is how many standard deviations of a count are summed. The rest weighs under 1e-30.
	binomialReach = 12
)

// pairsInDecks returns how many ordered pairs share a deck, when some walkers are dealt decks of one size.
func pairsInDecks(dealt, size int) float64 {
	full := dealt / size
	left := dealt % size
	return float64(full)*float64(size)*float64(size-1) + float64(left)*float64(left-1)
}

// firstMeeting returns a₀ at a start whose decks have the given size.
func (m *Repulsion) firstMeeting(size int) float64 {
	count, share := m.Walks.Count, m.Lengths.Survival(1)
	pairs := 0.0
	switch {
	case m.paired: // An odd walker out steps half the time.
		pairs = (pairsInDecks(count/2, size) + pairsInDecks((count+1)/2, size)) / 2
	case share == 1:
		pairs = pairsInDecks(count, size)
	default:
		dealt := distuv.Binomial{N: float64(count), P: share}
		reach := binomialReach * (dealt.StdDev() + 1)
		for n := max(2, int(dealt.Mean()-reach)); n <= min(count, int(dealt.Mean()+reach)); n++ {
			pairs += dealt.Prob(float64(n)) * pairsInDecks(n, size)
		}
	}
	return pairs / math.Pow(float64(count)*share, 2) // Each load has been divided by the share.
}

// firstMeetings returns a₀ for walkers from every node.
func (m *Repulsion) firstMeetings() []float64 {
	first := make([]float64, m.U.Len())
	bySize := map[int]float64{}
	for x := range first {
		size := max(m.Graph.Degree(x), 1)
		if size == 1 { // The walkers all take the one arc, and stay together.
			size = m.Walks.Count
		}
		if _, known := bySize[size]; !known {
			bySize[size] = m.firstMeeting(size)
		}
		first[x] = bySize[size]
	}
	return first
}

// inEveryLane returns a block whose lanes are all the given vector.
func inEveryLane(vector []float64) []float64 {
	b := make([]float64, len(vector)*width)
	for at := range b {
		b[at] = vector[at/width]
	}
	return b
}

// denseMeetings follows Xₛ itself, in steps × N × edges operations.
func (m *Repulsion) denseMeetings(ctx context.Context, first []float64, steps int) (meetings, error) {
	n := len(first)
	all := meetings{inEveryLane(first)}
	if steps == 1 {
		return all, nil
	}
	if n > maxDenseMeetings {
		return nil, fmt.Errorf("%w: for one row of repelling walks the limit is %d nodes", variance.ErrTooLarge, maxDenseMeetings)
	}
	if err := variance.CheckVectors(2*n+steps*width, n); err != nil {
		return nil, err
	}
	x := mat.NewDense(n, n, nil)
	half := mat.NewDense(n, n, nil)
	diagonal := slices.Clone(first)
	for i, a := range first {
		x.Set(i, i, a)
	}
	for len(all) < steps {
		if err := m.stepPairs(ctx, x, half, diagonal); err != nil {
			return nil, err
		}
		for i := range diagonal {
			diagonal[i] = x.At(i, i)
		}
		all = append(all, inEveryLane(diagonal))
	}
	return all, nil
}

// stepPairs replaces X by U·X·U − S(a), with half as its scratch space.
func (m *Repulsion) stepPairs(ctx context.Context, x, half *mat.Dense, a []float64) error {
	n := len(a)
	err := parallel.Each(ctx, m.Threads, n, func(i int) error {
		m.MulDenseRow(half, x, i)
		return nil
	})
	for i := 0; i < n && err == nil; i++ {
		m.U.MulVec(x.RawRowView(i), half.RawRowView(i))
		err = ctx.Err()
	}
	for node := 0; node < n && err == nil; node++ {
		m.subtractDeck(x, node, a[node])
		err = ctx.Err()
	}
	return err
}

// subtractDeck takes one node's part of S(a) from x. Meeting is a at that node.
func (m *Repulsion) subtractDeck(x *mat.Dense, node int, meeting float64) {
	nodes, entries := m.U.Row(node)
	degree := float64(len(nodes))
	if degree < 2 || meeting == 0 {
		return
	}
	weight := meeting / (degree - 1)
	for k, y := range nodes {
		row := x.RawRowView(int(y))
		row[y] -= weight * degree * entries[k] * entries[k]
		for l, z := range nodes {
			row[z] += weight * entries[k] * entries[l]
		}
	}
}

// addDiagonal adds z∘(Xₛ·z) to dst, for the step s that follows the known ones. For columns
// of the identity that is their part of aₛ, and for random signs its mean is aₛ.
//
// Unrolled, Xₛ = Uˢ·X₀·Uˢ − Σₖ Uᵏ·S(a_{s−1−k})·Uᵏ over k < s, which Horner's rule sums from the inside.
func (r *Worker) addDiagonal(dst []float64, known meetings, z []float64) {
	step := len(known)
	powers := r.scratch(step + 3)
	sum, spare := powers[step+1], powers[step+2]
	copy(powers[0], z)
	for k := range step {
		r.U.MulBlock(powers[k+1], powers[k])
	}
	floats.MulTo(sum, known[0], powers[step])
	for k := step - 1; k >= 0; k-- {
		r.U.MulBlock(spare, sum)
		sum, spare = spare, sum
		r.subtractDecksTimes(sum, known[step-1-k], powers[k])
	}
	floats.Add(dst, floats.MulTo(spare, z, sum))
}

// columnMeetings sums every column, in O(N) memory and 2·steps² sparse products a column.
func (m *Repulsion) columnMeetings(ctx context.Context, first []float64, steps int) (meetings, error) {
	n := len(first)
	all := meetings{inEveryLane(first)}
	jobs := (n + width - 1) / width
	workers := make([]*Worker, parallel.Workers(m.Threads, jobs))
	for k := range workers {
		workers[k] = m.NewWorker(n)
	}
	for len(all) < steps {
		diagonal := make([]float64, n)
		err := parallel.For(ctx, len(workers), jobs, func(worker, job int) error {
			b, columns := workers[worker].Block, walkers.ColumnsOf(job, n)
			b.Reset(columns)
			workers[worker].addDiagonal(b.Sums[0], all, b.Power)
			for lane, x := range columns {
				diagonal[x] = b.Sums[0][x*width+lane]
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		all = append(all, inEveryLane(diagonal))
	}
	return all, nil
}

// sampledMeetings returns an unbiased estimate in each lane. Every step has new signs, and
// is linear in the estimates before it.
func (r *Worker) sampledMeetings(ctx context.Context, first []float64, steps int, rng *rand.Rand) (meetings, error) {
	all := meetings{inEveryLane(first)}
	signs := make([]float64, len(all[0]))
	for len(all) < steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		random.Signs(signs, rng)
		next := make([]float64, len(signs))
		r.addDiagonal(next, all, signs)
		all = append(all, next)
	}
	return all, nil
}
