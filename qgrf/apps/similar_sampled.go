package apps

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/random"
	"github.com/graphrf/qgrf/internal/rows"
	"github.com/graphrf/qgrf/internal/store"
	"github.com/graphrf/qgrf/internal/thin"
	"github.com/graphrf/qgrf/qgrf"
)

const (
	// trivialList is the cost below which a list is computed exactly with no look at sampling.
	// It is about what the first rounds of sampling would take.
	trivialList = 5e5
	// usualList is about the mean cost of a sampled list on a graph with hubs, by BenchmarkNear. The
	// first few lists say little of that mean, since a few odd nodes make most of it.
	usualList = 3e6
	// firstParticles is the effort of a first round, at the default error of 1e-4.
	firstParticles = 4000
	// mostCrossed is the most arcs that one round of one list may cross.
	mostCrossed = 1 << 23
	// searchCost is that of an arc of a search, in the units of spectral.BlockCost.
	searchCost = 50
	// pilotLists is the fewest of which a majority can outvote one odd node.
	pilotLists = 3
)

// squared returns the problem whose features are the rows of K.
func squared(p qgrf.Problem) qgrf.Problem {
	p.Kernel = qgrf.Kernel(kernel.Spec(p.Kernel).Power(2))
	return p
}

// pilots returns the nodes that are tried before a route is chosen for all.
func (s *search) pilots() []int { return s.from[:min(len(s.from), pilotLists)] }

// byParticles samples each list with the work that it needs. It returns errExactIsCheaper if
// that is allowed, and true of most of the first few nodes.
func (s *search) byParticles(ctx context.Context) error {
	if s.want.mayBeExact() {
		if err := s.prepareExact(ctx); err != nil {
			return err
		}
		costly := func(node int) bool { return !s.ballWithin(node, trivialList) }
		if len(s.graph.Node) <= smallArcs || s.wholeCost() <= usualList || !slices.ContainsFunc(s.pilots(), costly) {
			return errExactIsCheaper
		}
	}
	p := squared(s.problem)
	engine, err := thin.New(ctx, (*store.Graph)(p.Graph).Adjacency(), kernel.Spec(p.Kernel), p.Threads)
	if s.want.mayBeExact() && (err != nil || !engine.Stable()) {
		return errExactIsCheaper
	} else if err != nil {
		return err
	}
	searchers := make([]*thin.Searcher, parallel.Workers(p.Threads, len(s.from)))
	searchers[0] = engine.NewSearcher()
	crossed := make([]float64, len(s.from))
	done := 0
	if s.want.mayBeExact() {
		if done, err = s.runPilots(ctx, searchers[0], crossed); err != nil {
			return err
		}
	}
	err = parallel.For(ctx, len(searchers), len(s.from)-done, func(worker, job int) (err error) {
		if searchers[worker] == nil {
			searchers[worker] = engine.NewSearcher()
		}
		k := done + job
		s.Lists[k], err = s.sampledList(ctx, searchers[worker], s.from[k], false)
		crossed[k] = float64(searchers[worker].Crossed)
		return err
	})
	s.Effort = Effort{Route: Sampled, Estimator: qgrf.Thinned{Work: 1 + int(stat.Mean(crossed, nil))}, Replicates: thin.Groups}
	if !engine.Stable() {
		s.Warnings = []string{"the variance is infinite, because the kernel's series barely converges on this graph once " +
			"signs are dropped: use --exact"}
	}
	s.conclude(meanSquare(s.Lists...), s.want.RelMSE, !engine.Stable())
	return err
}

// runPilots tries the first lists, and returns how many of them, from the start, were finished.
func (s *search) runPilots(ctx context.Context, searcher *thin.Searcher, crossed []float64) (done int, err error) {
	givenUp := 0
	for k, node := range s.pilots() {
		s.Lists[k], err = s.sampledList(ctx, searcher, node, true)
		crossed[k] = float64(searcher.Crossed)
		switch {
		case errors.Is(err, errExactIsCheaper):
			givenUp++
		case err != nil:
			return 0, err
		case givenUp == 0:
			done++
		}
		if 2*givenUp > len(s.pilots()) {
			return 0, errExactIsCheaper
		}
	}
	return done, nil
}

