package forest

import (
	"github.com/graphrf/qgrf/internal/prefetch"
	"github.com/graphrf/qgrf/internal/random"
)

// A walk cannot ask for its next link before the last has come, so alone it waits for every miss. Scouts run
// ahead of a batch of walks, all in lockstep, so that their misses overlap. They draw nothing, and change no result.

// scouts has the nodes that each is at and came from, and those at which a walk will step straight back.
type scouts struct {
	at, from [batchNodes]int32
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
	count, loops := 0, 0
	for x := lo; x < hi; x++ {
		s.from[count], s.at[count] = int32(x), links[x]
		count += int(random.Bit(links[x] >= 0))
	}
	for step := 0; step < scoutedSteps && count >= fewestScouts; step++ {
		prefetch.At(links, s.at[:count])
		going := 0
		for k := range count {
			x, from := s.at[k], s.from[k]
			next := links[x]
			back := random.Bit(next == from)
			// A node whose unused link leads straight into the forest joins it now.
			joins := int32(random.Bit(next < 0) &^ g.hasLeft(from))
			links[from] += (next - links[from]) * joins
			s.loops[loops], s.loops[loops+1] = x, from
			loops += 2 * int(back)
			s.from[going], s.at[going] = x, next
			going += int(random.Bit(next >= 0) &^ back)
		}
		count = going
	}
	g.fetchArcs(s.loops[:loops])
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
