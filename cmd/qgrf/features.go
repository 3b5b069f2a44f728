package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/qgrf/featureio"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

func (a *app) features() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "features GRAPH -o FILE",
		Short: "Write the sparse features",
		Long: `Write the features as Matrix Market (.mtx) or a SciPy archive (.npz), with the
node labels in FILE.labels.csv. Features from two seeds have an unbiased product.
With --size, one matrix goes with itself: it is the best for a model, and is biased.
That of --forests, for --kernel laplacian:1, goes with itself and is unbiased.

Unless a flag chooses the estimator, it is the paper's if that reaches --error, and
otherwise the one of least work that does. The summary gives the error of what was written.

With --shard, only that block of rows is written, through a fixed buffer. The
blocks, stacked, are the whole matrix bit for bit. With --nodes, only those nodes'
rows are, in that order, and the error is that of their block of the kernel.

With --by-length, FILE.npz stands for FILE.0.npz, FILE.1.npz and so on. They come from
one set of walks, and the k-th is unbiased for the k-th power of the normalised weights.`,
		Example: "  qgrf features karate -o phi.npz --sigma 3 --size 16\n  qgrf features grid:100:100 -o part1.npz --shard 1/2\n" +
			"  qgrf features grid:100:100 -o part2.npz --shard 2/2",
	}
	f := featureFlags{output: outputFlag(cmd), estimator: estimatorFlags(cmd, qgrf.DefaultWalks())}
	set := cmd.Flags()
	f.estimator.BindSize(set)
	set.IntVar(&f.longest, "by-length", 0, "in place of a kernel, write a matrix for each length of walk from 0 to `L`")
	set.StringVar(&f.shard, "shard", "", "write only the K-th of N blocks of rows: `K/N`, with K from 1")
	set.StringVar(&f.nodes, "nodes", "", "write only the rows of the nodes in this `FILE`")
	set.BoolVar(&f.noLabels, "no-labels", false, "write no file of labels, which merge needs")
	f.precision = errorFlag(cmd, study.DefaultRelMSE, "the relative mean squared error `E` of two seeds' product")
	bindNodeTable(cmd, &f.table)
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return a.runFeatures(cmd, &f, args[0]) }
	return a.graphCommand(cmd)
}

type featureFlags struct {
	output       func() (string, error)
	estimator    *qgrfflag.Estimator
	precision    func(qgrfflag.Choice) (apps.Precision, error)
	shard, nodes string
	longest      int
	noLabels     bool
	table        graphio.Options
}

// check returns the shard, if there is one, and the paths of the matrices.
func (f *featureFlags) check(given func(flag string) bool, graph string) (shard featureio.Shard, paths []string, err error) {
	path, err := f.output()
	if err != nil {
		return shard, nil, err
	}
	paths = []string{path}
	if given("by-length") {
		others := slices.Concat(kernelFlags, []string{"size", "forests", "work", "nonzeros", "stitch", "error"})
		if k := slices.IndexFunc(others, given); k >= 0 {
			return shard, nil, usage(fmt.Errorf("--by-length takes walks and no kernel, so --%s does not apply", others[k]))
		}
		paths = nil
		for k := range min(f.longest, qgrf.MaxReach) + 1 {
			paths = append(paths, fmt.Sprint(strings.TrimSuffix(path, filepath.Ext(path)), ".", k, filepath.Ext(path)))
		}
	}
	if f.nodes != "" && given("shard") {
		return shard, nil, usage(errors.New("--nodes and --shard are two ways to choose rows; give one"))
	} else if given("shard") {
		shard, err = featureio.ParseShard(f.shard)
	}
	return shard, paths, cmp.Or(usage(err), checkInputs(f.table, []string{graph, f.nodes}, paths...))
}

// tightGC suits a heap of a few large arrays: collecting often costs little, and by default the garbage of writing would double it.
const tightGC = 10

