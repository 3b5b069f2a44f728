package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/bench/board"
	"github.com/graphrf/qgrf/internal/evidence"
)

// leastShownError keeps a series that is exact to within rounding from stretching the axes.
const leastShownError = 1e-10

// Board returns the leaderboard: each method's error against its work and its time, and tables at one budget.
func Board(b *board.Board) Page {
	v := newBoardView(b)
	page := Page{Title: "Leaderboard", Facts: []string{
		fmt.Sprintf("Problems %s, qgrf %s.", board.Set, strings.Join(v.versions, " and ")),
		"The error is the relative mean squared error of the whole kernel. Work is the edges crossed for each node, on one side of an estimate.",
	}}
	if v.machine != "" {
		page.Facts = append(page.Facts, "Time is from the graph to one product K·x, on one thread of: "+v.machine+".")
	}
	page.Sections = []Section{
		{Title: "Error against work", Figures: []Figure{v.curves("work", func(r board.Result) float64 { return r.Steps })}},
		{Title: "Error against time", Figures: []Figure{v.curves("milliseconds", func(r board.Result) float64 { return 1e3 * v.time(r) })}},
		v.table(fmt.Sprintf("Error at a work of about %d", board.TableBudget), func(r, _ board.Result) string { return errorCell(r) },
			"Each method has its point of most work within that budget. An error with ± is measured, and the others are exact. "+
				"A series is biased, and pays its work again for each vector."),
		v.table("Work at those points", func(r, _ board.Result) string { return fmt.Sprintf("%.0f", r.Steps) }),
		v.table("Milliseconds at those points", func(r, _ board.Result) string { return twoDigits(1e3 * v.time(r)) }),
		v.table("Times less error × time than "+board.Baseline, v.gain, "Times vary by about 30%, so smaller differences mean nothing."),
	}
	if notes := slices.Concat(v.untimed(), byReason(b.LeftOut)); len(notes) > 0 {
		last := Section{Title: "Left out"}
		for _, note := range notes {
			last.Notes = append(last.Notes, note+".")
		}
		page.Sections = append(page.Sections, last)
	}
	return page
}

// byReason gives each reason once, after the first thing that it left out.
func byReason(leftOut []string) (notes []string) {
	var reasons []string
	places := map[string][]string{}
	for _, text := range leftOut {
		place, reason, _ := strings.Cut(text, ": ")
		reasons = withOnce(reasons, reason)
		places[reason] = append(places[reason], place)
	}
	for _, reason := range reasons {
		place := places[reason][0]
		if more := len(places[reason]) - 1; more > 0 {
			place += fmt.Sprintf(", and %d more that the results list", more)
		}
		notes = append(notes, place+": "+reason)
	}
	return notes
}

// boardView has the problems and the methods in the order in which they came.
type boardView struct {
	results           []board.Result
	problems          [][2]string
	methods, versions []string
	machine           string // of the first result that has a time
}

func newBoardView(b *board.Board) *boardView {
	v := &boardView{results: b.Results}
	for _, r := range b.Results {
		v.problems = withOnce(v.problems, [2]string{r.Graph, r.Kernel})
		v.methods, v.versions = withOnce(v.methods, r.Method), withOnce(v.versions, r.Version)
		if r.Time() > 0 {
			v.machine = cmp.Or(v.machine, r.Machine)
		}
	}
	return v
}

func withOnce[T comparable](list []T, value T) []T {
	if slices.Contains(list, value) {
		return list
	}
	return append(list, value)
}

// time returns 0 for a result that cannot be set beside the others' times.
func (v *boardView) time(r board.Result) float64 {
	if r.Machine != v.machine {
		return 0
	}
	return r.Time()
}

func (v *boardView) untimed() (notes []string) {
	for _, r := range v.results {
		if r.Time() == 0 {
			notes = withOnce(notes, "the times of "+r.Method+": its samples were audited, and its work is as its author counts it")
		} else if v.time(r) == 0 {
			notes = withOnce(notes, "the times of "+r.Method+": they are from another machine, "+r.Machine)
		}
	}
	return notes
}

// line returns a method's results on a problem, by rising work.
func (v *boardView) line(problem [2]string, method string) (line []board.Result) {
	for _, r := range v.results {
		if [2]string{r.Graph, r.Kernel} == problem && r.Method == method {
			line = append(line, r)
		}
	}
	slices.SortStableFunc(line, func(a, b board.Result) int { return cmp.Compare(a.Steps, b.Steps) })
	return line
}

var shortKernel = strings.NewReplacer("laplacian:2:", "σ = ", "diffusion:", "diffusion, t = ")

func (v *boardView) curves(axis string, x func(board.Result) float64) Figure {
	var charts []*chart
	for _, problem := range v.problems {
		c := &chart{title: problem[0] + ", " + shortKernel.Replace(problem[1]), x: axis, y: "error", logX: true, logY: true}
		for k, method := range v.methods {
			s := series{name: method, style: k - 1, line: true, marked: true}
			for _, r := range v.line(problem, method) {
				if r.RelMSE >= leastShownError {
					s.points = append(s.points, point{x(r), r.RelMSE, 0})
				}
			}
			c.series = append(c.series, s)
		}
		charts = append(charts, c)
	}
	return figure("leaderboard-"+axis, fmt.Sprintf("Lower and further left is better. Errors below %g are not drawn.", leastShownError), charts...)
}

// atBudget returns a method's result of most work within the tables' budget.
func (v *boardView) atBudget(problem [2]string, method string) (best board.Result, found bool) {
	const leeway = 1.3 // Whole walkers cannot meet a budget exactly.
	for _, r := range v.line(problem, method) {
		if r.Size == fmt.Sprint("budget=", board.TableBudget) && r.Steps <= leeway*board.TableBudget {
			return r, true
		}
		if r.Steps <= leeway*board.TableBudget {
			best, found = r, true
		}
	}
	return best, found
}

func (v *boardView) table(title string, cell func(r, baseline board.Result) string, notes ...string) Section {
	s := Section{Title: title, Table: [][]string{append([]string{"graph", "kernel"}, v.methods...)}, Notes: notes}
	for _, problem := range v.problems {
		row := []string{problem[0], shortKernel.Replace(problem[1])}
		baseline, _ := v.atBudget(problem, board.Baseline)
		for _, method := range v.methods {
			text := "-"
			if r, found := v.atBudget(problem, method); found {
				text = cell(r, baseline)
			}
			row = append(row, text)
		}
		s.Table = append(s.Table, row)
	}
	return s
}

func errorCell(r board.Result) string {
	switch {
	case r.RelMSE < leastShownError:
		return fmt.Sprint("under ", leastShownError)
	case r.StdErr > 0:
		return fmt.Sprintf("%.2g ± %.0f%%", r.RelMSE, max(100*r.StdErr/r.RelMSE, 1))
	}
	return fmt.Sprintf("%.2g", r.RelMSE)
}

func (v *boardView) gain(r, baseline board.Result) string {
	const most = 1e6
	if v.time(r) == 0 || v.time(baseline) == 0 {
		return "-"
	}
	if gain := baseline.RelMSE * baseline.Time() / (r.RelMSE * r.Time()); gain <= most {
		return twoDigits(gain)
	}
	return "over 1e6"
}

// twoDigits shows a positive number with no exponent.
func twoDigits(v float64) string {
	if !(v > 0) {
		return "-"
	}
	rounded := evidence.Rounded(v, 2)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
