package forest

import (
	"context"
	"math"

	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/prefetch"
	"github.com/graphrf/qgrf/internal/random"
)

// grower draws one forest at a time.
//
// Every node is left at least once, and most only once. So each node's first move is drawn beforehand, in one pass that
// reads the graph in order. The walks then follow those links, and go back to the graph only after a loop.
type grower struct {
	*Engine
	haltWord uint64
	stream   random.Stream
	// links has, by node, where a walk goes from there, or the complement of the node's tree once that is known.
	links []int32
	// left has a bit for each node, which says that a walk has used its link.
	left  []uint64
	trees int32
	steps int64
	scouts
}

func newGrower(e *Engine) *grower {
	return &grower{Engine: e, haltWord: random.Word(e.halt), left: make([]uint64, (e.Len()+63)/64)}
}

// batchNodes are the starts that are scouted together. What they touch still fits in the second cache.
const batchNodes = 512

func (g *grower) grow(ctx context.Context, stream random.Stream, f *forest) error {
	g.stream, g.links, g.trees, g.steps = stream, f.tree, 0, 0
	defer func() { g.links = nil }() // A grower outlives its forests.
	clear(g.left)
	g.drawLinks(0, len(g.links))
	for lo := 0; lo < len(g.links); lo += batchNodes {
		hi := min(lo+batchNodes, len(g.links))
		if g.large {
			g.scout(lo, hi)
		}
		if err := g.walkFrom(ctx, lo, hi); err != nil {
			return err
		}
	}
	f.steps = g.steps
	f.scales = g.finish()
	return nil
}

// drawLinks gives each of some nodes a new move. It has no branch that depends on chance.
func (g *grower) drawLinks(lo, hi int) {
	stream, trees, links := g.stream, g.trees, g.links
	for x := lo; x < hi; x++ {
		first, degree := g.Start[x], g.Start[x+1]-g.Start[x]
		next, halts := int32(0), int32(1)
		if degree > 0 {
			halts = int32(random.Bit(stream.Uint64() < g.haltWord))
			word := stream.Uint64()
			arc := first + random.Below(word, degree)
			if g.alias != nil { // The top bits chose the arc, so the bottom ones are fresh.
				arc = g.alias[arc].Pick(arc, uint32(word))
			}
			next = g.Node[arc]
		}
		links[x] = next + (^trees-next)*halts
		trees += halts
	}
	g.steps += int64(hi-lo) - int64(trees-g.trees)
	g.stream, g.trees = stream, trees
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
				g.drawLinks(int(x), int(x)+1)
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

// finish turns the links into the numbers of trees, and returns the scale of each tree.
func (g *grower) finish() []float64 {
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
		for x := lo; x < hi; x++ {
			volumes[trees[x]] += g.strength(x)
		}
	}
	for tree, volume := range volumes {
		volumes[tree] = 1 // for a node with no edge
		if volume > 0 {
			volumes[tree] = 1 / math.Sqrt(volume)
		}
	}
	return volumes
}
