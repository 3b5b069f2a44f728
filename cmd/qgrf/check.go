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
	trials := trialsFlag(cmd, "; 0 skips sampling")
	pairs := cmd.Flags().StringArray("pair", nil, "also report the entry at nodes `A,B`; may be repeated")
	sweep := cmd.Flags().Bool("sweep", false, "map the saving, the edge of finite variance and the paper's conditions over p, "+
		"the kernel's parameter and the offset")
	var grid study.Grid
	cmd.Flags().Float64SliceVar(&grid.Halts, "sweep-halts", nil, "sweep over these halting probabilities `P,…`")
	cmd.Flags().Float64SliceVar(&grid.Values, "sweep-values", nil, "sweep over these values `X,…` of sigma, rho or the kernel's other parameter")
	cmd.Flags().Float64SliceVar(&grid.Offsets, "sweep-offsets", nil, "sweep over these offsets `D,…`")
	matrices := cmd.Flags().String("matrices", "", "also write the eigenvalues and the paper's C, D, E, F and J to `FILE`.npz")
	file := cmd.Flags().String("report", "", "also write an HTML page to `FILE`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		count, err := trials()
		if err != nil {
			return err
		}
		loaded, choice, err := a.prepare(cmd, estimator, args[0], *file, *matrices)
		if err != nil {
			return err
		}
		entries, err := parsePairs(loaded.Graph, *pairs)
		if err != nil {
			return err
		}
		if err := grid.Validate(choice.Problem.Kernel); err != nil {
			return usage(fmt.Errorf("in the sweep's grid: %w", err))
		}
		*sweep = *sweep || len(grid.Halts)+len(grid.Values)+len(grid.Offsets) > 0
		var result struct {
			*study.Report
			Sweep *study.Map `json:"sweep,omitempty"`
		}
		if *sweep {
			if result.Sweep, err = study.Sweep(cmd.Context(), choice.Problem, choice.Estimator, grid, a.progress); err != nil {
				return fmt.Errorf("sweeping: %w", err)
			}
		}
		if result.Report, err = study.CheckWith(cmd.Context(), choice.Problem, choice.Estimator, count, entries...); err != nil {
			return err
		}
		a.tell("warning", result.Warnings...)
		page := report.Check(args[0], result.Report)
		if *sweep {
			page.Sections = append(page.Sections, report.Sweep(result.Sweep)...)
		}
		if err := a.publish(cmd.Context(), result, page, *file); err != nil {
			return err
		}
		if *matrices != "" {
			if err := atomicfile.Write(cmd.Context(), atomicfile.File{Path: *matrices, Write: result.WriteMatrices}); err != nil {
				return err
			}
		}
		if result.Verdict == theory.Fails || result.Verdict == theory.InfiniteVariance {
			return errVerdict
		}
		return nil
	}
	return a.graphCommand(cmd)
}

// trialsFlag defines --trials, and returns how to read it.
func trialsFlag(cmd *cobra.Command, more string) func() (int, error) {
	trials := cmd.Flags().Int("trials", 0, "measure the error over `N` trials"+more+" (default as many as fit in some seconds)")
	return func() (int, error) {
		if !cmd.Flags().Changed("trials") {
			return study.Auto, nil
		}
		if *trials < 0 {
			return 0, usage(fmt.Errorf("--trials is %d, and must be at least 0", *trials))
		}
		return *trials, nil
	}
}

// publish prints a result, and writes its page if a file is named.
func (a *app) publish(ctx context.Context, value any, page report.Page, file string) error {
	if err := a.print(value, page.Text()); err != nil || file == "" {
		return err
	}
	return atomicfile.Write(ctx, atomicfile.File{Path: file, Write: spelled(page.WriteHTML)})
}

func parsePairs(g *graphs.Graph, texts []string) (pairs [][2]int, err error) {
	for _, text := range texts {
		err = usage(fmt.Errorf("--pair is %q, and must be two node labels with a comma between", text))
		for at := 0; err != nil && at < len(text); at++ { // A label can hold a comma too.
			if text[at] != ',' {
				continue
			}
			var pair [2]int
			if pair[0], err = nodeIndex(g, strings.TrimSpace(text[:at])); err == nil {
				pair[1], err = nodeIndex(g, strings.TrimSpace(text[at+1:]))
			}
			if err == nil {
				pairs = append(pairs, pair)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return pairs, nil
}
