package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/bench/paper"
	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// oneEnsemble goes with Figure 2, wherever that is shown.
const oneEnsemble = "As in the paper, an estimate is from one ensemble, so its diagonal is biased."

func frobeniusFigure(rows []paper.Row) Figure {
	var charts []*chart
	for k, row := range rows {
		if k == 0 || row.Graph != rows[k-1].Graph {
			charts = append(charts, &chart{
				title:  fmt.Sprintf("%s, N = %d", row.Graph, row.Nodes),
				x:      "walks",
				y:      "relative Frobenius error",
				logX:   true,
				logY:   true,
				xTicks: []float64{2, 4, 8, 16},
			})
		}
		charts[len(charts)-1].add(row.Estimator, point{float64(row.Walks), row.Mean, bar(row.StdErr)})
	}
	return figure("frobenius", "Relative Frobenius error by number of walks, with standard errors. "+
		"A point with no bar has tails too heavy for one. Lower is better. "+oneEnsemble, charts...)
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
	return figure("agreement", "Exact against measured error of two independent ensembles, on each graph at σ = 0.1, "+
		"0.3 and 0.6 with 8 walks. Bars are two standard errors.", c)
}

// ratioFigure draws each method over iid, which is what the tables are about.
func ratioFigure(r *paper.Result) Figure {
	lines, methods := linesOf(r.Rows)
	c := &chart{y: "error over that of iid walks"}
	const spread = 0.3 // of the marks of one graph
	place := func(graph, k int) float64 {
		return float64(graph) + spread*(float64(k-1)/float64(max(len(methods)-1, 1))-0.5)
	}
	for k := 1; k < len(methods); k++ {
		marks := series{name: methods[k], style: k, marked: true}
		for graph, l := range lines {
			iid := l[0]
			if row, ok := l.find(methods[k]); ok && hasRatio(row, iid) {
				ratio := row.Mean / iid.Mean
				marks.points = append(marks.points, point{place(graph, k), ratio, 2 * math.Hypot(bar(row.StdErr), ratio*bar(iid.StdErr)) / iid.Mean})
			}
		}
		c.series = append(c.series, marks)
	}
	printed := series{name: "antithetic, in the paper", style: len(methods), marked: true}
	for graph, l := range lines {
		c.xNames = append(c.xNames, l[0].Graph)
		if coupled, ok := l.find("antithetic"); ok && l[0].Paper != nil && coupled.Paper != nil {
			printed.points = append(printed.points, point{place(graph, len(methods)), *coupled.Paper / *l[0].Paper, 0})
		}
	}
	level := series{name: "no gain", style: -1, line: true, points: points{{-0.5, 1, 0}, {float64(len(lines)) - 0.5, 1, 0}}}
	c.series = append(c.series, printed, level)
	return figure(string(r.Experiment), "Each method's error over that of iid walks; below 1, it helps. Bars are two standard errors.", c)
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
			mean := evidence.MeanOf(lengths)
			exact.points = append(exact.points, point{float64(a), law.ConditionalMean(a), 0})
			sampled.points = append(sampled.points, point{float64(a), mean.Value, 2 * mean.StdErr})
		}
		c.series = append(c.series, exact, sampled)
	}
	caption := fmt.Sprintf("The longer one walk, the shorter its antithetic partner. "+
		"Lines are the formula; marks are %d sampled pairs, with two standard errors.", pairs)
	return Section{Title: "Conditional walk length", Figures: []Figure{figure("lengths", caption, c)}}, nil
}

// SavingByReach draws what couplings save on karate, exactly, against the reach of the kernel.
func SavingByReach(ctx context.Context) (Figure, error) {
	c := &chart{
		title: "The paper's pairs save least where the kernel reaches far",
		x:     "σ, the kernel's reach in hops", logX: true, xTicks: []float64{0.1, 0.3, 1, 3, 10},
		y: "squared error saved, %", yTicks: []float64{0, 20, 40, 60, 80},
	}
	for _, sigma := range floats.LogSpan(make([]float64, 21), 0.1, 10) {
		p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(sigma, 2)}
		// The paper's 1/2, until the walks have to be longer to match the kernel.
		walks := qgrf.Walks{Count: 8, Halt: min(0.5, 1/(1+sigma*sigma)), Coupling: qgrf.Antithetic{}}
		papers, errPapers := study.CheckWith(ctx, p, walks, 0)
		walks.Coupling = qgrf.Mirrored{}
		mirrored, err := study.CheckWith(ctx, p, walks, 0)
		if err := cmp.Or(errPapers, err); err != nil {
			return Figure{}, err
		}
		c.add("antithetic pairs (the paper's)", point{sigma, 100 * *papers.Saving, 0})
		c.add("mirrored pairs", point{sigma, 100 * *mirrored.Saving, 0})
		c.add("the most that coupled lengths could save", point{sigma, 100 * *papers.Ceiling, 0})
	}
	c.series = append(c.series, series{style: -1, line: true, points: points{{0.1, 0, 0}, {10, 0, 0}}})
	return figure("saving", "", c), nil
}
