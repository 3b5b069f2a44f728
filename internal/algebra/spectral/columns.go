package spectral

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// Request says which columns are needed, and how well.
type Request struct {
	Sources []int
	// Guess is the error that is allowed before any entry is known. A ball can add terms as it needs them, but
	// a block has to start again, so blocks take LowGuess.
	Guess, LowGuess float64
	// Margin is the share of an allowed error that the terms left out may take. It is at most 1.
	Margin float64
	// Take stores the column of Sources[k], and returns the error that its entries may have, or 0 if
	// it cannot tell yet. It is called again with a better column until that is met or cannot be.
	// Calls for different sources run at once.
	Take func(k int, c Column) (allowed float64)
	// Shared, unless it is nil, returns the error that every column may have, once all have been taken.
	Shared func() (allowed float64)
	// Rival, unless it is nil, is told the cost of each round before it starts. An error from it ends the call.
	Rival func(cost float64) error
}

// Column is one of a function. It lasts until Take returns.
type Column struct {
	series        Series
	values, sizes []float64 // sizes has the sum of those of each entry's terms
	stride        int
	ball          *ball   // nil if the places are the nodes
	lost          float64 // a bound on what did not fit in the ball
}

// At returns an entry, and the size that Bound needs.
func (c Column) At(node int) (value, size float64) {
	if c.ball != nil {
		node = int(c.ball.place[node]) - 1
	}
	if node < 0 {
		return 0, 0
	}
	return c.values[node*c.stride], math.Abs(c.sizes[node*c.stride])
}

// Bound returns one on the norm of the error of some entries, given the norm of their sizes.
func (c Column) Bound(size float64) float64 { return c.series.boundOn(size) + c.lost }

// Greatest returns some of the greatest entries that are not 0, in order, apart from one node's.
func (c Column) Greatest(count, apart int) []rows.Scored {
	best := rows.NewTop(count)
	for place := 0; place*c.stride < len(c.values); place++ {
		node := int32(place)
		if c.ball != nil {
			node = c.ball.nodes[place]
		}
		if value := c.values[place*c.stride]; value != 0 && int(node) != apart {
			best.Offer(node, value)
		}
	}
	return best.Sorted()
}

// need is the state of one column.
type need struct {
	k, node int
	// target is the error to allow in a ball, and blockTarget in a block.
	target, blockTarget float64
	// asked is the shortfall of the best series that was tried, and reached that of the best that was summed.
	asked, reached float64
	allowed        float64 // by Take
	inBlock        bool    // a ball was too dear, or was not tried
}

// spareError returns what a ball may lose. The error of a series then at most doubles, and stays within the target.
func (n *need) spareError(s Series) float64 { return max(min(s.tail(), n.target-s.Shortfall()), 0) }

// summation is one call of Columns.
type summation struct {
	*Function
	Request
	needs []*need
	local []*localColumn // by thread, once they are needed
}

func (f *Function) newSummation(r Request) (*summation, error) {
	s := &summation{Function: f, Request: r, local: make([]*localColumn, parallel.Workers(f.Graph.Threads, len(r.Sources)))}
	for k, node := range r.Sources {
		s.needs = append(s.needs, &need{k: k, node: node, target: r.Guess, blockTarget: r.LowGuess, reached: math.Inf(1)})
	}
	// Nothing that follows depends on the order in which the sources were listed.
	slices.SortFunc(s.needs, func(a, b *need) int {
		return cmp.Or(f.Graph.Degree(a.node)-f.Graph.Degree(b.node), a.node-b.node)
	})
	_, err := f.Within(math.Inf(1), math.Inf(1), 0)
	return s, err
}

