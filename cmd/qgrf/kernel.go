package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/files/mtx"
	"github.com/graphrf/qgrf/internal/files/npz"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
)

// precisionFlags defines --error and --exact, for a command that has both routes, and returns how to read them.
func (a *app) precisionFlags(cmd *cobra.Command, value float64, help string) func(input) apps.Precision {
	target := cmd.Flags().Float64("error", value, help)
	cmd.Flags().BoolVar(&a.exact, "exact", false, "compute the entries exactly, even where sampling would be cheaper")
	return func(in input) apps.Precision {
		if a.exact {
			return apps.Precision{RelMSE: *target, Route: apps.Exact}
		}
		return apps.Precision{RelMSE: *target, Route: apps.Cheapest, Estimator: in.Given}
	}
}

// effort is the part of a summary that says how some entries were found.
type effort struct {
	Route      apps.Route `json:"route"`
	Estimator  string     `json:"estimator"`
	Replicates int        `json:"replicates"`
	RelMSE     *float64   `json:"rel_mse"`
	Seconds    float64    `json:"sampling_seconds"`
	Warnings   []string   `json:"warnings"`
}

// pushed stands for the estimator of a block whose far part was dropped.
const pushed = "push"

func (a *app) effortOf(e apps.Effort, start time.Time) effort {
	summary := effort{e.Route, string(apps.Exact), e.Replicates, e.RelMSE, time.Since(start).Seconds(), append([]string{}, e.Warnings...)}
	if e.Estimator != nil {
		summary.Estimator = e.Estimator.Name()
	} else if e.Pushed {
		summary.Estimator = pushed
	}
	a.tell("warning", e.Warnings...)
	return summary
}

func (e effort) text() string {
	bound, how := "about", fmt.Sprintf("sampled, from %d replicates of %s", e.Replicates, e.Estimator)
	if e.Estimator == pushed {
		how = "by local push"
	} else if e.Route == apps.Exact {
		bound, how = "at most", "exact"
	}
	estimate := "unknown"
	if e.RelMSE != nil {
		estimate = fmt.Sprintf("%s %.2g", bound, *e.RelMSE)
	}
	return fmt.Sprintf("%s, in %.3g s; relative squared error %s\n", how, e.Seconds, estimate)
}

func (a *app) kernel() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "kernel GRAPH --nodes FILE -o FILE",
		Short: "A block of the kernel, for chosen nodes",
		Long: `Find the kernel between some nodes, and write it as .npy, .csv or .mtx in the order of
the files. It is computed exactly, by local push, or sampled without bias, whichever reaches
the error with less work. A flag for the estimator, such as --work, always samples.

For scikit-learn's kernel="precomputed", fit to --nodes TRAIN, and predict from
--nodes TEST --against TRAIN.`,
		Example: "  printf '0\\n1\\n33\\n' | qgrf kernel karate --nodes - --sigma 3 -o K.npy",
	}
	rows := cmd.Flags().String("nodes", "", "the rows: a `FILE` with a node on each line, or a table with a column of them")
	columns := cmd.Flags().String("against", "", "the columns: another such `FILE` (default the rows)")
	a.bindOutput(cmd, "the `FILE` to write, ending in .npy, .csv or .mtx (default CSV on standard output)")
	precision := a.precisionFlags(cmd, 1e-3, "the relative mean squared error `E` of the block; "+
		"unless it is given, it is lowered to what a kernel machine needs")
	psd := cmd.Flags().Bool("psd", false, "make the block positive semidefinite, "+
		"at the price of a diagonal that is a little too large")
	estimator := estimatorFlags(cmd, qgrf.DefaultWalks())
	a.bindNodeTable(cmd)
	cmd.PreRunE = func(*cobra.Command, []string) error {
		isStream := a.output == "" || a.output == "-" || strings.HasPrefix(a.output, "/dev/")
		if _, known := blockWriters[extensionOf(a.output)]; !known && !isStream {
			return usage(fmt.Errorf("the file %q must end in .npy, .csv or .mtx", a.output))
		} else if *rows == "" {
			return usage(errors.New("--nodes FILE is required"))
		}
		return nil
	}
	return a.onGraph(cmd, estimator, func(ctx context.Context, in input) (err error) {
		o := apps.BlockOptions{Precision: precision(in), Semidefinite: *psd, ForMachine: !a.given("error") && in.Given == nil}
		if o.Rows, err = a.readNodes(ctx, *rows, in.Graph); err != nil {
			return err
		}
		if o.Columns, err = a.readNodes(ctx, *columns, in.Graph); err != nil {
			return err
		} else if o.Columns == nil {
			o.Columns = o.Rows
		}
		start := time.Now()
		block, err := apps.KernelBlock(ctx, in.Problem, o)
		if err != nil {
			return err
		}

		result := &struct {
			nodeTable
			effort
			Shape [2]int `json:"shape"`
		}{blockTable(in.Graph, o, block.K), a.effortOf(block.Effort, start), [2]int{len(o.Rows), len(o.Columns)}}
		if write := blockWriters[extensionOf(a.output)]; write != nil {
			result.encode = func(w io.Writer) error { return write(w, block.K) }
		}
		return a.deliver(ctx, &result.nodeTable, result, fmt.Sprintf("%d × %d; %s", len(o.Rows), len(o.Columns), result.text()))
	})
}

func blockTable(g *graphs.Graph, o apps.BlockOptions, k *mat.Dense) nodeTable {
	t := nodeTable{
		Nodes: len(o.Rows),
		label: func(i int) string { return g.Label(o.Rows[i]) },
		value: func(i, c int) *float64 { return &k.RawRowView(i)[c] },
	}
	for _, j := range o.Columns {
		t.Columns = append(t.Columns, g.Label(j))
	}
	return t
}

// blockWriters is by the extension of the file. CSV is written as any table is.
var blockWriters = map[string]func(io.Writer, *mat.Dense) error{".npy": npz.WriteDense, ".mtx": mtx.WriteDense, ".csv": nil}
