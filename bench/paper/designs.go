package paper

import (
	"context"
	"slices"

	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
)

// design is what defines an experiment.
type design struct {
	title string
	// settings says what is done, with the kernel and the start in place of KERNEL and START.
	settings string
	kernel   qgrf.Kernel // unless the experiment defines its own
	entries  []entry
	methods  []Method
	// bounded is true if the score is, so that its standard error holds whatever the tails.
	bounded bool
	walks   []int
	trials  int
	perform func(context.Context, *run, subject) error
}

// entry is a line of one of the paper's tables.
type entry struct {
	name    string
	source  string    // in the catalogue; empty for a user's graph
	printed []float64 // for iid and antithetic, and then their standard errors if there are any
}

func (d design) find(name string) (entry, bool) {
	k := slices.IndexFunc(d.entries, func(e entry) bool { return e.name == name || e.source == name })
	if k < 0 {
		return entry{}, false
	}
	return d.entries[k], true
}

func named(name string, printed ...float64) entry { return entry{name, name, printed} }

var table1 = []entry{
	{"small-er", "er:20:0.2", []float64{0.0210, 0.0160, 0.0005, 0.0003}},
	{"larger-er", "er:100:0.04", []float64{0.0179, 0.0085, 0.0009, 0.0003}},
	{"tree", "tree:127", []float64{0.0161, 0.0106, 0.0006, 0.0003}},
	{"ladder", "ladder:100", []float64{0.0190, 0.0105, 0.0008, 0.0003}},
	named("karate", 0.066, 0.054, 0.002, 0.001),
	named("dolphins", 0.0165, 0.0139, 0.0004, 0.0003),
	named("football", 0.0170, 0.0160, 0.0003, 0.0002),
	{"eurosis", "eurosis-lcc", []float64{0.089, 0.084, 0.001, 0.001}},
}

func unprinted(entries []entry) []entry {
	entries = slices.Clone(entries)
	for k := range entries {
		entries[k].printed = nil
	}
	return entries
}

var pair = []Method{independent, antithetic}

var designs = map[Experiment]design{
	Frobenius: {
		title: "Figure 2: relative Frobenius error",
		settings: "The kernel is KERNEL, and p = 0.5. The error is the ratio of Frobenius norms, as the paper plots it, " +
			"not the square that its text defines. The paper prints no values. q-rrw picks an edge in proportion to " +
			"exp(-its uses so far, in either direction).",
		kernel: qgrf.DefaultKernel(), entries: unprinted(table1), methods: []Method{independent, antithetic, reinforced},
		walks: []int{2, 4, 8, 16}, trials: 100, perform: frobenius,
	},
	Diffusion: {
		title: "Table 1: diffusion",
		settings: "Heat starts at the first node and runs to t = 1 in 1000 backward Euler steps, with one estimate reused, " +
			"m = 10 and p = 0.5. Those steps define the kernel, so no other can be chosen. " +
			"The error is the sum over nodes of the squared difference from exp(-L) u0, which the paper calls MSE. " +
			"It depends on the first node, and the paper does not give its two Erdos-Renyi graphs, so ours are other draws.",
		entries: table1, methods: pair, walks: []int{10}, trials: 1000, perform: diffusion,
	},
	Clustering: {
		title: "Table 2: clustering",
		settings: "The error is the share of node pairs on which kernel k-means with k = 2 differs between the exact and " +
			"the estimated kernel. " +
			"The paper gives no sigma, m, p or start, and no standard errors, so its figures cannot be matched. " +
			"These use the kernel KERNEL, m = 16, p = 0.5, and one START start that both kernels share. " +
			"The paper prints N = 3300 for citeseer.",
		entries: []entry{
			named("karate", 0.11, 0.05), named("databases", 0.17, 0.11), named("polbooks", 0.28, 0.28), named("dolphins", 0.40, 0.38),
			named("football", 0.10, 0.09), named("citeseer", 0.02, 0.01), named("eurosis", 0.15, 0.19), named("eu-core", 0.04, 0.05),
		},
		kernel: apps.ClusterKernel(), methods: pair, bounded: true, walks: []int{apps.ClusterWalks().Count}, trials: 200, perform: clustering,
	},
	Regression: {
		title: "Table 3: regression",
		settings: "Each trial hides a new 5% of a mesh's normals and predicts them with the kernel KERNEL, m = 6 and p = 0.5. " +
			"The error is the mean of 1 - cos(angle). " +
			"A normal is the plain mean of the unit normals of a vertex's faces, scaled to length 1. " +
			"Test nodes that no walk links to a training node " +
			"are left out and counted. The paper does not say how it draws splits or weights faces.",
		entries: []entry{
			named("cylinder", 0.104, 0.101, 0.001, 0.001), named("teapot", 0.0531, 0.0493, 0.0005, 0.0005), named("idler-riser", 0.0881, 0.0852, 0.0006, 0.0005),
			named("busted", 0.00690, 0.00661, 0.00004, 0.00004), named("torus", 0.00131, 0.00120, 0.00001, 0.00001),
		},
		kernel: qgrf.DefaultKernel(), methods: pair, bounded: true, walks: []int{6}, trials: 1000, perform: regression,
	},
}
