package thin

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/memory"
)

// A Searcher estimates the greatest entries of one row of the series. It differs from Row in
// three ways, which suit a single row whose error must be known.
//
//   - Mass that is crossed exactly never mixes with the particles. So that part is done once,
//     and only the particles are dealt into groups, whose spread gives the standard errors.
//   - It sums into an array over all nodes, and touches only the part that it reaches.
//   - For the few nodes that lead, the last step is taken exactly. A visit to any neighbour
//     then counts, so the variance falls by about the degree.
//
// It is for one thread.
type Searcher struct {
	*Engine
	stream random.Stream

	slots   []slot // by node
	touched []int32
	visits  []visit

	front, next rows.Entries // mass that has been crossed exactly, by node
	particles   []particle
	arcs        []uint32
	dealt       int // the number of particles so far, from a random start

	// grain is the most of the series that one particle of the last draw stood for, as a share of its total.
	grain, total float64

	// Crossed counts the arcs of the last draw.
	Crossed int
}

// Groups is the number of groups of particles.
const Groups = 16

// slot is what a draw knows of a node.
type slot struct {
	sum     float64 // of the deposits
	waiting int32   // 1 + its place among the nodes that exact mass has just reached
	last    int32   // 1 + its latest visit
}

// visit is mass that stood on a node, times the term of the step after.
type visit struct {
	value    float64
	previous int32 // 1 + the node's visit before
	group    int32 // or Groups for exact mass
}

type particle struct {
	node, group int32
	load        float64 // over the mass that every particle has at this step
}

// Entry is the estimate of one entry of a row.
type Entry struct {
	Node          int
	Value, StdErr float64
	// Unseen is what one more particle could add, where the flows are uneven. The spread of the
	// groups says nothing of a path that none of them took.
	Unseen float64
}

// NewSearcher takes 16 bytes for each node.
func (e *Engine) NewSearcher() *Searcher {
	return &Searcher{Engine: e, slots: memory.Make[slot](e.Len())}
}

// exactShare is the particles for each arc at which a node is crossed exactly. It is below 1,
// since crossing an arc in order costs a third of what a particle's step does.
const exactShare = 1.0 / 3

// Draw samples row i, with about the given number of particles for all of its mass.
func (s *Searcher) Draw(ctx context.Context, i int, particles float64, stream random.Stream) error {
	for _, x := range s.touched {
		s.slots[x] = slot{}
	}
	s.touched, s.visits, s.particles = s.touched[:0], s.visits[:0], s.particles[:0]
	s.stream, s.Crossed = stream, 0
	s.grain, s.total = 0, 0
	s.dealt = int(random.Below(s.stream.Uint64(), Groups))
	s.next.Resize(0)
	s.next.Push(int32(i), 1)

	mass := 0.0 // of a particle
	for step := 0; len(s.next.Node)+len(s.particles) > 0; step++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if len(s.visits) > maxDeposits {
			return fmt.Errorf("a walk went on for over %d steps", step)
		}
		s.arriveAll(step, mass)
		ahead := s.law.Survival(step+1) * s.stepsAhead(step) / s.stepsAhead(0)
		if ahead <= negligible {
			return nil
		}
		// A particle stands for more mass as less of the series is left, so fewer go on.
		heavier := 1 / (particles * ahead)
		s.thinParticles(mass / heavier)
		mass = heavier
		sampled := s.leaveFront(mass, s.affordsFront(particles))
		s.grain = max(s.grain, min(sampled, mass)*ahead)
		s.moveParticles()
	}
	return nil
}

// arriveAll deposits the exact mass and the particles where they stand after a step.
func (s *Searcher) arriveAll(step int, mass float64) {
	now := s.terms.At(step)
	later := s.terms.At(step + 1)
	s.total += math.Abs(now)
	stand := func(x, group int32, amount float64) {
		at := &s.slots[x]
		if at.last == 0 {
			s.touched = append(s.touched, x)
		}
		at.sum += now * amount
		s.visits = append(s.visits, visit{later * amount, at.last, group})
		at.last = int32(len(s.visits))
	}
	s.front, s.next = s.next, s.front
	s.next.Resize(0)
	for k, x := range s.front.Node {
		s.slots[x].waiting = 0
		stand(x, Groups, s.front.Value[k])
	}
	for _, p := range s.particles {
		stand(p.node, p.group, p.load*mass)
	}
}

// thinParticles keeps each particle with the given probability.
func (s *Searcher) thinParticles(chance float64) {
	kept, limit := 0, random.Word(chance)
	for _, p := range s.particles {
		s.particles[kept] = p
		kept += int(random.Bit(s.stream.Uint64() <= limit))
	}
	s.particles = s.particles[:kept]
}

// affordsFront reports whether the flows are uneven, and the whole front can be crossed within
// a total of arcs. Sampling would hardly ever follow the lightest mass.
func (s *Searcher) affordsFront(total float64) bool {
	if s.flow == nil {
		return false
	}
	arcs := s.Crossed
	for _, x := range s.front.Node {
		arcs += s.Degree(int(x))
	}
	return float64(arcs) <= total
}