// sampledList raises the effort until a node's list is well within the target. The spread of a
// round hardly depends on its mean, so the last pilot can be the answer.
func (s *search) sampledList(ctx context.Context, searcher *thin.Searcher, from int, mayGiveUp bool) ([]Match, error) {
	const usualError, mostFactor = 1e-4, 10.0 // Later rounds correct the first guess, so it stays near the usual one.
	factor := math.Sqrt(usualError / s.want.RelMSE)
	particles := firstParticles * min(max(factor, 1/mostFactor), mostFactor)
	if s.problem.Graph.Weighted() && !s.want.mayBeExact() {
		particles = max(particles, weightedWork/float64(len(s.from)))
	}
	for round := uint64(0); ; round++ {
		if err := searcher.Draw(ctx, from, particles, random.Ensemble(s.problem.Seed, round).Child(uint64(from))); err != nil {
			return nil, err
		}
		list := s.leadersOf(searcher, from)
		relMSE := meanSquare(list)
		// Entries that no particle has found are small, so they take much more effort.
		short := len(list) < s.top && particles < mostCrossed
		if relMSE <= s.want.RelMSE/listMargin && !short {
			return list, nil
		}
		const overshoot = 1.2 // Falling just short would cost a whole round.
		excess := overshoot * listMargin * relMSE / s.want.RelMSE
		growth := min(max(math.Pow(excess, errorPower), leastGrowth), mostGrowth)
		if short {
			growth = mostGrowth
		}
		next := growth * float64(searcher.Crossed)
		stuck := next > mostCrossed || particles > 1e15
		if mayGiveUp && (stuck || s.exactWithin(from, next*searchCost)) {
			return nil, errExactIsCheaper
		}
		if stuck {
			return list, nil
		}
		particles *= growth
	}
}

const (
	// listMargin is how far below the target a list must be. A round that stops early has been
	// lucky in its spread, and ten entries leave more room for luck than a block does.
	listMargin = 4
	// errorPower turns a fall in error into a rise in effort. The error falls as about the
	// power 1.3 of the effort, since more of the mass is crossed exactly.
	errorPower = 0.75
)

// leadersOf returns the list of the last draw. It ranks more candidates than it needs, since
// they are chosen by a rougher estimate.
func (s *search) leadersOf(searcher *thin.Searcher, from int) []Match {
	var matches []Match
	for _, e := range searcher.Leaders(from, s.top+max(s.top, 8)) {
		matches = append(matches, Match{e.Node, e.Value, e.StdErr})
	}
	floorErrors(matches)
	return s.leading(matches)
}

// leastReplicates gives each standard error 11 degrees of freedom.
const leastReplicates = 12

// byReplicates draws the rows of the caller's estimator again and again.
func (s *search) byReplicates(ctx context.Context) (err error) {
	tallies := make([]*tally, parallel.Workers(s.problem.Threads, len(s.from)))
	j := job{rows: len(s.from), replicates: leastReplicates, repeatable: true}
	j.round = func(sampler *qgrf.Sampler, ensembles uint64, replicates int) (float64, error) {
		err := parallel.For(ctx, len(tallies), len(s.from), func(worker, k int) error {
			if tallies[worker] == nil {
				tallies[worker] = &tally{place: make([]int32, s.problem.Graph.NumNodes())}
			}
			t := tallies[worker]
			err := t.draw(ctx, sampler, s.from[k], ensembles, replicates)
			s.Lists[k] = s.leading(t.leaders(s.from[k], 2*s.top, float64(replicates)))
			return err
		})
		return meanSquare(s.Lists...), err
	}
	s.Effort, err = refine(ctx, squared(s.problem), s.want, j)
	return err
}

// tally has the mean and the squared spread of each node's non-zero draws.
type tally struct {
	place []int32 // by node: 1 + its place in seen, or 0
	seen  []seenNode
}

type seenNode struct {
	node                int32
	draws, mean, spread float64
}

func (t *tally) draw(ctx context.Context, sampler *qgrf.Sampler, from int, ensembles uint64, replicates int) error {
	for _, old := range t.seen {
		t.place[old.node] = 0
	}
	t.seen = t.seen[:0]
	for r := range uint64(replicates) {
		f, err := sampler.RowsAt(ctx, ensembles+r, []int{from})
		if err != nil {
			return err
		}
		nodes, values := f.Row(0)
		for k, x := range nodes {
			if t.place[x] == 0 {
				t.seen = append(t.seen, seenNode{node: x})
				t.place[x] = int32(len(t.seen))
			}
			at := &t.seen[t.place[x]-1] // Welford's update follows.
			step := values[k] - at.mean
			at.draws++
			at.mean += step / at.draws
			at.spread += step * (values[k] - at.mean)
		}
	}
	return nil
}

// leaders returns the other nodes with the greatest means over n draws, those that were zero included.
func (t *tally) leaders(from, count int, n float64) (matches []Match) {
	best := rows.NewTop(count)
	for _, at := range t.seen {
		if int(at.node) != from && at.mean != 0 {
			best.Offer(at.node, at.mean*at.draws/n)
		}
	}
	for _, leader := range best.Sorted() {
		at := t.seen[t.place[leader.Node]-1]
		fromZeros := at.mean * at.mean * at.draws * (n - at.draws) / n
		matches = append(matches, Match{int(leader.Node), leader.Value, math.Sqrt((at.spread + fromZeros) / (n * (n - 1)))})
	}
	floorErrors(matches)
	return matches
}