func (a *app) runFeatures(cmd *cobra.Command, f *featureFlags, graph string) error {
	ctx, given := cmd.Context(), cmd.Flags().Changed
	shard, paths, err := f.check(given, graph)
	if err != nil {
		return err
	}
	usual := debug.SetGCPercent(tightGC)
	defer debug.SetGCPercent(usual)
	if shard.N == 0 { // What reading leaves behind is soon reused.
		debug.SetGCPercent(usual)
	}
	outputs := slices.Clone(paths)
	for _, path := range paths {
		outputs = append(outputs, featureio.LabelsPath(path))
	}
	_, choice, err := a.prepare(cmd, f.estimator, graph, outputs...)
	if err != nil {
		return err
	}
	go choice.Problem.Graph.Fingerprint() // The header needs it, and finding the error leaves a core idle.
	want, err := f.precision(choice)
	if err != nil {
		return err
	}
	need := study.Need{RelMSE: want.RelMSE, Streamed: shard.N > 0}
	if f.nodes != "" {
		if need.Nodes, err = a.readNodes(ctx, f.nodes, choice.Problem.Graph, f.table); err != nil {
			return err
		}
	}
	kernels := []qgrf.Kernel{choice.Problem.Kernel}
	if given("by-length") {
		if want.Estimator, kernels, err = qgrf.ByLength(choice.Walks, f.longest); err != nil {
			return usage(err)
		}
	}
	matrices := make([]matrixFile, len(kernels))
	for k := range matrices {
		choice.Problem.Kernel = kernels[k]
		if matrices[k], err = drawMatrix(ctx, choice.Problem, want.Estimator, need, shard); err != nil {
			return err
		}
		_, absent := os.Stat(featureio.LabelsPath(paths[k])) // Earlier labels would mislead, so they are always replaced.
		matrices[k].Path, matrices[k].NoLabels = paths[k], f.noLabels && absent != nil
	}
	if given("error") && matrices[0].accuracy.Best().Value > need.RelMSE {
		a.tell("warning", "the estimator that the flags chose does not reach --error; give --error alone to have one chosen")
	}
	return a.writeMatrices(ctx, matrices, given("by-length"))
}

// drawMatrix returns the rows that are needed, with their error.
func drawMatrix(ctx context.Context, p qgrf.Problem, given qgrf.Estimator, need study.Need, shard featureio.Shard) (m matrixFile, err error) {
	e, accuracy, err := estimatorFor(ctx, p, given, need)
	if err != nil {
		return m, err
	}
	runtime.GC()
	switch {
	case need.Nodes != nil:
		m.Block, err = featureio.SampleNodes(ctx, p, e, need.Nodes)
	case need.Streamed:
		m.Block, err = featureio.Stream(ctx, p, e, shard)
	case accuracy == nil:
		if m.Block, err = featureio.Sample(ctx, p, e); err == nil {
			accuracy = new(study.Accuracy)
			*accuracy, err = study.FactorError(ctx, p, m.Factor)
		}
	default:
		debug.SetGCPercent(1000) // Walks make next to no garbage.
		m.Block, err = featureio.Sample(ctx, p, e)
		debug.SetGCPercent(tightGC)
	}
	m.accuracy = accuracy
	return m, err
}

// estimatorFor returns the estimator that was given, or else one that meets a need, with its error. That is nil for
// a biased estimator, whose matrix is itself measured.
func estimatorFor(ctx context.Context, p qgrf.Problem, given qgrf.Estimator, need study.Need) (qgrf.Estimator, *study.Accuracy, error) {
	if given == nil {
		choice, err := study.Choose(ctx, p, need)
		return choice.Use, &choice.RelMSE, err
	}
	if !qgrf.Describe(given).ProvedUnbiased() {
		return given, nil, nil
	}
	accuracy, err := study.FeatureError(ctx, p, given, need.Nodes)
	return given, &accuracy, err
}
