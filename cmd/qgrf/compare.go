package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

func (a *app) compare() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare GRAPH",
		Short: "Error, time and memory of each estimator, and of doing without",
		Long: `Compare the estimators over a range of walks with the identity, Taylor and
Chebyshev series and a sparse solver. The estimator that the flags describe joins the list.
Without --halt or --transition, walks have the paper's law where its tails are light, and
otherwise one that keeps them so.
Run nothing else meanwhile, or the times will mislead.`,
		Example: "  qgrf compare karate\n  qgrf compare tree:127 --sigma 0.6 --range 4,16 --plot compare.svg",
	}
	estimator := estimatorFlags(cmd, qgrf.DefaultWalks())
	a.bindTrials(cmd, ", also where it is exact")
	estimator.SideBySide = true
	walks := cmd.Flags().IntSlice("range", []int{2, 8, 32}, "the numbers of walks `M,…`; --walks alone gives one")
	plot := cmd.Flags().String("plot", "", "also write a plot to `FILE`, as .svg, .pdf or .png")
	a.bindReport(cmd, "")
	a.bindWidth(cmd)

	cmd.PreRunE = func(*cobra.Command, []string) error { return usage(report.CheckFormat(*plot)) }
	return a.onGraph(cmd, estimator, func(ctx context.Context, in input) error {
		if a.given("walks") && !a.given("range") {
			*walks = []int{in.Walks.Count}
		}
		base, own := a.settleWalks(ctx, in.Choice)
		lineup, err := study.Rivals(in.Problem, base, own, *walks)
		if err != nil {
			return usage(err)
		}
		comparison, err := study.CompareWith(ctx, in.Problem, lineup, a.trials, a.progress)
		if err != nil {
			return err
		}

		a.tell("warning", comparison.Warnings...)
		page := report.Compare(in.name, comparison).Sized(a.width)
		if err := a.publish(ctx, comparison, page); err != nil || *plot == "" {
			return err
		}
		return page.Sections[0].Figures[0].WriteFile(ctx, *plot)
	})
}

// settleWalks fixes the laws that no flag gave, so that all the walks that are compared have the same.
func (a *app) settleWalks(ctx context.Context, c qgrfflag.Choice) (base qgrf.Walks, own qgrf.Parameters) {
	settled := qgrf.Fixed(c.Walks)
	if sampler, err := qgrf.Prepare(ctx, c.Problem, c.Walks); err == nil { // Otherwise the comparison says what is wrong with each.
		settled = sampler.Estimator()
	}
	laws := qgrf.Describe(settled)
	if settled.Name() != c.Walks.Name() {
		a.tell("note", "the paper's walks have heavy tails here, so they are compared with "+qgrfflag.EstimatorFlags(laws))
	}
	own = qgrf.Describe(c.Estimator)
	if own.Walks > 0 {
		laws.Stitch, laws.Nonzeros = own.Stitch, own.Nonzeros
		own = laws
	}
	return settled.(qgrf.Walks), own
}

func (a *app) advise() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "advise GRAPH --error E",
		Short: "The cheapest estimator that reaches an error",
		Long: `Choose the estimator of least work whose relative mean squared error is at most E,
and confirm it by sampling. E is the rel_mse of "qgrf check", so 1e-4 is
about 1% in the Frobenius norm.`,
		Example: "  qgrf advise karate --error 1e-6\n  qgrf advise grid:10:10 --sigma 3 --error 1e-2 --nonzeros 16",
	}
	target := cmd.Flags().Float64("error", 0, "the relative mean squared error `E` to reach")
	nonzeros := cmd.Flags().Int("nonzeros", 0, "allow at most `S` entries a row, and say so if the error needs more")
	estimator := qgrfflag.New(qgrf.DefaultKernel(), qgrf.PaperWalks())
	estimator.BindKernel(cmd.Flags())
	a.bindTrials(cmd, "; 0 skips sampling")

	cmd.PreRunE = func(*cobra.Command, []string) error {
		if !a.given("error") {
			return usage(errors.New("--error is required: the relative mean squared error to reach"))
		} else if a.given("nonzeros") && *nonzeros < 1 {
			return usage(fmt.Errorf("--nonzeros is %d, and must be at least 1", *nonzeros))
		}
		return nil
	}
	return a.onGraph(cmd, estimator, func(ctx context.Context, in input) error {
		advice, err := study.Advise(ctx, in.Problem, study.Goal{RelMSE: *target, Nonzeros: *nonzeros, Trials: a.trials}, a.progress)
		if err != nil {
			return err
		}
		return a.print(advice, report.Advise(in.name, advice).Text())
	})
}
