package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/files/atomicfile"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

func (a *app) check() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check GRAPH",
		Short: "Does the coupling help here, by how much, and does sampling agree?",
		Long: `Compare a coupling with independent walkers on a graph: a verdict on every entry
of the kernel, the exact error of both, and the error that sampling measures.
The exit status is 3 if the coupling fails or the variance is infinite.`,
		Example: "  qgrf check karate\n  qgrf check tree:127 --sigma 0.6 --pair 0,1\n" +
			"  qgrf check karate --sweep --report karate.html",
	}
	estimator := estimatorFlags(cmd, qgrf.PaperWalks())
	a.bindTrials(cmd, "; 0 skips sampling")
	pairs := cmd.Flags().StringArray("pair", nil, "also report the entry at nodes `A,B`; may be repeated")
	sweep := cmd.Flags().Bool("sweep", false, "map the saving, the edge of finite variance and the paper's conditions over p, "+
		"the kernel's parameter and the offset")
	var grid study.Grid
	cmd.Flags().Float64SliceVar(&grid.Halts, "sweep-halts", nil, "sweep over these halting probabilities `P,…`")
	cmd.Flags().Float64SliceVar(&grid.Values, "sweep-values", nil, "sweep over these values `X,…` of sigma, rho or the kernel's other parameter")
	cmd.Flags().Float64SliceVar(&grid.Offsets, "sweep-offsets", nil, "sweep over these offsets `D,…`")
	matrices := cmd.Flags().String("matrices", "", "also write the eigenvalues and the paper's C, D, E, F and J to `FILE`.npz")
	a.bindReport(cmd, "")

	return a.onGraph(cmd, estimator, func(ctx context.Context, in input) error {
		entries, err := parsePairs(in.Graph, *pairs)
		if err != nil {
			return err
		}
		if err := grid.Validate(in.Problem.Kernel); err != nil {
			return usage(fmt.Errorf("in the sweep's grid: %w", err))
		}
		var result struct {
			*study.Report
			Sweep *study.Map `json:"sweep,omitempty"`
		}
		var sweepSections []report.Section
		if *sweep || len(grid.Halts)+len(grid.Values)+len(grid.Offsets) > 0 {
			if result.Sweep, err = study.Sweep(ctx, in.Problem, in.Estimator, grid, a.progress); err != nil {
				return fmt.Errorf("sweeping: %w", err)
			}
			sweepSections = report.Sweep(result.Sweep)
		}
		if result.Report, err = study.CheckWith(ctx, in.Problem, in.Estimator, a.trials, entries...); err != nil {
			return err
		}

		a.tell("warning", result.Warnings...)
		page := report.Check(in.name, result.Report)
		page.Sections = append(page.Sections, sweepSections...)
		err = a.publish(ctx, result, page)
		if err == nil && *matrices != "" {
			err = atomicfile.Write(ctx, atomicfile.File{Path: *matrices, Write: result.WriteMatrices})
		}
		if err == nil && (result.Verdict == theory.Fails || result.Verdict == theory.InfiniteVariance) {
			return errVerdict
		}
		return err
	})
}

func parsePairs(g *graphs.Graph, texts []string) (pairs [][2]int, err error) {
	for _, text := range texts {
		err = usage(fmt.Errorf("--pair is %q, and must be two node labels with a comma between", text))
		for at := 0; err != nil && at < len(text); at++ { // A label can hold a comma too.
			if text[at] != ',' {
				continue
			}
			var pair []int
			if pair, err = nodeIndices(g, strings.TrimSpace(text[:at]), strings.TrimSpace(text[at+1:])); err == nil {
				pairs = append(pairs, [2]int(pair))
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return pairs, nil
}
