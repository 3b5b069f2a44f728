package forest

import (
	"github.com/graphrf/qgrf/internal/engines/prefetch"
	"github.com/graphrf/qgrf/internal/engines/random"
)

// A walk cannot ask for its next link before the last has come, so alone it waits for every miss. Scouts run
// ahead of a batch of walks, all in lockstep, so that their misses overlap. They draw nothing, and change no result.

// scouts has every step that they took, in order, and the nodes at which a walk will step straight back.
type scouts struct {
	from, to [(scoutedSteps + 1) * batchNodes]int32
	loops    [2 * batchNodes]int32
	arcs     [4 * batchNodes]uint32 // of those
}

const (
	// cachedNodes have their links in the second cache.
	cachedNodes = 1 << 17
	// Few walks are longer than scoutedSteps, and under fewestScouts there is little to overlap.
	scoutedSteps, fewestScouts = 16, 3
)

// scout fetches what the walks from some nodes will read. Its lists shrink with no branch.
func (g *grower) scout(lo, hi int) {
	links, s := g.links, &g.scouts
	first, end := 0, 0 // of the scouts' latest steps
	for x := lo; x < hi; x++ {
		s.from[end], s.to[end] = int32(x), links[x]
		end += int(random.Bit(links[x] >= 0))
	}
	loops := 0
	for step := 0; step < scoutedSteps && end-first >= fewestScouts; step++ {
		prefetch.At(links, s.to[first:end])
		going := end
		for k := first; k < end; k++ {
			from, x := s.from[k], s.to[k]
			next := links[x]
			back := random.Bit(next == from)
			s.loops[loops], s.loops[loops+1] = x, from
			loops += 2 * int(back)
			s.from[going], s.to[going] = x, next
			going += int(random.Bit(next >= 0) &^ back)
		}
		first, end = end, going
	}
	g.fetchArcs(s.loops[:loops])
	g.joinBackwards(s.from[:first], s.to[:first])
}

// joinBackwards goes back over some steps. A node whose unused link leads into the forest is on no loop, so it joins
// now. Only the walks that do meet a loop are left with a branch to mispredict.
func (g *grower) joinBackwards(from, to []int32) {
	links := g.links
	for k := len(from) - 1; k >= 0; k-- {
		x, next := from[k], to[k]
		tree := links[next]
		joins := int32(random.Bit(tree < 0) &^ g.hasLeft(x))
		links[x] = next + (tree-next)*joins
	}
}

// fetchArcs fetches the first and the last arc of some nodes, which are all of them at a usual degree.
func (g *grower) fetchArcs(nodes []int32) {
	prefetch.At(g.Start, nodes)
	arcs := &g.arcs
	for k, x := range nodes {
		arcs[2*k], arcs[2*k+1] = g.Start[x], g.Start[x+1]-1
	}
	prefetch.At(g.Node, arcs[:2*len(nodes)])
	if g.alias != nil {
		prefetch.At(g.alias, arcs[:2*len(nodes)])
	}
}
