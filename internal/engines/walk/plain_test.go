package walk_test

import (
	"math"
	"slices"
	"testing"

	"github.com/graphrf/qgrf/internal/testutil/setup"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/engines/random"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// plainRow is the tuned sampler's twin for uniform steps: one walk after another,
// as the definition reads, from the same lengths and the same random stream.
func plainRow(g *graphs.Graph, cfg setup.Setup, u func(x, k int) (int, float64), lengths []int, directions random.Stream, i int) (row map[int]float64, steps int64) {
	spec := cfg.Kernel
	f, hops := spec.Terms(slices.Max(lengths)+cfg.ExactHops+1), cfg.ExactHops
	row = map[int]float64{}
	var exact func(x, step int, load float64)
	exact = func(x, step int, load float64) {
		row[x] += f[step] * load
		for k := 0; step < hops && k < g.Degree(x); k++ {
			y, entry := u(x, k)
			exact(y, step+1, load*entry)
		}
	}
	exact(i, 0, 1)
	for _, length := range lengths {
		if length = min(length, spec.Degree()-hops); length <= 0 || g.Degree(i) == 0 {
			continue
		}
		x, load := i, 1.0
		for step := 1; step <= hops+length; step++ {
			degree := g.Degree(x)
			y, entry := u(x, int(random.Below(directions.Uint64(), uint32(degree))))
			x, load, steps = y, load*entry*float64(degree), steps+1
			if step > hops {
				load /= 1 - cfg.Halt
				row[x] += f[step] * load / float64(cfg.Count)
			}
		}
	}
	return row, steps
}

func TestTunedEqualsPlain(t *testing.T) {
	weighted := graphtest.Named("ba:45000:3") // Large enough to be prefetched.
	edges := slices.Collect(weighted.Edges())
	for k := range edges {
		edges[k].Weight = math.Sin(float64(k + 1))
	}
	weighted, _, err := graphs.New(weighted.NumNodes(), edges)
	tu.Must(0, err)
	for name, c := range map[string]struct {
		graph *graphs.Graph
		cfg   setup.Setup
	}{
		"paper":      {graphs.Karate(), setup.Paper()},
		"isolated":   {graphtest.Named("er:300:0.004"), setup.Of(qgrf.Laplacian(1, 3), qgrf.Walks{Halt: 0.2, Count: 7, Coupling: qgrf.Ensemble{}})},
		"one walk":   {graphtest.Named("path:2000"), setup.Of(qgrf.Laplacian(2, 2), qgrf.Walks{Halt: 0.9, Count: 1, Coupling: qgrf.IID{}})},
		"long walks": {graphtest.Named("grid:9:9"), setup.Of(qgrf.Laplacian(30, 2), qgrf.Walks{Halt: 0.0005, Count: 3, Coupling: qgrf.Antithetic{}})},
		"many walks": {graphtest.Named("star:400"), setup.Of(qgrf.Resolvent(0.3, 2), qgrf.Walks{Halt: 0.3, Count: 1500, Coupling: qgrf.Stratified{}})},
		"hops":       {graphtest.Named("signed"), setup.Of(qgrf.Diffusion(2), qgrf.Walks{Halt: 0.4, Count: 5, Coupling: qgrf.Offset{Delta: 0.1, Group: 3}, ExactHops: 3})},
		"polynomial": {graphs.Karate(), setup.Of(qgrf.RandomWalk(2, 6), qgrf.Walks{Halt: 0.1, Count: 4, Coupling: qgrf.Antithetic{}, ExactHops: 1})},
		"large":      {graphtest.Named("ba:45000:3"), setup.Paper()},
		"weighted":   {weighted, setup.Of(qgrf.Cosine(0.3), qgrf.Walks{Halt: 0.5, Count: 4, Coupling: qgrf.IID{}, ExactHops: 1})},
	} {
		t.Run(name, func(t *testing.T) {
			s := tu.Must(qgrf.Prepare(t.Context(), c.cfg.On(c.graph), c.cfg.Walks))
			matrix := tu.Must(c.cfg.Kernel.Matrix(t.Context(), c.graph.Adjacency(), 1))
			u := func(x, k int) (int, float64) {
				cols, vals := matrix.Row(x)
				return int(cols[k]), vals[k]
			}
			f, total := tu.Must(s.Features(t.Context(), 3)), int64(0)
			for i := range c.graph.NumNodes() {
				_, directions := random.Ensemble(c.cfg.Seed, 3).Node(i)
				want, steps := plainRow(c.graph, c.cfg, u, s.Lengths(3, i), directions, i)
				nodes, values := f.Row(i)
				if total += steps; len(nodes) != len(want) {
					t.Fatalf("row %d has %d entries, want %d", i, len(nodes), len(want))
				}
				for k, x := range nodes {
					if near := math.Abs(values[k]-want[int(x)]) <= 1e-10*math.Abs(want[int(x)])+1e-17; !near {
						t.Fatalf("entry (%d, %d) is %v, want %v", i, x, values[k], want[int(x)])
					}
				}
			}
			if f.Steps() != total {
				t.Errorf("there were %d steps, want %d", f.Steps(), total)
			}
		})
	}
}
