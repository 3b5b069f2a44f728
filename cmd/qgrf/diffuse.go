package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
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
	var flags nodeFlags
	var d apps.Diffusion
	from := cmd.Flags().String("from", "", "start with one unit at the node with this `LABEL` (default the first node)")
	cmd.Flags().Float64Var(&d.Time, "time", 1, "the time `T` to run for")
	cmd.Flags().IntVar(&d.Steps, "steps", 100, "the number `N` of backward Euler steps")
	cmd.Flags().StringVar((*string)(&d.Method), "method", string(apps.Fresh), "the `METHOD` of sampling: fresh, reuse or direct")
	flags.bind(cmd)
	estimator := qgrfflag.New(qgrf.DefaultKernel(), qgrf.DefaultWalks())
	estimator.BindWalks(cmd.Flags())
	flags.bindValues(cmd, "start from the values in this `FILE`; other nodes start at 0")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if flags.values != "" && *from != "" {
			return usage(errors.New("--from and --values are two starts; give one"))
		}
		if err := errors.Join(usage(d.Validate()), flags.validate(args[0])); err != nil {
			return err
		}
		loaded, choice, err := a.prepare(cmd, estimator, args[0], flags.output)
		if err != nil {
			return err
		}
		u, err := a.initialHeat(cmd.Context(), loaded.Graph, &flags, *from)
		if err != nil {
			return err
		}
		table := newNodeTable(loaded.Graph, u.Names, u.Columns)
		given := cmd.Flags().Changed
		exact := flags.exact || choice.Given == nil && !given("method")
		if exact && !given("method") && !given("steps") {
			d.Method = apps.Direct // It has no error from its steps.
		}
		if table.SamplingError, err = a.solveHeat(cmd.Context(), choice, d, exact, u.Columns); err != nil {
			return err
		}
		return a.deliver(cmd.Context(), flags.output, &table, &table, fmt.Sprintf("diffused to t = %v\n", d.Time))
	}
	return a.graphCommand(cmd)
}

func (a *app) initialHeat(ctx context.Context, g *graphs.Graph, flags *nodeFlags, from string) (*graphio.Values, error) {
	if flags.values != "" {
		return a.readValues(ctx, flags, g)
	}
	if from == "" {
		from = g.Label(0)
		a.tell("note", fmt.Sprintf("starting at the first node, %q; --from names another", from))
	}
	i, err := nodeIndex(g, from)
	u := make([]float64, g.NumNodes())
	u[i] = 1
	return &graphio.Values{Names: []string{"value"}, Columns: [][]float64{u}}, err
}

func (a *app) solveHeat(ctx context.Context, c qgrfflag.Choice, d apps.Diffusion, exact bool, u [][]float64) (*apps.SamplingError, error) {
	if exact {
		return nil, apps.DiffuseExactly(ctx, c.Problem, d, u)
	}
	var want [][]float64
	for _, column := range u {
		want = append(want, slices.Clone(column))
	}
	warnings, err := apps.Diffuse(ctx, c.Problem, c.Estimator, d, u)
	a.tell("warning", warnings...)
	if err != nil {
		return nil, err
	}
	return a.samplingError(ctx, func() (apps.SamplingError, error) {
		if err := apps.DiffuseExactly(ctx, c.Problem, d, want); err != nil {
			return apps.SamplingError{}, err
		}
		return apps.DiffusionError(u, want)
	})
}
