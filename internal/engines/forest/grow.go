package forest

import (
	"context"
	"math"
	"math/bits"

	"github.com/graphrf/qgrf/internal/engines/prefetch"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/memory"
)

// Every node is left at least once, and most only once. So each node's first move is drawn beforehand, in one pass that
// reads the graph in order. The walks then follow those links, and go back to the graph only after a loop.

// forest is one draw.
type forest struct {
	stream random.Stream
	// links has, by node, where a walk goes from there, or the complement of the node's tree once that is known.
	// When the forest is finished it has the trees themselves, numbered from 0.
	links       []int32
	trees       int32
	scales      []float64 // by tree, one over the root of its volume
	steps       int64
	firstColumn int32 // that of its first tree, among those of all the forests
}

// grower has the scratch space for one forest at a time.
type grower struct {
	*Engine
	*forest
	// left has a bit for each node, which says that a walk has used its link.
	left []uint64
	scouts
}

func newGrower(e *Engine) *grower {
	return &grower{Engine: e, left: make([]uint64, (e.Len()+63)/64)}
}

// batchNodes are the starts that are scouted together. What they touch still fits in the second cache.
const batchNodes = 512

// growAll draws some forests, which share the pass over the graph.
func (g *grower) growAll(ctx context.Context, forests []forest) error {
	defer func() { g.forest = nil }() // A grower outlives its forests.
	for lo := 0; lo < g.Len(); lo += batchNodes {
		for k := range forests {
			g.drawLinks(&forests[k], lo, min(lo+batchNodes, g.Len()))
		}
	}
	for k := range forests {
		g.forest = &forests[k]
		if err := g.grow(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (g *grower) grow(ctx context.Context) error {
	clear(g.left)
	for lo := 0; lo < len(g.links); lo += batchNodes {
		hi := min(lo+batchNodes, len(g.links))
		if g.large {
			g.scout(lo, hi)
		}
		if err := g.walkFrom(ctx, lo, hi); err != nil {
			return err
		}
	}
	g.finish()
	return nil
}

// drawLinks gives each of some nodes a new move. It has no branch that depends on chance.
func (e *Engine) drawLinks(f *forest, lo, hi int) {
	stream, trees := f.stream, f.trees
	links := f.links[lo:hi]
	starts := e.Start[lo:][:len(links)+1]
	for k := range links {
		next, halts := int32(0), int32(1)
		if degree := starts[k+1] - starts[k]; degree > 0 {
			// Of a random fraction times the degree, the whole part chooses the arc and the rest is fresh.
			place, rest := bits.Mul64(stream.Uint64(), uint64(degree))
			halts = int32(random.Bit(rest < e.haltWord))
			arc := starts[k] + uint32(place)
			if e.alias != nil {
				arc = e.alias[arc].Pick(arc, uint32(stream.Uint64()))
			}
			next = e.Node[arc]
		}
		links[k] = next + (^trees-next)*halts
		trees += halts
	}
	f.steps += int64(hi-lo) - int64(trees-f.trees)
	f.stream, f.trees = stream, trees
}

// hasLeft returns a node's bit of left.
func (g *grower) hasLeft(x int32) uint32 { return uint32(g.left[x>>6]>>(x&63)) & 1 }

// walkFrom joins some nodes to the forest. A link that is drawn again erases a loop.
func (g *grower) walkFrom(ctx context.Context, lo, hi int) error {
	const stepsBetweenLooks = 1 << 16 // at the context
	links := g.links
	for start := int32(lo); start < int32(hi); start++ {
		x := start
		for links[x] >= 0 {
			if g.hasLeft(x) == 0 {
				g.left[x>>6] |= 1 << (x & 63)
			} else {
				g.drawLinks(g.forest, int(x), int(x)+1)
				if g.steps%stepsBetweenLooks == 0 && ctx.Err() != nil {
					return ctx.Err()
				}
				if links[x] < 0 {
					break
				}
			}
			x = links[x]
		}
		tree := links[x]
		for x = start; links[x] >= 0; {
			link := &links[x]
			x, *link = *link, tree
		}
	}
	return ctx.Err()
}

// finish turns the links into the numbers of trees, and finds the scale of each tree.
func (g *grower) finish() {
	volumes := memory.Make[float64](int(g.trees))
	trees := g.links
	for x, link := range trees {
		trees[x] = ^link
	}
	for lo := 0; lo < len(trees); lo += tileNodes {
		hi := min(lo+tileNodes, len(trees))
		if g.large {
			prefetch.At(volumes, trees[hi:min(hi+tileNodes, len(trees))])
		}
		g.addStrengths(volumes, trees[lo:hi], lo)
	}
	for tree, volume := range volumes {
		volumes[tree] = 1 // for a node with no edge
		if volume > 0 {
			volumes[tree] = 1 / math.Sqrt(volume)
		}
	}
	g.scales = volumes
}

// addStrengths adds that of each node, from lo on, to its tree's volume.
func (e *Engine) addStrengths(volumes []float64, trees []int32, lo int) {
	if e.strengths != nil {
		for k, tree := range trees {
			volumes[tree] += e.strengths[lo+k]
		}
		return
	}
	starts := e.Start[lo:][:len(trees)+1]
	for k, tree := range trees {
		volumes[tree] += float64(starts[k+1] - starts[k])
	}
}
