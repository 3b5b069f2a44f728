package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
	"github.com/graphrf/qgrf/theory"
)

// csvHelp is that of -o, for a command that writes a table of nodes.
const csvHelp = "write the CSV to `FILE`, and print a summary (default standard output)"

// bindApplication defines the flags of the applications, which write CSV keyed by node label.
func (a *app) bindApplication(cmd *cobra.Command) {
	a.bindOutput(cmd, csvHelp)
	cmd.Flags().BoolVar(&a.exact, "exact", false, "use the exact kernel, even if a flag chooses an estimator")
}

// isExact reports whether to use the exact kernel, which is the default.
func (a *app) isExact(in input) bool { return a.exact || in.Given == nil }

func (a *app) bindValues(cmd *cobra.Command, help string) {
	cmd.Flags().StringVar(&a.values, "values", "", help)
	cmd.Flags().StringVar(&a.table.Weight, "values-columns", "", "its `COLUMNS` of values, with commas between (default "+
		"all that hold numbers)")
	cmd.Flags().StringVar(&a.table.Extra, "values-extra", "", "`skip` passes over the rows of nodes that are not in the graph")
	cmd.Flags().BoolVar(&a.table.ByRow, "values-by-row", false, "it has no column of nodes: row i is node i")
	a.bindNodeTable(cmd)
}

// bindNodeTable defines the flags that say how to read a table with a column of nodes.
func (a *app) bindNodeTable(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.table.Source, "values-node", "", "the `COLUMN` of nodes in such a file, by name or number")
	qgrfflag.BindTable(cmd.Flags(), "values-", &a.table)
}

// readInput reads a table of nodes from a file, or from standard input for -. Reading can wait on a pipe, which no context ends.
func readInput[T any](ctx context.Context, a *app, path string, read func(src io.Reader, name string) (T, error)) (T, error) {
	return parallel.Abandon(ctx, func() (table T, err error) {
		src, name := a.stdin, "standard input"
		if path != "-" {
			file, err := os.Open(path)
			if err != nil {
				return table, err
			}
			defer file.Close()
			src, name = file, path
		}
		if table, err = read(src, name); err != nil {
			err = errors.New(qgrfflag.SpellNodeTable(err.Error()))
		}
		return table, err
	})
}

func (a *app) tellTable(path, reading string, notes []string) {
	a.tellReading(path, reading, nil)
	for _, note := range notes {
		a.tell("note", qgrfflag.SpellNodeTable(note))
	}
}

// valuesReader is graphio.ReadValues, or a function like it.
type valuesReader func(src io.Reader, name string, g *graphs.Graph, table graphio.Options) (*graphio.Values, error)

// labelledReader reads columns of numbers, or one of classes.
func labelledReader(classes bool) valuesReader {
	return func(src io.Reader, name string, g *graphs.Graph, table graphio.Options) (*graphio.Values, error) {
		return graphio.ReadLabelled(src, name, g, table, classes)
	}
}

func (a *app) readValues(ctx context.Context, path string, g *graphs.Graph, read valuesReader) (*graphio.Values, error) {
	values, err := readInput(ctx, a, path, func(src io.Reader, name string) (*graphio.Values, error) { return read(src, name, g, a.table) })
	if err == nil {
		a.tellTable(path, values.Reading, values.Notes)
	}
	return values, err
}

// readNodes returns nil if no file is named.
func (a *app) readNodes(ctx context.Context, path string, g *graphs.Graph) ([]int, error) {
	if path == "" {
		return nil, nil
	}
	list, err := readInput(ctx, a, path, func(src io.Reader, name string) (*graphio.Nodes, error) {
		return graphio.ReadNodes(src, name, g, a.table)
	})
	if err != nil {
		return nil, err
	}
	a.tellTable(path, list.Reading, list.Notes)
	return list.Nodes, nil
}

// operator returns the exact kernel, or the paper's ΦΦᵀ, or the estimate of an estimator that has no Φ.
func (a *app) operator(ctx context.Context, in input) (qgrf.Operator, error) {
	if a.isExact(in) {
		return theory.NewExact(ctx, in.Graph, in.Problem.Kernel, a.threads)
	}
	sampler, err := qgrf.Prepare(ctx, in.Problem, in.Estimator)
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
	return features.Squared(), nil
}

// besideExact builds the exact kernel for a comparison alone, so that a sampled result does not depend on it.
func (a *app) besideExact(ctx context.Context, in input, compare func(*theory.Exact) (apps.SamplingError, error)) *apps.SamplingError {
	exact, err := theory.NewExact(ctx, in.Graph, in.Problem.Kernel, a.threads)
	if err != nil {
		return a.samplingError(apps.SamplingError{}, err)
	}
	return a.samplingError(compare(exact))
}

// samplingError takes a comparison with the exact kernel's result. If that failed, the sampled result still stands.
func (a *app) samplingError(e apps.SamplingError, err error) *apps.SamplingError {
	if err != nil {
		e = apps.SamplingError{Measure: err.Error()}
	}
	if e.Warning() != "" {
		a.tell("warning", e.Warning())
	}
	return &e
}

func nodeIndices(g *graphs.Graph, labels ...string) (nodes []int, err error) {
	for _, label := range labels {
		i, ok := g.Index(label)
		if !ok {
			return nil, fmt.Errorf("the graph has no node %q; its first is %q and its last %q", label, g.Label(0), g.Label(g.NumNodes()-1))
		}
		nodes = append(nodes, i)
	}
	return nodes, nil
}
