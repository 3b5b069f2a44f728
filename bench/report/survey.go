package report

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/bench/survey"
)

// Survey returns the summary of one. In full, it also plots the saving against the return probability, and has the rows.
func Survey(s *survey.Summary, inFull bool) Page {
	verdicts := Section{Title: "Verdicts", Table: [][]string{{"verdict", "rows"}}}
	for _, verdict := range slices.Sorted(maps.Keys(s.Verdicts)) {
		verdicts.Table = append(verdicts.Table, []string{string(verdict), fmt.Sprint(s.Verdicts[verdict])})
	}
	savings := Section{
		Title: "Savings in squared error",
		Table: [][]string{{"kernel", "p", "walks", "estimator", "graphs", "mean", "least", "on", "most", "on"}},
	}
	for _, setting := range s.Settings {
		cells := []string{kernelInWords(setting.Kernel), setting.Halt, fmt.Sprint(setting.Walks), setting.Estimator}
		cells = append(cells, fmt.Sprint(setting.Savings), percent(setting.MeanSaving))
		savings.Table = append(savings.Table, slices.Concat(cells, extremeCells(setting.Least), extremeCells(setting.Most)))
		if setting.Savings == 0 && savings.Notes == nil {
			savings.Notes = []string{"Where no graph has a saving, each row's reason says why."}
		}
	}
	page := Page{Title: fmt.Sprintf("Graphs surveyed: %d", s.Graphs), Sections: []Section{verdicts, savings}}
	if !inFull {
		return page
	}
	addSurveyFigure(&page.Sections[1], s)
	rows := SurveyRows(s.FirstRows)
	if len(s.FirstRows) == survey.MostRows {
		rows.Notes = append(rows.Notes, fmt.Sprintf("Only the first %d rows are shown.", survey.MostRows))
	}
	page.Sections = append(page.Sections, rows)
	return page
}

// SurveyRows returns a table of the few columns that a paper needs. A setting that all rows share is
// in its footnote, and any other has a column.
func SurveyRows(rows []survey.Row) Section {
	var labels []survey.Label
	for _, r := range rows {
		if r.Kernel != "" { // A graph that could not be read has no setting.
			labels = withOnce(labels, r.Label)
		}
	}
	differing, shared := settingParts(labels)
	header := []string{"graph", "nodes", "edges"}
	for _, part := range differing {
		header = append(header, part.name)
	}
	s := Section{Title: "Rows", Footnote: shared, Table: [][]string{append(header, "error, iid", "error, coupled", "saving", "verdict")}}
	count := func(n *int) string {
		if n == nil {
			return "-"
		}
		return fmt.Sprint(*n)
	}
	for _, r := range rows {
		cells := []string{rowName(&r), count(r.Nodes), count(r.Edges)}
		for _, part := range differing {
			cells = append(cells, part.value(r.Label))
		}
		s.Table = append(s.Table, append(cells,
			withError("%.3g", r.RelMSEIID, r.RelMSEIIDStdErr), withError("%.3g", r.RelMSECoupled, r.RelMSECoupledStdErr),
			share(r.Saving, r.SavingStdErr), string(r.Verdict)))
	}
	return s
}

func extremeCells(row *survey.Row) []string {
	if row == nil {
		return []string{"-", "-"}
	}
	return []string{share(row.Saving, row.SavingStdErr), rowName(row)}
}

func rowName(row *survey.Row) string {
	const longest = 60 // A large graph in graph6 has a name of many lines.
	name := shortened(row.Graph, longest)
	if row.GraphSeed != nil {
		name += fmt.Sprint(", seed ", *row.GraphSeed)
	}
	return name
}

// shortened cuts the middle out of a name that has more than so many letters.
func shortened(name string, most int) string {
	letters := []rune(name)
	if len(letters) <= most {
		return name
	}
	return string(letters[:most/2]) + "…" + string(letters[len(letters)-most/2:])
}

// mostNamed is the most graphs whose names leave a figure readable.
const mostNamed = 20

func addSurveyFigure(section *Section, s *survey.Summary) {
	c := &chart{x: "chance that a walk is back after two steps", y: "saving in squared error, %", logX: true}
	var all []float64
	named := map[string]bool{}
	var labels []survey.Label
	for _, setting := range s.Settings {
		labels = append(labels, setting.Label)
	}
	for k, name := range settingNames(labels) {
		marks := series{name: name, style: k, marked: true}
		for _, p := range s.Settings[k].Points {
			const longest = 24
			marks.points = append(marks.points, point{p.ReturnProbability, 100 * p.Saving, 0})
			label := shortened(filepath.Base(p.Graph), longest)
			if k > 0 && named[p.Graph] { // Its marks lie above each other.
				label = ""
			}
			named[p.Graph] = true
			marks.labels = append(marks.labels, label)
			all = append(all, p.ReturnProbability)
		}
		c.series = append(c.series, marks)
	}
	if all == nil {
		section.Notes = append(section.Notes, "There is no plot, since no graph has a saving.")
		return
	}
	for k := 0; s.Graphs > mostNamed && k < len(c.series); k++ {
		c.series[k].labels = nil
	}
	c.series = append(c.series, lawSeries(s.Settings, slices.Min(all), slices.Max(all))...)
	section.Figures = []Figure{figure("survey", surveyCaption(s), c)}
}

// surveyCaption says which graphs have no mark of their own.
func surveyCaption(s *survey.Summary) string {
	caption := "Each mark is a graph at one setting. A black line is the law for short range, which on a weighted graph holds only for natural steps."
	unplotted, thinned := 0, false
	for _, setting := range s.Settings {
		unplotted += s.Graphs - setting.Savings
		thinned = thinned || len(setting.Points) >= survey.MostRows
	}
	if thinned {
		caption += " Of marks that would hide each other, one is shown."
	}
	if unplotted > 0 {
		caption += fmt.Sprintf(" Rows with no saving, and so no mark: %d.", unplotted)
	}
	return caption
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

// settingPart is one thing in which settings can differ. Its prefix comes before its value in a legend.
type settingPart struct {
	name, prefix string
	value        func(survey.Label) string
}

// settingParts returns the parts in which some settings differ, and a description of the rest.
func settingParts(labels []survey.Label) (differing []settingPart, shared string) {
	var same []string
	for _, part := range []settingPart{
		{"kernel", "", func(l survey.Label) string { return kernelInWords(l.Kernel) }},
		{"p", "p = ", func(l survey.Label) string { return l.Halt }},
		{"walks", "m = ", func(l survey.Label) string { return fmt.Sprint(l.Walks) }},
		{"estimator", "", func(l survey.Label) string { return l.Estimator }},
	} {
		if slices.ContainsFunc(labels, func(l survey.Label) bool { return part.value(l) != part.value(labels[0]) }) {
			differing = append(differing, part)
		} else if len(labels) > 0 {
			same = append(same, part.prefix+part.value(labels[0]))
		}
	}
	return differing, strings.Join(same, "; ")
}

// settingNames tells the settings apart by what differs among them. A lone one is named by its kernel.
func settingNames(labels []survey.Label) (names []string) {
	differing, _ := settingParts(labels)
	for _, l := range labels {
		var words []string
		for _, part := range differing {
			words = append(words, part.prefix+part.value(l))
		}
		names = append(names, cmp.Or(strings.Join(words, "; "), kernelInWords(l.Kernel)))
	}
	return names
}