// Columns sums each column in a ball around its node, or with others over the whole graph, whichever
// costs less. Those that turn out to need more terms are planned again, together.
func (f *Function) Columns(ctx context.Context, r Request) error {
	s, err := f.newSummation(r)
	if err != nil {
		return err
	}
	for pending := s.needs; len(pending) > 0; pending = s.unmet() {
		balls, blocks := s.costs(ctx, pending, math.Inf(1))
		if r.Rival != nil {
			if err := r.Rival(min(balls, blocks)); err != nil {
				return err
			}
		}
		if err := s.inBalls(ctx, pending, balls, blocks); err != nil {
			return err
		}
		if err := s.inWholeGraph(ctx, pending); err != nil {
			return err
		}
	}
	return nil
}

// Cost returns about what Columns would take, if the guesses hold. It spends at most some effort on each
// of the columns that it looks at.
func (f *Function) Cost(ctx context.Context, r Request, effort float64) (float64, error) {
	s, err := f.newSummation(r)
	if err != nil {
		return 0, err
	}
	cost := min(s.costs(ctx, s.needs, effort))
	f.spare.Store(s.local[0])
	return cost, ctx.Err()
}

// columnBudget is the most that a column's power series may cost. It is about a second.
const columnBudget = 1e9

// series returns the one for an allowed error, within a budget.
func (s *summation) series(allowed, budget float64) Series {
	series, _ := s.Within(allowed, allowed*s.Margin, budget) // newSummation has seen that there is one.
	return series
}

// blockShare returns a column's share of the cost of blocks, among some columns.
func (s *summation) blockShare(n *need, columns int) float64 {
	series := s.series(min(n.target, n.blockTarget), math.Inf(1))
	return min(s.Graph.ColumnsCost(columns, series)/float64(columns), columnBudget)
}

// costs returns those of trying balls first, and of blocks alone. It looks at a few columns, from the
// least degree to the greatest. A ball that turns out too dear has cost up to a share of a block.
func (s *summation) costs(ctx context.Context, pending []*need, effort float64) (balls, blocks float64) {
	const leastSample, mostSample = 3, 16
	count := min(max(Blocks(len(pending)), leastSample), mostSample, len(pending))
	weight := float64(len(pending)) / float64(count)
	for k := range count {
		n := pending[k*(len(pending)-1)/max(count-1, 1)]
		share := s.blockShare(n, len(pending))
		blocks += weight * share
		balls += weight * min(s.ballCost(ctx, n, share, effort), 2*share)
	}
	return balls, blocks
}

// ballCost returns about that of a column in a ball, given its share of a block. Only summing shows how far
// powers spread, so they are tried. A try that is too dear mostly ends early, so it may start with more.
func (s *summation) ballCost(ctx context.Context, n *need, share, effort float64) float64 {
	const shareToTry, shareToFollow = 1.0 / 4, 1.0 / 16
	c := s.column(0)
	series := s.series(n.target, math.Inf(1))
	if series.ofPowers {
		c.restart(n.node)
		may := allowance{min(effort, share*shareToTry), n.spareError(series)}
		if _, within, _ := c.extend(ctx, series, false, may); within { // A cancellation shows in the next step.
			return c.spent
		}
	}
	return c.cost(n.node, series, min(effort, share*shareToFollow))
}

func (s *summation) column(thread int) *localColumn {
	if s.local[thread] == nil { // A ball has a place for every node, so one that is spare is worth taking.
		s.local[thread] = s.spare.Swap(nil)
	}
	if s.local[thread] == nil {
		s.local[thread] = &localColumn{ball: s.Graph.newBall()}
	}
	return s.local[thread]
}

// replan reports whether a better series is needed for an allowed error, and there is one.
func (s *summation) replan(n *need, allowed float64) bool {
	if allowed == 0 { // With nothing to go by, it doubles the digits.
		const leastFall = 1e-3
		allowed = n.asked * min(n.asked/s.Size(), leastFall)
	}
	n.target = allowed
	// The entries will change a little, and a near miss would cost a whole block.
	const blockSafety = 8
	n.blockTarget = min(n.blockTarget, allowed/blockSafety)
	return s.series(allowed, math.Inf(1)).Shortfall() < n.asked
}

