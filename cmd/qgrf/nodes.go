package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
	"github.com/graphrf/qgrf/theory"
)

// nodeFlags are the flags of the applications, which read and write CSV
// keyed by node label.
type nodeFlags struct {
	output string
	exact  bool
	values string
	table  graphio.Options
}

func (f *nodeFlags) bind(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write the CSV to `FILE`, and print a summary (default standard output)")
	cmd.Flags().BoolVar(&f.exact, "exact", false, "use the exact kernel, even if a flag chooses an estimator")
}

// isExact reports whether to use the exact kernel, which is the default.
func (f *nodeFlags) isExact(c qgrfflag.Choice) bool { return f.exact || c.Given == nil }

func (f *nodeFlags) bindValues(cmd *cobra.Command, help string) {
	cmd.Flags().StringVar(&f.values, "values", "", help)
	cmd.Flags().StringVar(&f.table.Weight, "values-columns", "", "its `COLUMNS` of values, with commas between (default "+
		"all that hold numbers)")
	cmd.Flags().StringVar(&f.table.Extra, "values-extra", "", "`skip` passes over the rows of nodes that are not in the graph")
	cmd.Flags().BoolVar(&f.table.ByRow, "values-by-row", false, "it has no column of nodes: row i is node i")
	bindNodeTable(cmd, &f.table)
}

// bindNodeTable defines the flags that say how to read a table with a column of nodes.
func bindNodeTable(cmd *cobra.Command, table *graphio.Options) {
	cmd.Flags().StringVar(&table.Source, "values-node", "", "the `COLUMN` of nodes in such a file, by name or number")
	qgrfflag.BindTable(cmd.Flags(), "values-", table)
}

func (f *nodeFlags) validate(graph string) error {
	return checkInputs(f.table, []string{graph, f.values}, f.output)
}

// checkInputs is for a command that reads several files.
func checkInputs(table graphio.Options, inputs []string, outputs ...string) error {
	if first := slices.Index(inputs, "-"); first >= 0 && slices.Contains(inputs[first+1:], "-") {
		return usage(errors.New("two inputs cannot both come from standard input"))
	}
	return cmp.Or(usage(table.Validate()), checkOutputs(inputs, outputs...))
}

// readInput reads a file, or standard input for -. Reading can wait on a pipe, which no context ends.
func readInput[T any](ctx context.Context, a *app, path string, read func(src io.Reader, name string) (T, error)) (T, error) {
	return parallel.Abandon(ctx, func() (none T, _ error) {
		if path == "-" {
			return read(a.stdin, "standard input")
		}
		file, err := os.Open(path)
		if err != nil {
			return none, err
		}
		defer file.Close()
		return read(file, path)
	})
}

// readValues reads columns of numbers.
func (a *app) readValues(ctx context.Context, f *nodeFlags, g *graphs.Graph) (*graphio.Values, error) {
	return a.readTable(ctx, f.values, func(src io.Reader, name string) (*graphio.Values, error) {
		return graphio.ReadValues(src, name, g, f.table)
	})
}

// readLabelled reads columns of numbers, or one of classes.
func (a *app) readLabelled(ctx context.Context, path string, table graphio.Options, g *graphs.Graph, classes bool) (*graphio.Values, error) {
	return a.readTable(ctx, path, func(src io.Reader, name string) (*graphio.Values, error) {
		return graphio.ReadLabelled(src, name, g, table, classes)
	})
}

func (a *app) readTable(ctx context.Context, path string, read func(io.Reader, string) (*graphio.Values, error)) (*graphio.Values, error) {
	values, err := readInput(ctx, a, path, read)
	if err == nil {
		a.tellReading(path, values.Reading, values.Notes)
	}
	return values, err
}

func (a *app) readNodes(ctx context.Context, path string, g *graphs.Graph, table graphio.Options) ([]int, error) {
	list, err := readInput(ctx, a, path, func(src io.Reader, name string) (*graphio.Nodes, error) {
		return graphio.ReadNodes(src, name, g, table)
	})
	if err != nil {
		return nil, err
	}
	a.tellReading(path, list.Reading, list.Notes)
	return list.Nodes, nil
}

// operator returns the exact kernel, or the paper's ΦΦᵀ, or the estimate of an estimator that has no Φ.
func (a *app) operator(ctx context.Context, c qgrfflag.Choice, exact bool) (qgrf.Operator, error) {
	if exact {
		return exactKernel(ctx, c.Problem)
	}
	sampler, err := qgrf.Prepare(ctx, c.Problem, c.Estimator)
	if err != nil {
		return nil, err
	}
	warnings, err := sampler.Warnings(ctx)
	if err != nil {
		return nil, err
	}
	a.tell("warning", warnings...)
	if !sampler.HasRows() {
		return sampler.Estimate(ctx, 0)
	}
	features, err := sampler.Features(ctx, 0)
	if err != nil {
		return nil, err
	}
	return qgrf.NewProduct(features, features)
}

func exactKernel(ctx context.Context, p qgrf.Problem) (*theory.Exact, error) {
	return theory.NewExact(ctx, p.Graph, p.Kernel, p.Threads)
}

// samplingError sets a result beside that of the exact kernel. If the exact kernel
// fails, the result still stands.
func (a *app) samplingError(ctx context.Context, compare func() (apps.SamplingError, error)) (*apps.SamplingError, error) {
	e, err := compare()
	if err != nil {
		e = apps.SamplingError{Measure: err.Error()}
	}
	if e.Warning() != "" {
		a.tell("warning", e.Warning())
	}
	return &e, ctx.Err()
}
