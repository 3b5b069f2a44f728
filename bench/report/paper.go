package report

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/bench/paper"
	"github.com/graphrf/qgrf/internal/files/sheet"
)

// line is the rows of an experiment that have one graph and one number of walks.
type line []paper.Row

// linesOf splits the rows, and names their methods in order. Each line starts with the baseline.
func linesOf(rows []paper.Row) (lines []line, methods []string) {
	for _, row := range rows {
		if row.Estimator == rows[0].Estimator {
			lines = append(lines, nil)
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], row)
		methods = withOnce(methods, row.Estimator)
	}
	return lines, methods
}

func (l line) find(method string) (paper.Row, bool) {
	k := slices.IndexFunc(l, func(row paper.Row) bool { return row.Estimator == method })
	if k < 0 {
		return paper.Row{}, false
	}
	return l[k], true
}

// cells shows each method's row, or a dash if it has none.
func (l line) cells(methods []string, show func(paper.Row) string) (cells []string) {
	for _, method := range methods {
		cell := "-"
		if row, ok := l.find(method); ok {
			cell = show(row)
		}
		cells = append(cells, cell)
	}
	return cells
}

// printedMethods are those that the paper's tables have figures for.
var printedMethods = []string{"iid", "antithetic"}

// Experiment returns the section on one of the paper's experiments.
func Experiment(r *paper.Result) Section {
	s := Section{Title: r.Title, Lead: append([]string{r.Settings}, r.Warnings...)}
	if len(r.Rows) > 0 {
		s.Table = experimentTable(r)
		s.Notes = experimentNotes(r.Rows)
		if r.Experiment == paper.Frobenius {
			s.Footnote = oneEnsemble
			s.Figures = []Figure{frobeniusFigure(r.Rows), agreementFigure(r.Agreement)}
		} else {
			s.Figures = []Figure{ratioFigure(r)}
		}
	}
	if r.Missing != nil {
		s.Notes = append(s.Notes, fmt.Sprintf("Not run, for lack of data: %s. `qgrf data fetch` downloads them.",
			strings.Join(r.Missing, ", ")))
	}
	return s
}

func experimentTable(r *paper.Result) [][]string {
	lines, methods := linesOf(r.Rows)
	hasPrinted := slices.ContainsFunc(r.Rows, func(row paper.Row) bool { return row.Paper != nil })
	header := append([]string{"graph", "N", "walks"}, methods...)
	if hasPrinted {
		header = append(header, "paper, "+strings.Join(printedMethods, " / "))
	}
	if r.Experiment == paper.Regression {
		header = append(header, "unlinked")
	}
	table := [][]string{header}
	for _, l := range lines {
		cells := append([]string{l[0].Graph, fmt.Sprint(l[0].Nodes), fmt.Sprint(l[0].Walks)}, l.cells(methods, measured)...)
		if hasPrinted {
			cells = append(cells, strings.Join(l.cells(printedMethods, printedFigure), " / "))
		}
		if r.Experiment == paper.Regression {
			cells = append(cells, strings.Join(l.cells(methods, func(row paper.Row) string { return fmt.Sprint(row.Unlinked) }), " / "))
		}
		table = append(table, cells)
	}
	return table
}

func experimentNotes(rows []paper.Row) []string {
	first := rows[0]
	notes := []string{fmt.Sprintf("Each figure is a mean ± its standard error, over %d trials. The seed is %d, that of generated graphs is %d, "+
		"and the version is %s.", first.Trials, first.Seed, first.GraphSeed, first.Version)}
	var differs, doubted []string
	for _, row := range rows {
		if row.Paper != nil && row.StdErr != nil && math.Abs(row.Mean-*row.Paper) > 3*math.Hypot(*row.StdErr, bar(row.PaperStdErr)) {
			differs = append(differs, row.Graph)
		}
		if row.Unmeasurable != "" && !slices.Contains(doubted, row.Estimator) {
			doubted = append(doubted, row.Estimator)
			notes = append(notes, fmt.Sprintf("A figure of %s that is marked ± ? has no standard error, and may be far too low: %s.",
				row.Estimator, row.Unmeasurable))
		}
	}
	if differs != nil {
		notes = append(notes, fmt.Sprintf("We differ from the paper by more than three standard errors on: %s.",
			strings.Join(slices.Compact(differs), ", ")))
	}
	return append(notes, workNotes(rows)...)
}

