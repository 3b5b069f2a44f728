package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/bench/paper"
	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/files/atomicfile"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

func (a *app) reproduce() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "reproduce [frobenius|diffusion|clustering|regression]... --out DIR",
		Short: "Run the paper's experiments",
		Long: `Run the paper's experiments, all four by default, and write results.csv, tables
in LaTeX, figures in SVG and PDF, and report.html. Each is saved as soon as it
finishes, so Ctrl-C loses only the one under way. Graphs that "qgrf data fetch"
has not yet downloaded are left out.

The estimator that the flags describe stands beside the paper's, and so do those
of --estimators. Walks have each experiment's own number, unless --walks is given.
A kernel takes the place of the paper's in all but diffusion.`,
		Example: "  qgrf reproduce frobenius diffusion --out results --graphs karate,tree --trials 20\n" +
			"  qgrf reproduce clustering --out results --graphs karate --coupling mirrored --sigma 0.8 --start random",
		ValidArgs: []string{"frobenius", "diffusion", "clustering", "regression"},
	}
	var opts paper.Options
	dir := cmd.Flags().String("out", "", "the `DIR` to write to")
	cmd.Flags().StringSliceVar(&opts.Graphs, "graphs", nil, "only these `GRAPHS`, with commas between: the tables' names, or any GRAPH")
	cmd.Flags().IntVar(&opts.Trials, "trials", 0, "take `N` trials for each figure (default 100, 1000, 200 and 1000)")
	a.bindWidth(cmd)
	flags := bindMethods(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		for _, name := range args {
			if !slices.Contains(opts.Experiments, paper.Experiment(name)) {
				opts.Experiments = append(opts.Experiments, paper.Experiment(name))
			}
		}
		opts.Catalog, opts.Seed, opts.Threads, opts.Progress = a.catalog, a.seed, a.threads, a.progress
		switch err := cmp.Or(flags.apply(cmd, &opts), opts.Validate()); {
		case err != nil:
			return usage(err)
		case *dir == "":
			return usage(errors.New("--out DIR is required"))
		case cmd.Flags().Changed("trials") && opts.Trials == 0:
			return usage(errors.New("--trials is 0, and must be at least 1"))
		}
		r, err := a.newReproduction(cmd.Context(), *dir, opts)
		if err != nil {
			return err
		}
		// A finished experiment is saved even if Ctrl-C comes meanwhile.
		err = paper.Run(cmd.Context(), opts, func(result *paper.Result) error {
			return r.add(context.WithoutCancel(cmd.Context()), result)
		})
		if len(r.missing) > 0 {
			slices.Sort(r.missing)
			a.tell("note", fmt.Sprintf("left out for lack of data: %s; run `qgrf data fetch`, or name a data folder with --data",
				strings.Join(slices.Compact(r.missing), ", ")))
		}
		if len(r.page.Sections) == 0 {
			return err
		}
		return errors.Join(err, a.print(r.rows, fmt.Sprintf("wrote %s, with results.csv, tables and figures beside it\n",
			filepath.Join(*dir, "report.html"))))
	}
	return cmd
}

// reproduction is the output folder of reproduce.
type reproduction struct {
	*app
	dir      string
	page     report.Page
	appendix []report.Section
	rows     []paper.Row
	missing  []string
	findings []string
	drawn    []string // the figures that have been written
}

func (a *app) newReproduction(ctx context.Context, dir string, opts paper.Options) (*reproduction, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	if err := atomicfile.Check(filepath.Join(dir, "report.html")); err != nil {
		return nil, err
	}
	lengths, err := report.Lengths(ctx, opts.Seed)
	if err != nil {
		return nil, err
	}
	karate := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.DefaultKernel(), Seed: 1}
	sweep, err := study.Sweep(ctx, karate, qgrf.PaperWalks(), study.Grid{}, nil)
	if err != nil {
		return nil, err
	}
	r := &reproduction{app: a, dir: dir, rows: []paper.Row{}, appendix: append([]report.Section{lengths}, report.Sweep(sweep)...)}
	r.appendix[1].Lead = []string{"Exact values for antithetic pairs on karate with 8 walks, " +
		"as `qgrf check karate --sweep` gives them. The offsets are at p = 0.5 and σ = 0.1."}
	r.page = report.Page{Title: "Quasi-Monte Carlo graph random features, reproduced", Facts: []string{
		"After Reid, Choromanski and Weller (NeurIPS 2023). As there, graphs are unweighted and an estimate comes from one ensemble.",
		fmt.Sprintf("Seed %d, and %d for generated graphs. `qgrf data list` credits the data.", opts.Seed, opts.Catalog.Seed),
	}}
	return r, nil
}

// add prints an experiment, and writes the folder again with it.
func (r *reproduction) add(ctx context.Context, result *paper.Result) error {
	if len(result.Rows)+len(result.Missing) == 0 {
		return nil
	}
	section := report.Experiment(result)
	r.page.Sections, r.rows, r.missing = append(r.page.Sections, section), append(r.rows, result.Rows...), append(r.missing, result.Missing...)
	r.tell("warning", result.Warnings...)
	r.findings = append(r.findings, report.Finding(result))
	page := r.page
	page.Sections = slices.Concat([]report.Section{{Title: "Findings", Lead: r.findings}}, page.Sections, r.appendix)
	page = page.Sized(r.width)
	for _, s := range page.Sections {
		for _, f := range s.Figures {
			if slices.Contains(r.drawn, f.Name) {
				continue
			}
			path := filepath.Join(r.dir, f.Name)
			if err := cmp.Or(f.WriteFile(ctx, path+".svg"), f.WriteFile(ctx, path+".pdf")); err != nil {
				return err
			}
			r.drawn = append(r.drawn, f.Name)
		}
	}
	if err := atomicfile.WriteBytes(ctx, filepath.Join(r.dir, string(result.Experiment)+".tex"), []byte(section.LaTeX())); err != nil {
		return err
	}
	// The table and the page are replaced together, so that they hold the same experiments.
	err := atomicfile.Write(ctx,
		atomicfile.File{
			Path:  filepath.Join(r.dir, "results.csv"),
			Write: func(w io.Writer) error { return report.WriteCSV(w, r.rows) },
		},
		atomicfile.Bytes(filepath.Join(r.dir, "report.html"), []byte(qgrfflag.Spell(page.HTML()))))
	if err != nil || r.json {
		return err
	}
	return r.print(nil, section.Text()+"\n")
}
