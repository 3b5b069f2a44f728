package report

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/bench/paper"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/sheet"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Experiment returns the section on one of the paper's experiments.
func Experiment(r *paper.Result) Section {
	s := Section{Title: r.Title, Lead: append([]string{r.Settings}, r.Warnings...)}
	var differs []string
	for lo, hi := 0, 0; lo < len(r.Rows); lo = hi {
		first := r.Rows[lo]
		for hi = lo + 1; hi < len(r.Rows) && r.Rows[hi].Estimator != first.Estimator; {
			hi++
		}
		header := []string{"graph", "N", "walks"}
		cells := []string{first.Graph, fmt.Sprint(first.Nodes), fmt.Sprint(first.Walks)}
		var printed, unlinked []string
		for _, row := range r.Rows[lo:hi] {
			header, cells = append(header, row.Estimator), append(cells, measured(row))
			printed, unlinked = append(printed, printedFigure(row)), append(unlinked, fmt.Sprint(row.Unlinked))
			if row.Paper != nil && row.StdErr != nil && math.Abs(row.Mean-*row.Paper) > 3*math.Hypot(*row.StdErr, bar(row.PaperStdErr)) {
				differs = append(differs, row.Graph)
			}
		}
		if r.Experiment != paper.Frobenius {
			header, cells = append(header, "paper, iid / antithetic"), append(cells, strings.Join(printed, " / "))
		}
		if r.Experiment == paper.Regression {
			header, cells = append(header, "unlinked"), append(cells, strings.Join(unlinked, " / "))
		}
		if lo == 0 {
			s.Table = [][]string{header}
			s.Notes = []string{fmt.Sprintf("Each figure is a mean ± its standard error, over %d trials.", first.Trials)}
		}
		s.Table = append(s.Table, cells)
	}
	if differs != nil {
		s.Notes = append(s.Notes, fmt.Sprintf("We differ from the paper by more than three standard errors on: %s.",
			strings.Join(slices.Compact(differs), ", ")))
	}
	if r.Missing != nil {
		s.Notes = append(s.Notes, fmt.Sprintf("Not run, for lack of data: %s. `qgrf data fetch` downloads them.",
			strings.Join(r.Missing, ", ")))
	}
	if r.Experiment == paper.Frobenius && len(r.Rows) > 0 {
		s.Figures = []Figure{frobeniusFigure(r.Rows), agreementFigure(r.Agreement)}
	} else if len(r.Rows) > 0 {
		s.Figures = []Figure{ratioFigure(r)}
	}
	return s
}

