package graphs_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func TestNewFollowsThePolicy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		node := rapid.IntRange(0, 5)
		edges := rapid.SliceOf(rapid.Custom(func(t *rapid.T) graphs.Edge {
			return graphs.Edge{From: node.Draw(t, "from"), To: node.Draw(t, "to"), Weight: float64(rapid.IntRange(-3, 3).Draw(t, "weight"))}
		})).Draw(t, "edges")
		var want, got [6][6]float64
		for _, e := range edges {
			if old := want[e.From][e.To]; e.From != e.To && (math.Abs(e.Weight) > math.Abs(old) || e.Weight == math.Abs(old)) {
				want[e.From][e.To], want[e.To][e.From] = e.Weight, e.Weight
			}
		}
		g, _, err := graphs.New(6, edges)
		if err != nil {
			t.Fatal(err)
		}
		for i := range 6 {
			last := -1
			for j, w := range g.Neighbours(i) {
				if j <= last || w == 0 {
					t.Fatalf("node %d has neighbour %d of weight %v after %d", i, j, w, last)
				}
				got[i][j], last = w, j
			}
		}
		if got != want {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestNotes(t *testing.T) {
	_, notes, err := graphs.New(3, []graphs.Edge{{0, 0, 1}, {0, 1, 1}, {1, 0, 2}, {0, 1, 1}, {1, 2, 0}})
	want := []string{
		"loops dropped: 1", "edges of weight zero dropped: 1", "edges listed in both directions, each kept as one: 1",
		"repeated edges merged: 1", "edges with conflicting weights, the largest in size kept: 1",
	}
	if err != nil || !slices.Equal(notes, want) {
		t.Errorf("got %q, %v", notes, err)
	}
}

func TestNewRefuses(t *testing.T) {
	for want, edges := range map[string][]graphs.Edge{
		"[0, 3)": {{0, 3, 1}}, "NaN": {{0, 1, math.NaN()}}, "+Inf": {{0, 1, math.Inf(1)}}, "sum to more": {{0, 1, 1e308}, {1, 2, 1e308}},
	} {
		_, _, err := graphs.New(3, edges)
		tu.WantError(t, err, want)
	}
	_, _, err := graphs.New(0, nil)
	tu.WantError(t, err, "no nodes")
	_, _, err = graphs.NewLabelled([]string{"a", "a"}, nil)
	tu.WantError(t, err, `"a"`)
}

func TestLargestComponent(t *testing.T) {
	g, _, err := graphs.NewLabelled([]string{"a", "b", "c", "d", "e", "f"}, []graphs.Edge{{0, 5, 7}, {1, 3, 2}, {3, 4, -1}})
	if _, sizes := tu.Must(g, err).Components(); !slices.Equal(sizes, []int{2, 3, 1}) {
		t.Errorf("sizes are %v", sizes)
	}
	want, _, err := graphs.NewLabelled([]string{"b", "d", "e"}, []graphs.Edge{{0, 1, 2}, {1, 2, -1}})
	if g.LargestComponent().Fingerprint() != tu.Must(want, err).Fingerprint() || want.Unweighted().Fingerprint() == want.Fingerprint() {
		t.Errorf("got %v", slices.Collect(g.LargestComponent().Edges()))
	}
}

func TestIndex(t *testing.T) {
	for label, want := range map[string]bool{"33": true, "34": false, "-1": false, "033": false, "+3": false, "": false} {
		if _, ok := graphs.Karate().Index(label); ok != want {
			t.Errorf("Index(%q) reports %t", label, ok)
		}
	}
}

func TestGenerators(t *testing.T) {
	for spec, want := range map[string][4]int{ // nodes, edges, components, greatest degree
		"tree:127": {127, 126, 1, 3}, "ladder:100": {100, 148, 1, 3}, "grid:3:4": {12, 17, 1, 4}, "path:1": {1, 0, 1, 0}, "path:5": {5, 4, 1, 2},
		"cycle:7": {7, 7, 1, 2}, "complete:9": {9, 36, 1, 8}, "star:6": {6, 5, 1, 5}, "er:10:0": {10, 0, 10, 0}, "er:10:1": {10, 45, 1, 9},
		"er:1000:1e-300": {1000, 0, 1000, 0}, "regular:1e3:10": {1000, 5000, 1, 10}, "regular:300:150": {300, 22500, 1, 150}, "ba:4:3": {4, 3, 1, 3},
	} {
		g := graphtest.Named(spec)
		_, sizes := g.Components()
		got := [4]int{g.NumNodes(), g.NumEdges(), len(sizes)}
		for i := range g.NumNodes() {
			got[3] = max(got[3], g.Degree(i))
		}
		if got != want {
			t.Errorf("%s has %v, want %v", spec, got, want)
		}
	}
	if g := graphtest.Named("ba:2000:3"); g.NumEdges() != 3*1997 || max(g.Degree(0), g.Degree(1), g.Degree(4)) < 40 {
		t.Errorf("ba has %d edges, and no early hub", g.NumEdges())
	}
	tu.Near(t, "edges of er", float64(graphtest.Named("er:2000:0.05").NumEdges()), 0.05*2000*1999/2, 0.02) // 6.5 standard deviations
}

func TestRegularIsRegular(t *testing.T) {
	for n := 1; n <= 40; n++ {
		for d := 0; d < n; d += 1 + n%2 {
			g := tu.Must(graphs.Generate(fmt.Sprintf("regular:%d:%d", n, d), uint64(n*d)))
			for i := range n {
				if g.Degree(i) != d {
					t.Fatalf("regular:%d:%d has degree %d", n, d, g.Degree(i))
				}
			}
		}
	}
}

func TestGenerateRefuses(t *testing.T) {
	for spec, want := range map[string]string{
		"torus:3": "er:N:P", "er:10": "er:N:P", "er:10:NaN": "[0, 1]", "path:0": "from 1", "path:2.5": "whole", "ladder:7": "even", "cycle:2": "at least 3",
		"regular:5:3": "even", "ba:3:3": "below", "complete:1000000": "limit", "grid:100000:100000": "limit", "path:1e30": "whole",
	} {
		_, err := graphs.Generate(spec, 1)
		tu.WantError(t, err, want)
	}
}

// TestBlockModel counts the edges within and between blocks of 34, 33 and 33 nodes, over many draws.
func TestBlockModel(t *testing.T) {
	const draws, within, between = 200, 0.3, 0.02
	block := func(i int) int { return max(i-1, 0) / 33 }
	counts := map[bool]float64{}
	for seed := range uint64(draws) {
		for e := range tu.Must(graphs.Generate("sbm:100:3:0.3:0.02", seed)).Edges() {
			counts[block(e.From) == block(e.To)]++
		}
	}
	const inside = 34*33/2 + 33*32
	for same, want := range map[bool]float64{true: draws * within * inside, false: draws * between * (4950 - inside)} {
		tu.Near(t, "edges", counts[same], want, 6/math.Sqrt(want))
	}
	if _, sizes := tu.Must(graphs.Generate("sbm:11:3:1:0", 1)).Components(); !slices.Equal(sizes, []int{4, 4, 3}) {
		t.Errorf("the blocks have %v nodes", sizes)
	}
	tu.WantError(t, tu.Second(graphs.Generate("sbm:3:4:1:0", 1)), "BLOCKS is 4")
	tu.WantError(t, tu.Second(graphs.Generate("sbm:8:4:1:2", 1)), "P_OUT is 2")
}

// TestSmallWorld counts the edges that have left the ring. None is lost, even where there is hardly room to move.
func TestSmallWorld(t *testing.T) {
	const n = 20_000
	for _, p := range []float64{0, 0.3} {
		g, moved := tu.Must(graphs.Generate(fmt.Sprintf("ws:%d:6:%v", n, p), 1)), 0.0
		for e := range g.Edges() {
			if apart := max(e.From-e.To, e.To-e.From); min(apart, n-apart) > 3 {
				moved++
			}
		}
		if want := 3 * n * p; g.NumEdges() != 3*n || math.Abs(moved-want) > 6*math.Sqrt(want) {
			t.Errorf("at P = %v, %v of %d edges moved", p, moved, g.NumEdges())
		}
	}
	for seed := range uint64(50) {
		for _, n := range []int{5, 6} {
			if g := tu.Must(graphs.Generate(fmt.Sprintf("ws:%d:4:1", n), seed)); g.NumEdges() != 2*n {
				t.Fatalf("%d nodes have %d edges", n, g.NumEdges())
			}
		}
	}
	tu.WantError(t, tu.Second(graphs.Generate("ws:10:3:0.1", 1)), "must be even")
	tu.WantError(t, tu.Second(graphs.Generate("ws:4:4:0.1", 1)), "below N")
}

func TestTotalWeightCountsEachEdgeOnce(t *testing.T) {
	g, _, err := graphs.New(3, []graphs.Edge{{From: 0, To: 1, Weight: 2}, {From: 1, To: 2, Weight: -0.5}})
	tu.Near(t, "the total weight", tu.Must(g, err).TotalWeight(), 1.5, 1e-15)
}
