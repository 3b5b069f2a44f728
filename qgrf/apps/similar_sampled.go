package apps

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/thin"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
)

const (
	// trivialList is about the cost of the first rounds of sampling a list, and usualList the mean cost of all of them
	// on a graph with hubs, by BenchmarkNear.
	trivialList = 5e5
	usualList   = 3e6
	// planningCost is the most that a look at the cost of an exact list may take.
	planningCost = usualList / 16
	// firstParticles is the effort of a first round, at the default error of 1e-4.
	firstParticles = 4000
	// mostCrossed is the most arcs that one round of one list may cross.
	mostCrossed = 1 << 23
	// searchCost is that of an arc of a search, in the units of linalg.ProductCost.
	searchCost = 50
)

// A round that stops early has been lucky in its spread, and ten entries leave more room for luck than
// a block does. The error falls as about the power 1.3 of the effort, since more of the mass is crossed exactly.
var listPace = pace{margin: 4, power: 0.75, most: mostGrowth}

// squared returns the problem whose features are the rows of K.
func squared(p qgrf.Problem) qgrf.Problem {
	p.Kernel = p.Kernel.Power(2)
	return p
}

// particleSearch samples each list with the work that it needs.
type particleSearch struct {
	*search
	engine    *thin.Engine
	searchers []*thin.Searcher // by thread
	efforts   []listEffort
}

// listEffort is how far the sampling of one list has come.
type listEffort struct {
	particles, crossed float64
	rounds             uint64
	next               float64 // the cost of the next round, or 0 once the list is done
}

// byParticles returns errExactIsCheaper if that is allowed, and true of every list.
func (s *search) byParticles(ctx context.Context) error {
	pending := linalg.UpTo(len(s.from))
	rival, err := s.rivalOf(ctx, pending)
	slight := rival <= trivialList || rival <= usualList && rival*float64(len(pending)) <= trivialJob
	canBeExact := s.kernel != nil && (slight || len(s.kernel.Graph.Node) <= smallArcs)
	if err != nil || canBeExact {
		return errExactIsCheaper
	}
	ps, err := s.newParticleSearch(ctx)
	if s.kernel != nil && (err != nil || !ps.engine.Stable()) {
		return errExactIsCheaper
	} else if err != nil {
		return err
	}
	// The exact route serves eight lists for the cost of one. So as lists are done, the rest may spend more.
	mayGoOn := func(place int) bool { return ps.efforts[place].next <= rival }
	for slices.ContainsFunc(pending, mayGoOn) {
		if pending, err = ps.sample(ctx, pending, rival); err != nil {
			return err
		}
		if rival, err = s.rivalOf(ctx, pending); err != nil {
			return err
		}
	}
	if len(pending) == len(s.from) {
		return errExactIsCheaper
	}
	if len(pending) > 0 {
		err = s.kernel.Columns(ctx, s.request(pending))
	}
	ps.report()
	return err
}

// rivalOf returns the exact route's cost for each of some lists, or 0 if it is ruled out.
func (s *search) rivalOf(ctx context.Context, places []int) (float64, error) {
	if s.kernel == nil || len(places) == 0 {
		return 0, nil
	}
	cost, err := s.kernel.Cost(ctx, s.request(places), planningCost)
	return max(cost/float64(len(places)), 1), err
}

func (s *search) newParticleSearch(ctx context.Context) (*particleSearch, error) {
	p := squared(s.problem)
	threads := parallel.Workers(p.Threads, len(s.from))
	// A searcher has a slot for each node, and a weighted graph a flow for each arc.
	const slotBytes, arcBytes = 16, 8
	bytes := float64(threads*p.Graph.NumNodes())*slotBytes + 2*arcBytes*float64(p.Graph.NumEdges())
	if err := memory.Check(bytes, "the search"); err != nil {
		return nil, err
	}
	const usualError, mostFactor = 1e-4, 10.0 // Later rounds correct the first guess, so it stays near the usual one.
	factor := math.Sqrt(usualError / s.want.RelMSE)
	first := listEffort{particles: firstParticles * min(max(factor, 1/mostFactor), mostFactor)}
	if p.Graph.Weighted() && s.kernel == nil {
		first.particles = max(first.particles, weightedWork/float64(len(s.from)))
	}
	engine, err := thin.New(ctx, p.Graph.Adjacency(), p.Kernel, p.Threads)
	return &particleSearch{s, engine, make([]*thin.Searcher, threads), slices.Repeat([]listEffort{first}, len(s.from))}, err
}