// Finding returns one sentence on what antithetic walks gained in an experiment.
func Finding(r *paper.Result) string {
	var ratios []float64
	var iid paper.Row
	better, worse := 0, 0
	for _, row := range r.Rows {
		if row.Estimator == "iid" {
			iid = row
		}
		if row.Estimator != "antithetic" || iid.Mean == 0 {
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
		return r.Title + ": there is no error to compare."
	}
	span := fmt.Sprintf("%.2f", slices.Min(ratios))
	if len(ratios) > 1 {
		span += fmt.Sprintf(" to %.2f", slices.Max(ratios))
	}
	return fmt.Sprintf("%s. Antithetic walks have %s times the error of independent ones. "+
		"By over three standard errors, they are better in %d of %d, and worse in %d.",
		r.Title, span, better, len(ratios), worse)
}

// measured gives a mean to the second digit of its standard error.
func measured(row paper.Row) string {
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

func frobeniusFigure(rows []paper.Row) Figure {
	var charts []*chart
	for k, row := range rows {
		if k == 0 || row.Graph != rows[k-1].Graph {
			charts = append(charts, &chart{
				title:  fmt.Sprintf("%s, N = %d", row.Graph, row.Nodes),
				x:      "walks",
				logX:   true,
				logY:   true,
				xTicks: []float64{2, 4, 8, 16},
			})
			if len(charts)%4 == 1 {
				charts[len(charts)-1].y = "relative Frobenius error"
			}
		}
		charts[len(charts)-1].add(row.Estimator, point{float64(row.Walks), row.Mean, bar(row.StdErr)})
	}
	return figure("frobenius", "Relative Frobenius error by number of walks, with standard errors. Lower is better.", charts...)
}

func agreementFigure(all []paper.Point) Figure {
	c := &chart{x: "exact relative mean squared error", y: "measured / exact", logX: true}
	unity := series{name: "agreement", style: -1, line: true}
	for _, p := range all {
		c.add(p.Estimator, point{p.Exact, p.Measured.Mean / p.Exact, 2 * p.Measured.StdErr / p.Exact})
		unity.points = append(unity.points, point{p.Exact, 1, 0})
	}
	for k := range c.series {
		c.series[k].line = false
	}
	c.series = append(c.series, unity)
	return figure("agreement", "Exact against measured error of two independent ensembles, on each graph at sigma = 0.1, "+
		"0.3 and 0.6 with 8 walks. Bars are two standard errors.", c)
}

// ratioFigure draws antithetic over iid, which is what the tables are about.
func ratioFigure(r *paper.Result) Figure {
	c := &chart{y: "error, antithetic / iid", series: []series{
		{name: "here", style: 1, marked: true}, {name: "paper", style: 2, marked: true}, {name: "no gain", style: -1, line: true},
	}}
	for rows := range slices.Chunk(r.Rows, 2) {
		iid, coupled, x := rows[0], rows[len(rows)-1], float64(len(c.xNames))
		ratio := coupled.Mean / iid.Mean
		c.xNames = append(c.xNames, iid.Graph)
		c.series[0].points = append(c.series[0].points, point{
			x,
			ratio,
			2 * math.Hypot(bar(coupled.StdErr), ratio*bar(iid.StdErr)) / iid.Mean,
		})
		if iid.Paper != nil && coupled.Paper != nil {
			c.series[1].points = append(c.series[1].points, point{x + 0.15, *coupled.Paper / *iid.Paper, 0})
		}
	}
	c.series[2].points = points{{-0.5, 1, 0}, {float64(len(c.xNames)) - 0.5, 1, 0}}
	return figure(string(r.Experiment), "Antithetic over iid error; below 1, the coupling helps. Bars are two standard errors.", c)
}

// WriteCSV writes the rows of experiments, with the names that their JSON has.
func WriteCSV(w io.Writer, rows []paper.Row) error {
	number := func(v *float64) string {
		if v == nil {
			return ""
		}
		return sheet.Number(*v)
	}
	header := []string{"experiment", "graph", "nodes", "estimator", "walks", "trials", "mean", "stderr", "paper", "paper_stderr", "unlinked"}
	return sheet.Write(w, header, func(yield func([]string) bool) {
		for _, r := range rows {
			if !yield([]string{
				string(r.Experiment), r.Graph, strconv.Itoa(r.Nodes), r.Estimator, strconv.Itoa(r.Walks), strconv.Itoa(r.Trials),
				number(&r.Mean), number(r.StdErr), number(r.Paper), number(r.PaperStdErr), strconv.Itoa(r.Unlinked),
			}) {
				return
			}
		}
	})
}

// Lengths returns a section that sets the sampler's antithetic walk lengths
// beside the paper's formula for their conditional mean.
func Lengths(ctx context.Context, seed uint64) (Section, error) {
	const pairs, longest = 200_000, 10
	c := &chart{x: "length of one walk", y: "mean length of its partner"}
	for style, p := range []float64{0.1, 0.2, 0.35, 0.5} {
		problem := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.DefaultKernel(), Seed: seed}
		sampler, err := qgrf.Prepare(ctx, problem, qgrf.Walks{Halt: p, Count: 2 * pairs, Coupling: qgrf.Antithetic{}})
		if err != nil {
			return Section{}, err
		}
		law, err := theory.NewPair(p, 0.5)
		if err != nil {
			return Section{}, err
		}
		var partners [longest + 1][]float64
		for pair := range slices.Chunk(sampler.Lengths(0, 0), 2) {
			if pair[0] <= longest {
				partners[pair[0]] = append(partners[pair[0]], float64(pair[1]))
			}
		}
		exact := series{style: style, line: true}
		sampled := series{name: fmt.Sprint("p = ", p), style: style, marked: true}
		for a, lengths := range partners {
			mean, deviation := stat.MeanStdDev(lengths, nil)
			exact.points = append(exact.points, point{float64(a), law.ConditionalMean(a), 0})
			sampled.points = append(sampled.points, point{float64(a), mean, 2 * stat.StdErr(deviation, float64(len(lengths)))})
		}
		c.series = append(c.series, exact, sampled)
	}
	caption := fmt.Sprintf("The longer one walk, the shorter its antithetic partner. "+
		"Lines are the formula; marks are %d sampled pairs, with two standard errors.", pairs)
	return Section{Title: "Conditional walk length", Figures: []Figure{figure("lengths", caption, c)}}, nil
}
