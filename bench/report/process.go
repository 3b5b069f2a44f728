package report

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/graphrf/qgrf/bench/study"
)

// These keep a page small.
const maxPoints, maxColumns = 400, 6

// Process returns the report on a Gaussian process for the named graph and columns.
// The first section has the fit and the scores.
func Process(name string, columns []string, r *study.Prediction) Page {
	fit := Section{Lead: []string{fmt.Sprintf("%d known nodes; %s route; kernel %s, amplitude %.3g, noise %.3g",
		r.Known, r.Route, r.Kernel, r.Amplitude, r.Noise)}}
	for c := 1; r.Classification == nil && c < min(len(r.Posterior.Kernels), len(columns), maxColumns); c++ {
		post := r.Posterior
		fit.Lead = append(fit.Lead, fmt.Sprintf("%s has kernel %s, amplitude %.3g, noise %.3g",
			columns[c], post.Kernels[c], post.Amplitude[c], post.Noise[c]))
	}
	if r.VarianceSamples > 0 {
		fit.Lead = append(fit.Lead, fmt.Sprintf("each variance is the mean of %d samples, "+
			"so a standard deviation is good to about %.2g%%", r.VarianceSamples, 100*r.SDError))
	}
	page := Page{Title: name + ": Gaussian process", Sections: []Section{fit}}
	if r.HeldOut == 0 {
		return page
	}
	held := fmt.Sprintf("on %d held-out nodes", r.HeldOut)
	if r.Classification != nil {
		page.Sections[0].Table = [][]string{
			{held, "accuracy", "nlpd"}, {"gp", percent(r.Accuracy), optional("%.3g", r.NLPD)},
			{"regress, with that kernel", percent(r.Baselines.Regress), "-"}, {"commonest class", percent(r.Baselines.Mean), "-"},
		}
		page.Sections = append(page.Sections, classSection(r))
		return page
	}
	page.Sections[0].Table = [][]string{
		{held, "rmse", "nlpd", "within 95%"}, {"gp", optional("%.4g", r.RMSE), optional("%.3g", r.NLPD), percent(r.Coverage)},
		{"regress, with that kernel", optional("%.4g", r.Baselines.Regress), "-", "-"}, {"training mean", optional("%.4g", r.Baselines.Mean), "-", "-"},
	}
	page.Sections = append(page.Sections, valueSection(columns, r))
	return page
}

func diagonal(lo, hi float64) series {
	return series{name: "ideal", style: -1, points: points{{lo, lo, 0}, {hi, hi, 0}}, line: true}
}

func valueSection(names []string, r *study.Prediction) Section {
	s, post, l := Section{Title: "Held-out nodes"}, r.Posterior, r.Labels
	every := (len(l.Test) + maxPoints - 1) / maxPoints
	for c, truth := range l.Values[:min(len(l.Values), len(names), maxColumns)] {
		dots := series{name: "node", style: 2, marked: true}
		lo := math.Inf(1)
		hi := math.Inf(-1)
		for k := 0; k < len(l.Test); k += every {
			i := l.Test[k]
			dots.points = append(dots.points, point{truth[i], post.Mean[c][i], 1.96 * post.SD[c][i]})
			lo = min(lo, truth[i])
			hi = max(hi, truth[i])
		}
		caption := fmt.Sprintf("Predicted against true %s, with 95%% intervals, for %d of the %d nodes.",
			names[c], len(dots.points), len(l.Test))
		s.Figures = append(s.Figures, figure(fmt.Sprint("predicted-", c+1), caption, &chart{
			x:      "true",
			y:      "predicted",
			series: []series{dots, diagonal(lo, hi)},
		}))
	}
	calibration := &chart{
		x:      "probability of the interval, %",
		y:      "share of the values within it, %",
		series: []series{diagonal(0, 100)},
	}
	for _, level := range []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99} {
		calibration.add("gp", point{
			100 * level,
			100 * post.Coverage(l.Values, l.Test, level),
			200 * math.Sqrt(level*(1-level)/float64(len(l.Test))),
		})
	}
	s.Figures = append(s.Figures, figure("calibration", "Calibration. Below the line, the intervals are too narrow. "+
		"Bars are two standard errors if the nodes were independent.", calibration))
	return s
}

func classSection(r *study.Prediction) Section {
	c, l := r.Classification, r.Labels
	s := Section{Title: "Held-out nodes", Table: [][]string{{"true class", "nodes", "predicted right"}}}
	var bins [10]struct{ count, probability, right float64 }
	tallies := map[string][2]float64{}
	for _, i := range l.Test {
		bin, tally := &bins[min(int(10*c.Probability[i]), 9)], tallies[l.Classes[i]]
		bin.count++
		bin.probability += c.Probability[i]
		tally[0]++
		if c.Classes[c.Class[i]] == l.Classes[i] {
			bin.right++
			tally[1]++
		}
		tallies[l.Classes[i]] = tally
	}
	for _, class := range slices.Sorted(maps.Keys(tallies)) {
		s.Table = append(s.Table, []string{class, fmt.Sprint(tallies[class][0]), percent(new(tallies[class][1] / tallies[class][0]))})
	}
	calibration := &chart{
		x:      "probability of the predicted class, %",
		y:      "share that is right, %",
		series: []series{diagonal(0, 100)},
	}
	for _, bin := range bins {
		if p := bin.probability / bin.count; bin.count > 0 {
			calibration.add("gp", point{100 * p, 100 * bin.right / bin.count, 200 * math.Sqrt(p*(1-p)/bin.count)})
		}
	}
	s.Figures = []Figure{figure("calibration", "Calibration. Below the line, the probabilities are too sure. "+
		"Bars are two standard errors if the nodes were independent.", calibration)}
	return s
}