// sample raises the effort of some lists until each is well within the target, and returns those
// that would cost more than the rival. The spread of a round hardly depends on its mean, so the last
// pilot can be the answer.
func (s *particleSearch) sample(ctx context.Context, places []int, rival float64) ([]int, error) {
	err := parallel.For(ctx, len(s.searchers), len(places), func(thread, job int) (err error) {
		effort := &s.efforts[places[job]]
		if effort.next > rival {
			return nil
		}
		if s.searchers[thread] == nil {
			s.searchers[thread] = s.engine.NewSearcher()
		}
		round := func() (outcome, error) { return s.round(ctx, s.searchers[thread], places[job]) }
		grow := func(by float64) error {
			effort.particles *= by
			return nil
		}
		if effort.next, err = listPace.raise(rival, round, grow); errors.Is(err, errExactIsCheaper) {
			return nil
		}
		return err
	})
	return slices.DeleteFunc(places, func(place int) bool { return s.efforts[place].next == 0 }), err
}

func (s *particleSearch) round(ctx context.Context, searcher *thin.Searcher, place int) (outcome, error) {
	from, effort := s.from[place], &s.efforts[place]
	stream := random.Ensemble(s.problem.Seed, effort.rounds).Child(uint64(from))
	if err := searcher.Draw(ctx, from, effort.particles, stream); err != nil {
		return outcome{}, err
	}
	effort.rounds++
	effort.crossed = float64(searcher.Crossed)
	list, relMSE := s.leadersOf(searcher, from)
	s.Lists[place] = list

	const mostParticles = 1e15 // A float64 no longer counts them beyond that.
	room := min(mostCrossed/effort.crossed, mostParticles/effort.particles)
	found := outcome{excess: relMSE / s.want.RelMSE, room: room, cost: effort.crossed * searchCost}
	// Entries that no particle has found are small, so they take much more effort.
	if s.isShort(list, from) && (s.kernel != nil || effort.particles < mostCrossed) {
		found.excess = math.NaN()
	}
	return found, nil
}

// leadersOf returns the list of the last draw, and its error. It ranks more candidates than it needs, since
// they are chosen by a rougher estimate.
func (s *search) leadersOf(searcher *thin.Searcher, from int) (list []Match, relMSE float64) {
	candidates := searcher.Leaders(from, s.top+max(s.top, 8))
	for _, e := range candidates {
		list = append(list, Match{e.Node, e.Value, math.Hypot(e.StdErr, e.Unseen)})
	}
	floorErrors(list)
	list = s.leading(list)
	relMSE = meanSquare(list)
	if len(list) == 0 {
		return list, 0
	}
	// A candidate that one unseen particle would lift into the list leaves the list itself in doubt.
	least := list[len(list)-1].Kernel
	for _, e := range candidates {
		if e.Value < least && e.Value+e.Unseen > least {
			relMSE = max(relMSE, math.Pow(e.Unseen/least, 2)/float64(len(list)))
		}
	}
	return list, relMSE
}

// report sets the effort of the whole search.
func (s *particleSearch) report() {
	work := 0.0
	for _, effort := range s.efforts {
		work += effort.crossed / float64(len(s.efforts))
	}
	s.Effort = Effort{Route: Sampled, Estimator: qgrf.Thinned{Work: 1 + int(work)}, Replicates: thin.Groups}
	if !s.engine.Stable() {
		s.warn("the variance is infinite, because the kernel's series barely converges on this graph once signs are dropped: use [apps.Exact]")
	}
	s.conclude(meanSquare(s.Lists...), s.want.RelMSE, !s.engine.Stable())
}