// unmet returns the columns that need another round.
func (s *summation) unmet() (pending []*need) {
	shared := math.Inf(1)
	if s.Shared != nil {
		shared = s.Shared()
	}
	for _, n := range s.needs {
		if s.replan(n, min(n.allowed, shared)) {
			pending = append(pending, n)
		}
	}
	return pending
}

// inBalls sums the columns whose balls are cheap, if enough of them are.
func (s *summation) inBalls(ctx context.Context, pending []*need, balls, blocks float64) error {
	for _, n := range pending {
		n.inBlock = balls >= blocks && s.Graph.Degree(n.node) > 0
	}
	// A place for each node, and as many arcs as one column can pay for, in slices that double as they grow.
	const bytesPerArc = 32
	arcs := min(float64(len(s.Graph.Node)), min(balls, blocks)/float64(len(pending))/growCost)
	if err := memory.Check(float64(len(s.local))*(4*float64(s.Graph.Len())+bytesPerArc*arcs), "the exact products"); err != nil {
		return err
	}
	return parallel.For(ctx, len(s.local), len(pending), func(thread, job int) error {
		if pending[job].inBlock {
			return nil
		}
		return s.inBall(ctx, s.column(thread), pending[job], len(pending))
	})
}

// inBall adds terms until the column's own need is met, or its ball has become too dear.
func (s *summation) inBall(ctx context.Context, c *localColumn, n *need, columns int) error {
	c.restart(n.node)
	for more := true; more; more = s.replan(n, n.allowed) {
		series := s.series(n.target, math.Inf(1))
		may := allowance{s.blockShare(n, columns), n.spareError(series)}
		if s.Graph.Degree(n.node) == 0 {
			series = Powers([]float64{s.Typical()}, 0)
			series.absolute = math.Inf(1)
			series.relative = s.Graph.rounding * float64(s.chebyshev().Len())
		}
		column, within, err := c.extend(ctx, series, series.ofPowers && s.cancels(), may)
		n.inBlock = !within
		if n.inBlock {
			return err
		}
		n.asked = series.Shortfall()
		n.reached = series.Shortfall()
		n.allowed = s.Take(n.k, column)
	}
	return nil
}

// inWholeGraph sums the columns that balls have left. Those with like needs share a block.
func (s *summation) inWholeGraph(ctx context.Context, pending []*need) error {
	const budget = Width * columnBudget
	pending = slices.DeleteFunc(slices.Clone(pending), func(n *need) bool {
		if !n.inBlock {
			return true
		}
		n.blockTarget = min(n.blockTarget, n.target)
		n.asked = min(s.series(n.blockTarget, math.Inf(1)).Shortfall(), n.reached)
		return s.series(n.blockTarget, budget).Shortfall() >= n.reached
	})
	if len(pending) == 0 {
		return nil
	}
	slices.SortStableFunc(pending, func(a, b *need) int { return cmp.Compare(a.blockTarget, b.blockTarget) })
	return s.Graph.EachBlock(ctx, Blocks(len(pending)), func(w *Worker, job int) error {
		some := InBlock(pending, job)
		return s.inOneBlock(ctx, w, some, s.series(some[0].blockTarget, budget))
	})
}

func (s *summation) inOneBlock(ctx context.Context, w *Worker, needs []*need, series Series) error {
	var nodes []int
	for _, n := range needs {
		nodes = append(nodes, n.node)
	}
	units := w.Units(nodes)
	values, err := w.Apply(ctx, series, units)
	sizes := values
	if err == nil && series.ofPowers && s.cancels() {
		sizes, err = (&Worker{A: s.Graph.wholeUnsigned()}).Apply(ctx, series.unsigned(), units)
	}
	if err != nil {
		return err
	}
	for lane, n := range needs {
		n.reached = series.Shortfall()
		n.asked = min(n.asked, n.reached)
		n.allowed = s.Take(n.k, Column{series: series, values: values[lane:], sizes: sizes[lane:], stride: Width})
	}
	return nil
}
