package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

func (a *app) diffuse() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diffuse GRAPH",
		Short: "Solve the heat equation from a node or from values",
		Long: `Solve du/dt = -L u, and write u as CSV keyed by node label. A node with no edges keeps
its heat. The answer is exact, unless a flag chooses an estimator or a method:

  fresh   backward Euler with new features at each step; unbiased for those steps
  reuse   the paper's: one estimate for all steps; faster, but biased
  direct  one unbiased step with the kernel exp(-tL)`,
		Example: "  qgrf diffuse karate --from 0 --time 2 -o heat.csv\n  qgrf diffuse karate --values heat.csv --method direct",
	}
	var d apps.Diffusion
	from := cmd.Flags().String("from", "", "start with one unit at the node with this `LABEL` (default the first node)")
	cmd.Flags().Float64Var(&d.Time, "time", 1, "the time `T` to run for")
	cmd.Flags().IntVar(&d.Steps, "steps", 100, "the number `N` of backward Euler steps")
	cmd.Flags().StringVar((*string)(&d.Method), "method", string(apps.Fresh), "the `METHOD` of sampling: fresh, reuse or direct")
	a.bindApplication(cmd)
	estimator := qgrfflag.New(qgrf.DefaultKernel(), qgrf.DefaultWalks())
	estimator.BindWalks(cmd.Flags())
	a.bindValues(cmd, "start from the values in this `FILE`; other nodes start at 0")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if a.values != "" && *from != "" {
			return usage(errors.New("--from and --values are two starts; give one"))
		}
		return usage(d.Validate())
	}
	return a.onGraph(cmd, estimator, func(ctx context.Context, in input) error {
		u, err := a.initialHeat(ctx, in.Graph, *from)
		if err != nil {
			return err
		}
		table := newNodeTable(in.Graph, u.Names, u.Columns)
		if table.SamplingError, err = a.solveHeat(ctx, in, d, u.Columns); err != nil {
			return err
		}
		return a.deliver(ctx, &table, &table, fmt.Sprintf("diffused to t = %v\n", d.Time))
	})
}

func (a *app) initialHeat(ctx context.Context, g *graphs.Graph, from string) (*graphio.Values, error) {
	if a.values != "" {
		return a.readValues(ctx, a.values, g, graphio.ReadValues)
	}
	if from == "" {
		from = g.Label(0)
		a.tell("note", fmt.Sprintf("starting at the first node, %q; --from names another", from))
	}
	nodes, err := nodeIndices(g, from)
	if err != nil {
		return nil, err
	}
	return &graphio.Values{Names: []string{"value"}, Columns: [][]float64{linalg.Unit(g.NumNodes(), nodes[0])}}, nil
}

func (a *app) solveHeat(ctx context.Context, in input, d apps.Diffusion, u [][]float64) (*apps.SamplingError, error) {
	if a.exact || in.Given == nil && !a.given("method") {
		if !a.given("method") && !a.given("steps") {
			d.Method = apps.Direct // It has no error from its steps.
		}
		return nil, apps.DiffuseExactly(ctx, in.Problem, d, u)
	}
	var start [][]float64
	for _, column := range u {
		start = append(start, slices.Clone(column))
	}
	warnings, err := apps.Diffuse(ctx, in.Problem, in.Estimator, d, u)
	a.tell("warning", warnings...)
	if err != nil {
		return nil, err
	}
	return a.samplingError(apps.DiffusionError(ctx, in.Problem, d, start, u)), nil
}
