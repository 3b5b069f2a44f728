package report

import (
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/bench/survey"
)

// Survey returns the summary of one. With figures it also plots the saving against the return probability.
func Survey(s *survey.Summary, figures bool) Page {
	verdicts := Section{Title: "Verdicts", Table: [][]string{{"verdict", "rows"}}}
	for _, verdict := range slices.Sorted(maps.Keys(s.Verdicts)) {
		verdicts.Table = append(verdicts.Table, []string{string(verdict), fmt.Sprint(s.Verdicts[verdict])})
	}
	savings := Section{
		Title: "Savings in squared error",
		Table: [][]string{{"kernel", "p", "walks", "estimator", "graphs", "mean", "least", "on", "most", "on"}},
	}
	for _, setting := range s.Settings {
		cells := []string{setting.Kernel, setting.Halt, fmt.Sprint(setting.Walks), setting.Estimator}
		cells = append(cells, fmt.Sprint(setting.Savings), percent(setting.MeanSaving))
		savings.Table = append(savings.Table, slices.Concat(cells, extremeCells(setting.Least), extremeCells(setting.Most)))
		if setting.Savings == 0 && savings.Notes == nil {
			savings.Notes = []string{"Where no graph has a saving, each row's reason says why."}
		}
	}
	if figures {
		addSurveyFigure(&savings, s)
	}
	return Page{Title: fmt.Sprintf("Graphs surveyed: %d", s.Graphs), Sections: []Section{verdicts, savings}}
}

func extremeCells(row *survey.Row) []string {
	const longest = 60 // A large graph in graph6 has a name of many lines.
	if row == nil {
		return []string{"-", "-"}
	}
	name := row.Graph
	if letters := []rune(name); len(letters) > longest {
		name = string(letters[:longest/2]) + "…" + string(letters[len(letters)-longest/2:])
	}
	if row.GraphSeed != nil {
		name += fmt.Sprint(", seed ", *row.GraphSeed)
	}
	return []string{share(row.Saving, row.SavingStdErr), name}
}

func addSurveyFigure(section *Section, s *survey.Summary) {
	c := &chart{x: "chance that a walk is back after two steps", y: "saving in squared error, %", logX: true}
	var all []float64
	names := settingNames(s.Settings)
	for k, setting := range s.Settings {
		marks := series{name: names[k], style: k, marked: true}
		for _, p := range setting.Points {
			marks.points = append(marks.points, point{p.ReturnProbability, 100 * p.Saving, 0})
			all = append(all, p.ReturnProbability)
		}
		c.series = append(c.series, marks)
	}
	if all == nil {
		section.Notes = append(section.Notes, "There is no plot. It needs savings of natural steps, or of uniform ones on unweighted graphs.")
		return
	}
	c.series = append(c.series, lawSeries(s.Settings, slices.Min(all), slices.Max(all))...)
	section.Figures = []Figure{figure("survey", "Each mark is a graph, and of those that would hide each other one is shown. "+
		"A black line is the law for short range.", c)}
}

// lawSeries returns a line for each different law, a little wider than the points.
func lawSeries(settings []survey.SettingSummary, least, most float64) (lines []series) {
	const count, margin = 60, 1.2
	for _, setting := range settings {
		line := series{style: -1, line: true}
		for _, r := range floats.LogSpan(make([]float64, count), least/margin, min(most*margin, 1)) {
			if saving, ok := setting.Law(r); ok {
				line.points = append(line.points, point{r, 100 * saving, 0})
			}
		}
		drawn := slices.ContainsFunc(lines, func(other series) bool { return slices.Equal(other.points, line.points) })
		if line.points != nil && !drawn {
			lines = append(lines, line)
		}
	}
	if lines != nil {
		lines[0].name = "the law for short range"
	}
	return lines
}

// settingNames tells the settings apart by what differs among them.
func settingNames(settings []survey.SettingSummary) []string {
	names := make([]string, len(settings))
	for _, part := range []func(survey.Label) string{
		func(l survey.Label) string { return l.Kernel },
		func(l survey.Label) string { return "p=" + l.Halt },
		func(l survey.Label) string { return fmt.Sprint("m=", l.Walks) },
		func(l survey.Label) string { return l.Estimator },
	} {
		differs := slices.ContainsFunc(settings, func(s survey.SettingSummary) bool { return part(s.Label) != part(settings[0].Label) })
		for k := 0; differs && k < len(settings); k++ {
			names[k] += part(settings[k].Label) + " "
		}
	}
	if len(settings) == 1 {
		names[0] = settings[0].Kernel
	}
	return names
}