// leaveFront crosses the heavy nodes exactly, or all of them if whole is set. It turns the rest
// into particles of the given mass by systematic sampling, and returns how much that was.
func (s *Searcher) leaveFront(mass float64, whole bool) (sampled float64) {
	owed := random.Unit(s.stream.Uint64())
	fetch(s.chain, s.Start, s.front.Node)
	for k, x := range s.front.Node {
		first, degree := s.Arcs(x)
		count := math.Abs(s.front.Value[k]) / mass
		if degree == 0 {
			continue
		}
		if whole || count >= exactShare*float64(degree) {
			s.crossExactly(first, degree, s.front.Value[k])
			continue
		}
		sampled += count * mass
		for owed += count; owed >= 1; owed-- {
			s.particles = append(s.particles, particle{x, int32(s.dealt % Groups), math.Copysign(1, s.front.Value[k])})
			s.dealt++
		}
	}
	return sampled
}

func (s *Searcher) crossExactly(first, degree uint32, mass float64) {
	s.Crossed += int(degree)
	fetch(s.chain, s.slots, s.Node[first:first+degree])
	share := mass / float64(degree)
	for arc := first; arc < first+degree; arc++ {
		if s.flow != nil {
			share = mass * s.flow[arc]
		}
		at := &s.slots[s.Node[arc]]
		if at.waiting == 0 {
			s.next.Push(s.Node[arc], 0)
			at.waiting = int32(len(s.next.Node))
		}
		s.next.Value[at.waiting-1] += share
	}
}

// moveParticles takes a step in three passes, so that the misses of each overlap.
func (s *Searcher) moveParticles() {
	s.Crossed += len(s.particles)
	s.arcs = memory.Grow(s.arcs[:0], len(s.particles))
	for k := range s.particles {
		p := &s.particles[k]
		first, degree := s.Arcs(p.node)
		s.arcs[k] = s.pick(first, degree, random.Unit(s.stream.Uint64()))
		p.load = s.signed(p.load*s.outflow(first, degree), s.arcs[k])
	}
	fetch(s.chain, s.Node, s.arcs)
	for k, arc := range s.arcs {
		s.arcs[k] = uint32(s.Node[arc])
		s.particles[k].node = s.Node[arc]
	}
	fetch(s.chain, s.slots, s.arcs)
	fetch(s.chain, s.Start, s.arcs)
}

// height returns a node's entry of H.
func (c *chain) height(x int32) float64 {
	if c.scale != nil {
		return c.scale[x]
	}
	return math.Sqrt(float64(c.Degree(int(x))))
}

// Leaders returns the other nodes whose entries in the last draw of row i are greatest, in no order.
func (s *Searcher) Leaders(i, count int) (entries []Entry) {
	best := rows.NewTop(count)
	least := 1.0 // No node with an edge has less height, unless the weights set it.
	if s.scale != nil {
		least = 0
	}
	for _, x := range s.touched {
		sum := s.slots[x].sum
		if hopeless := best.Least() > 0 && sum < least*best.Least(); hopeless || sum == 0 || int(x) == i {
			continue
		}
		best.Offer(x, sum/s.height(x))
	}
	for _, leader := range best.Sorted() {
		entries = append(entries, s.pull(int32(i), leader.Node))
	}
	return entries
}

// At estimates one entry of the last draw, which was of row i.
func (s *Searcher) At(i, x int) Entry {
	entry := s.pull(int32(i), int32(x))
	if x == i {
		entry.Value += s.terms.At(0)
	}
	return entry
}

// pull estimates entry (i, x) from the visits to the neighbours of x. U is symmetric, so the
// flow from y to x is that from x to y, times H(x)²/H(y)².
func (s *Searcher) pull(i, x int32) Entry {
	var sums byGroup
	first, degree := s.Arcs(x)
	fetch(s.chain, s.slots, s.Node[first:first+degree])
	own := s.height(i) * s.height(x)
	heaviest := 0.0
	for arc := first; arc < first+degree; arc++ {
		y := s.Node[arc]
		if s.slots[y].last == 0 && s.flow == nil {
			continue
		}
		flow := 1 / float64(degree)
		if s.flow != nil {
			flow = s.flow[arc]
		}
		height := s.height(y)
		weight := flow * own / height / height
		heaviest = max(heaviest, math.Abs(weight))
		s.addVisits(&sums, y, weight)
	}
	entry := Entry{Node: int(x), Value: floats.Sum(sums[:]), StdErr: math.Sqrt(Groups * stat.Variance(sums[:Groups], nil))}
	if s.flow != nil {
		entry.Unseen = s.grain * s.total * heaviest
	}
	return entry
}

// byGroup has a sum for each group, and last one for the exact mass.
type byGroup [Groups + 1]float64

// addVisits adds a multiple of the visits to a node. A hub has thousands, and is a neighbour
// of many leaders, so a long list is replaced by its sums.
func (s *Searcher) addVisits(sums *byGroup, y int32, weight float64) {
	at, count := &s.slots[y], 0
	var own byGroup
	for last := at.last; last > 0; last = s.visits[last-1].previous {
		v := s.visits[last-1]
		own[v.group] += v.value
		sums[v.group] += weight * v.value
		count++
	}
	if count <= 2*len(own) {
		return
	}
	at.last = 0
	for group, value := range own {
		s.visits = append(s.visits, visit{value, at.last, int32(group)})
		at.last = int32(len(s.visits))
	}
}
