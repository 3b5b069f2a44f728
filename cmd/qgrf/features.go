package main

import (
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
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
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
	var f featureFlags
	a.bindOutput(cmd, matrixHelp)
	estimator := estimatorFlags(cmd, qgrf.DefaultWalks())
	set := cmd.Flags()
	estimator.BindSize(set)
	set.IntVar(&f.longest, "by-length", 0, "in place of a kernel, write a matrix for each length of walk from 0 to `L`")
	set.Func("shard", "write only the K-th of N blocks of rows: `K/N`, with K from 1", func(text string) (err error) {
		f.shard, err = featureio.ParseShard(text)
		return err
	})
	set.StringVar(&f.nodes, "nodes", "", "write only the rows of the nodes in this `FILE`")
	set.BoolVar(&f.noLabels, "no-labels", false, "write no file of labels, which merge needs")
	set.Float64Var(&f.target, "error", study.DefaultRelMSE, "the relative mean squared error `E` of two seeds' product")
	a.bindNodeTable(cmd)

	cmd.PreRunE = func(*cobra.Command, []string) error { return a.checkFeatureFlags(&f) }
	return a.onGraph(cmd, estimator, func(ctx context.Context, in input) error { return a.runFeatures(ctx, in, &f) })
}

type featureFlags struct {
	target   float64
	shard    featureio.Shard
	nodes    string
	longest  int
	noLabels bool
	paths    []string // of the matrices
}

// checkFeatureFlags also sets the paths.
func (a *app) checkFeatureFlags(f *featureFlags) error {
	notByLength := slices.Concat(kernelFlags, []string{"size", "forests", "work", "nonzeros", "stitch", "error"})
	if k := slices.IndexFunc(notByLength, a.given); k >= 0 && a.given("by-length") {
		return usage(fmt.Errorf("--by-length takes walks and no kernel, so --%s does not apply", notByLength[k]))
	} else if f.nodes != "" && a.given("shard") {
		return usage(errors.New("--nodes and --shard are two ways to choose rows; give one"))
	}
	f.paths = []string{a.output}
	if extension := filepath.Ext(a.output); a.given("by-length") {
		f.paths = nil
		for k := range min(f.longest, qgrf.MaxReach) + 1 {
			f.paths = append(f.paths, fmt.Sprint(strings.TrimSuffix(a.output, extension), ".", k, extension))
		}
	}
	if f.shard.N > 0 { // Otherwise what reading leaves behind is soon reused.
		debug.SetGCPercent(tightGC)
	}
	return a.checkMatrixPaths(f.paths...)
}

// tightGC suits a heap of a few large arrays: collecting often costs little, and by default the garbage of writing would double it.
const tightGC = 10

func (a *app) runFeatures(ctx context.Context, in input, f *featureFlags) (err error) {
	go in.Graph.Fingerprint() // The header needs it, and finding the error leaves a core idle.
	need := study.Need{RelMSE: f.target, Streamed: f.shard.N > 0}
	if need.Nodes, err = a.readNodes(ctx, f.nodes, in.Graph); err != nil {
		return err
	}
	kernels := []qgrf.Kernel{in.Problem.Kernel}
	if a.given("by-length") {
		if in.Given, kernels, err = qgrf.ByLength(in.Walks, f.longest); err != nil {
			return usage(err)
		}
	}

	matrices := make([]matrixFile, len(kernels))
	for k, path := range f.paths {
		in.Problem.Kernel = kernels[k]
		if matrices[k], err = drawMatrix(ctx, in.Problem, in.Given, need, f.shard); err != nil {
			return err
		}
		_, absent := os.Stat(featureio.LabelsPath(path)) // Earlier labels would mislead, so they are always replaced.
		matrices[k].Path, matrices[k].NoLabels = path, f.noLabels && absent != nil
	}
	if a.given("error") && matrices[0].accuracy.Best().Value > need.RelMSE {
		a.tell("warning", "the estimator that the flags chose does not reach --error; give --error alone to have one chosen")
	}
	return a.writeMatrices(ctx, matrices, a.given("by-length"))
}

// drawMatrix returns the rows that are needed, with their error.
func drawMatrix(ctx context.Context, p qgrf.Problem, given qgrf.Estimator, need study.Need, shard featureio.Shard) (m matrixFile, err error) {
	e, accuracy, err := estimatorFor(ctx, p, given, need)
	if err != nil {
		return m, err
	}
	runtime.GC()
	if accuracy != nil && need.Nodes == nil && !need.Streamed {
		debug.SetGCPercent(1000) // Walks make next to no garbage.
		defer debug.SetGCPercent(tightGC)
	}
	m.Block, err = featureio.Sample(ctx, p, e, featureio.Rows{Nodes: need.Nodes, Shard: shard})
	if err == nil && accuracy == nil {
		accuracy = new(study.Accuracy)
		*accuracy, err = study.FactorError(ctx, p, m.Factor)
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
