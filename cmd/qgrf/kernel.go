package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/internal/files/mtx"
	"github.com/graphrf/qgrf/internal/files/npz"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// errorFlag defines --error, and returns how to read it with the estimator's flags.
func errorFlag(cmd *cobra.Command, value float64, help string) func(qgrfflag.Choice) (apps.Precision, error) {
	target := cmd.Flags().Float64("error", value, help)
	return func(c qgrfflag.Choice) (apps.Precision, error) {
		if !(*target >= 1e-24) || math.IsInf(*target, 0) {
			return apps.Precision{}, usage(fmt.Errorf("--error is %v, and must be finite and at least 1e-24", *target))
		}
		return apps.Precision{RelMSE: *target, Estimator: c.Given}, nil
	}
}

// precisionFlags is errorFlag with --exact, for a command that has both routes.
func precisionFlags(cmd *cobra.Command, value float64, help string) func(qgrfflag.Choice) (apps.Precision, error) {
	read := errorFlag(cmd, value, help)
	exact := cmd.Flags().Bool("exact", false, "compute the entries exactly, even where sampling would be cheaper")
	return func(c qgrfflag.Choice) (apps.Precision, error) {
		precision, err := read(c)
		precision.Route = apps.Cheapest
		if *exact {
			precision.Route = apps.Exact
		}
		return precision, err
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
	var table graphio.Options
	rows := cmd.Flags().String("nodes", "", "the rows: a `FILE` with a node on each line, or a table with a column of them")
	columns := cmd.Flags().String("against", "", "the columns: another such `FILE` (default the rows)")
	output := cmd.Flags().StringP("output", "o", "", "the `FILE` to write, ending in .npy, "+
		".csv or .mtx (default CSV on standard output)")
	precision := precisionFlags(cmd, 1e-3, "the relative mean squared error `E` of the block; "+
		"unless it is given, it is lowered to what a kernel machine needs")
	psd := cmd.Flags().Bool("psd", false, "make the block positive semidefinite, "+
		"at the price of a diagonal that is a little too large")
	estimator := estimatorFlags(cmd, qgrf.DefaultWalks())
	bindNodeTable(cmd, &table)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		write, err := denseWriter(*output)
		if err != nil {
			return usage(err)
		} else if *rows == "" {
			return usage(errors.New("--nodes FILE is required"))
		}
		if err := checkInputs(table, []string{args[0], *rows, *columns}, *output); err != nil {
			return err
		}
		_, choice, err := a.prepare(cmd, estimator, args[0], *output)
		if err != nil {
			return err
		}
		ctx, g := cmd.Context(), choice.Problem.Graph
		o := apps.BlockOptions{Semidefinite: *psd, ForMachine: !cmd.Flags().Changed("error") && choice.Given == nil}
		if o.Precision, err = precision(choice); err != nil {
			return err
		}
		if o.Rows, err = a.readNodes(ctx, *rows, g, table); err != nil {
			return err
		}
		o.Columns = o.Rows
		if *columns != "" {
			if o.Columns, err = a.readNodes(ctx, *columns, g, table); err != nil {
				return err
			}
		}
		start := time.Now()
		block, err := apps.KernelBlock(ctx, choice.Problem, o)
		if err != nil {
			return err
		}
		result := &struct {
			nodeTable
			effort
			Shape [2]int `json:"shape"`
		}{blockTable(g, o, block.K), a.effortOf(block.Effort, start), [2]int{len(o.Rows), len(o.Columns)}}
		if write != nil {
			result.encode = func(w io.Writer) error { return write(w, block.K) }
		}
		return a.deliver(ctx, *output, &result.nodeTable, result, fmt.Sprintf("%d × %d; %s", len(o.Rows), len(o.Columns), result.text()))
	}
	return a.graphCommand(cmd)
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

// denseWriter returns nil for CSV.
func denseWriter(path string) (func(io.Writer, *mat.Dense) error, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".npy":
		return npz.WriteDense, nil
	case ".mtx":
		return mtx.WriteDense, nil
	case ".csv":
		return nil, nil
	}
	if path == "" || path == "-" || strings.HasPrefix(path, "/dev/") {
		return nil, nil
	}
	return nil, fmt.Errorf("the file %q must end in .npy, .csv or .mtx", path)
}