// workNotes names the methods that do not do the work of the baseline, to within a tenth.
func workNotes(rows []paper.Row) (notes []string) {
	lines, methods := linesOf(rows)
	for _, method := range methods[1:] {
		var own, baseline float64
		for _, l := range lines {
			if row, ok := l.find(method); ok && l[0].Steps != nil {
				own += bar(row.Steps) * float64(row.Nodes)
				baseline += *l[0].Steps * float64(row.Nodes)
			}
		}
		if ratio := own / baseline; ratio == 0 {
			notes = append(notes, fmt.Sprintf("The work of %s is not known, since it counts no steps.", method))
		} else if math.Abs(ratio-1) > 0.1 {
			notes = append(notes, fmt.Sprintf("The steps of %s are %.3g times those of %s.", method, ratio, methods[0]))
		}
	}
	return notes
}

// Finding says what each method gained over independent walks in an experiment. It leaves out
// figures whose standard errors cannot be trusted.
func Finding(r *paper.Result) string {
	lines, methods := linesOf(r.Rows)
	var sentences []string
	for k := 1; k < len(methods); k++ {
		if gain := gainOf(methods[k], lines); gain != "" {
			sentences = append(sentences, gain)
		}
	}
	if sentences == nil {
		return r.Title + ": there is no error to compare."
	}
	return r.Title + ". " + strings.Join(sentences, " ")
}

// hasRatio reports whether a row's ratio to the baseline means anything.
func hasRatio(row, baseline paper.Row) bool {
	return row.Unmeasurable == "" && baseline.Unmeasurable == "" && baseline.Mean != 0
}

func gainOf(method string, lines []line) string {
	var ratios []float64
	better, worse := 0, 0
	for _, l := range lines {
		iid := l[0]
		row, ok := l.find(method)
		if !ok || !hasRatio(row, iid) {
			continue
		}
		ratios = append(ratios, row.Mean/iid.Mean)
		if margin := 3 * math.Hypot(bar(row.StdErr), bar(iid.StdErr)); row.StdErr != nil && row.Mean < iid.Mean-margin {
			better++
		} else if row.StdErr != nil && row.Mean > iid.Mean+margin {
			worse++
		}
	}
	if ratios == nil {
		return ""
	}
	span := fmt.Sprintf("%.2f", slices.Min(ratios))
	if len(ratios) > 1 {
		span += fmt.Sprintf(" to %.2f", slices.Max(ratios))
	}
	return fmt.Sprintf("The error of %s is %s times that of independent walks. "+
		"By over three standard errors, it is better in %d of %d, and worse in %d.", method, span, better, len(ratios), worse)
}

// measured gives a mean to the second digit of its standard error.
func measured(row paper.Row) string {
	if row.Unmeasurable != "" {
		return fmt.Sprintf("%.2g ± ?", row.Mean)
	}
	if bar(row.StdErr) < 1e-9 {
		return withError("%.3g", &row.Mean, row.StdErr)
	}
	decimals := max(0, 1-int(math.Floor(math.Log10(*row.StdErr))))
	return fmt.Sprintf("%.*f ± %.*f", decimals, row.Mean, decimals, *row.StdErr)
}

// printedFigure gives the standard error in the last digit, as the paper does.
func printedFigure(row paper.Row) string {
	if row.PaperStdErr == nil || row.Paper == nil {
		return optional("%.2f", row.Paper)
	}
	decimals := -int(math.Floor(math.Log10(*row.PaperStdErr) + 1e-9))
	return fmt.Sprintf("%.*f(%.0f)", decimals, *row.Paper, *row.PaperStdErr*math.Pow10(decimals))
}

func bar(stdErr *float64) float64 {
	if stdErr == nil {
		return 0
	}
	return *stdErr
}

// WriteCSV writes the rows of experiments, with the names that their JSON has.
func WriteCSV(w io.Writer, rows []paper.Row) error {
	header := []string{
		"experiment", "graph", "nodes", "estimator", "walks", "trials", "mean", "stderr", "paper", "paper_stderr", "unlinked",
		"doubt", "steps", "kernel", "parameters", "seed", "graph_seed", "start", "version",
	}
	return sheet.Write(w, header, func(yield func([]string) bool) {
		for _, r := range rows {
			parameters, _ := json.Marshal(r.Parameters) // They are numbers that a sampler accepted, and text.
			if !yield([]string{
				string(r.Experiment), r.Graph, strconv.Itoa(r.Nodes), r.Estimator, strconv.Itoa(r.Walks), strconv.Itoa(r.Trials),
				sheet.Number(r.Mean), sheet.Optional(r.StdErr), sheet.Optional(r.Paper), sheet.Optional(r.PaperStdErr), strconv.Itoa(r.Unlinked),
				r.Unmeasurable, sheet.Optional(r.Steps), r.Parameters.Kernel, string(parameters), fmt.Sprint(r.Seed), fmt.Sprint(r.GraphSeed), r.Start, r.Version,
			}) {
				return
			}
		}
	})
}
