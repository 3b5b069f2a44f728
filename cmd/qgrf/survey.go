package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/bench/survey"
	"github.com/graphrf/qgrf/internal/files/atomicfile"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

func (a *app) survey() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "survey GRAPH...",
		Short: "The verdict and the exact saving on many graphs, a row for each",
		Long: `Write one row for each graph and setting, from theory alone, and then sum them up.
--sigma, --rho, --halt, --walks and --coupling each take a list, with commas between.
A graph that cannot be read gets a row with its reason, and the exit status is then 1.

Here a GRAPH may also be a folder, a file of graph6 or sparse6 with a graph on each
line, or a generator with lists, such as er:50,100:0.1.`,
		Example: "  qgrf survey karate tree:15,127 ba:200:2,4 --draws 5 --sigma 0.1,1 -o survey.csv",
	}
	settings := newSettingFlags(cmd)
	draws := cmd.Flags().Int("draws", 1, "take `N` graphs from each random generator, with seeds from --graph-seed up")
	definiteness := cmd.Flags().Bool("definiteness", false, "add whether the paper's E, F and J are negative semidefinite")
	a.bindOutput(cmd, "write the rows to `FILE`, ending in .csv, .json, or .tex for a table in LaTeX")
	a.bindReport(cmd, ", with the saving against the return probability")
	a.bindWidth(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		s := survey.Survey{Definiteness: *definiteness, Seed: a.seed, Threads: a.threads, Reword: qgrfflag.Spell}
		if s.Settings, err = settings.combinations(); err != nil {
			return usage(err)
		}
		if *draws < 1 {
			return usage(fmt.Errorf("--draws is %d, and must be at least 1", *draws))
		}
		if _, known := surveyWriters[extensionOf(a.output)]; !known && !a.isStdout(a.output) {
			return usage(fmt.Errorf("the file %q must end in .csv, .json or .tex", a.output))
		}
		a.inputs = inFolders(args, a.output, a.page)
		if err := a.checkOutputs(a.output, a.page); err != nil {
			return err
		}

		// Small graphs leave much garbage and next to nothing live, so the usual pace would collect all the time.
		const gcPercent = 400
		debug.SetGCPercent(gcPercent)
		graphs := survey.Sources{Catalog: a.catalog, Draws: *draws, Stdin: a.stdin}.Named(args...)
		summary, err := a.writeSurvey(cmd.Context(), s, graphs)
		if err == nil && a.page != "" {
			err = a.writePage(cmd.Context(), report.Survey(summary, true).Sized(a.width))
		}
		if err == nil && summary.Verdicts[survey.Failed] > 0 {
			return fmt.Errorf("rows with the verdict %s: %d. The first says: %s", survey.Failed, summary.Verdicts[survey.Failed], summary.FirstFailure)
		}
		return err
	}
	a.bindGraph(cmd)
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return errors.New("survey takes one GRAPH or more, such as karate, a folder or -")
		}
		return nil
	}
	return cmd
}

type surveyWriter func(context.Context, io.Writer, survey.Survey, iter.Seq[survey.Graph]) (*survey.Summary, error)

// surveyWriters is by the extension of the file.
var surveyWriters = map[string]surveyWriter{"": survey.WriteCSV, ".csv": survey.WriteCSV, ".json": survey.WriteJSON, ".tex": writeSurveyTable}

func extensionOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

func writeSurveyTable(ctx context.Context, w io.Writer, s survey.Survey, graphs iter.Seq[survey.Graph]) (*survey.Summary, error) {
	var rows []survey.Row
	summary, err := survey.Run(ctx, s, graphs, func(row survey.Row) error {
		rows = append(rows, row)
		return nil
	})
	if err == nil {
		_, err = io.WriteString(w, report.SurveyRows(rows).LaTeX())
	}
	return summary, err
}

// inFolders returns those of some paths that lie in a folder among the inputs, and so would be read as graphs.
func inFolders(inputs []string, paths ...string) (inside []string) {
	for _, input := range inputs {
		if info, err := os.Stat(input); err != nil || !info.IsDir() {
			continue
		}
		for _, path := range paths {
			if within, err := filepath.Rel(resolved(input), resolved(path)); err == nil && path != "" && filepath.IsLocal(within) {
				inside = append(inside, path)
			}
		}
	}
	return inside
}

// resolved returns a path from the root with no links, as far as that can be found.
func resolved(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if direct, err := filepath.EvalSymlinks(path); err == nil {
		return direct
	}
	return path
}

// writeSurvey writes the rows to a file and prints the summary. With no file it prints the rows, and the summary goes to
// standard error unless JSON has it.
func (a *app) writeSurvey(ctx context.Context, s survey.Survey, graphs iter.Seq[survey.Graph]) (summary *survey.Summary, err error) {
	path, printed := a.output, a.printsOutput()
	encode, known := surveyWriters[extensionOf(path)]
	if printed && a.json {
		encode = survey.WriteJSON
	} else if !known {
		encode = survey.WriteCSV
	}
	if !printed || !a.onTerminal { // Otherwise the rows show it.
		s.Progress = a.progress
	}
	write := func(w io.Writer) (err error) {
		summary, err = encode(ctx, w, s, graphs)
		a.clearProgress()
		return err
	}
	if printed {
		if err = write(a.stdout); err == nil && !a.json {
			fmt.Fprint(a.stderr, visible(report.Survey(summary, false).Text()))
		}
		return summary, err
	}
	if err := atomicfile.Write(ctx, atomicfile.File{Path: path, Write: write}); err != nil {
		return nil, err
	}
	return summary, a.print(summary, report.Survey(summary, false).Text()+fmt.Sprintf("wrote %s\n", path))
}
