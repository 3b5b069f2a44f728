package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/bench/board"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// leastShownError is the least that is not mostly rounding.
const leastShownError = 1e-10

// Board returns the leaderboard: each method beside the fair rival at the same work, and tables at one budget.
func Board(b *board.Board) Page {
	v := newBoardView(b)
	page := Page{Title: "Leaderboard", Facts: []string{
		fmt.Sprintf("Problems %s, qgrf %s.", board.Set, strings.Join(v.versions, " and ")),
		"The error is the relative mean squared error of the whole kernel. Work is the edges crossed for each node, on one side of an estimate.",
		"The fair rival, " + board.Baseline + ", is independent walks with their best laws of lengths and steps, at the same work.",
	}}
	if v.machine != "" {
		page.Facts = append(page.Facts, "Time is from the graph to one product K·x, on one thread of: "+v.machine+".")
	}
	if b.Results != nil {
		page.Sections = v.unbiasedSections()
	}
	page.Sections = append(page.Sections, sizedSections(b.Sized, v.time)...)
	if notes := slices.Concat(v.untimed(), byReason(b.LeftOut)); len(notes) > 0 {
		last := Section{Title: "Left out"}
		for _, note := range notes {
			last.Notes = append(last.Notes, note+".")
		}
		page.Sections = append(page.Sections, last)
	}
	return page
}

// unbiasedSections are the first track.
func (v *boardView) unbiasedSections() []Section {
	sections := []Section{
		{Title: "Error × work, over the fair rival's", Figures: []Figure{v.nearRival(), v.overRival()}},
		{Title: "Error × time, over the fair rival's", Figures: []Figure{v.overRivalInTime()}},
		v.table(fmt.Sprintf("Error at a work of %d", board.TableBudget), errorCell,
			"A method has a cell only if it has a point within a quarter of that work, whose error is then scaled by its work. "+
				"An error with ± is measured, and the others are from theory."),
		v.table("Times less error than the fair rival, at the same work", savingCell),
		v.table("Times less error × time than the fair rival", v.gain, "Times vary by about 30%, so smaller differences mean nothing."),
	}
	if v.series != nil {
		sections = append(sections, v.seriesTable())
	}
	return sections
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
	results         []board.Result
	problems        [][2]string
	methods, series []string // the estimators, and the deterministic series
	versions        []string
	machine         string // of the first result that has a time
}

func newBoardView(b *board.Board) *boardView {
	v := &boardView{results: b.Results}
	for _, r := range b.Results {
		v.problems = withOnce(v.problems, [2]string{r.Graph, r.Kernel})
		v.versions = withOnce(v.versions, r.Version)
		if board.IsSeries(r.Method) {
			v.series = withOnce(v.series, r.Method)
		} else {
			v.methods = withOnce(v.methods, r.Method)
		}
		if r.Time() > 0 {
			v.machine = cmp.Or(v.machine, r.Machine)
		}
	}
	if b.Sized != nil {
		v.machine = cmp.Or(v.machine, b.Sized[0].Machine)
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

// atBudget returns a method's result whose work is nearest the tables' budget, if that is near enough to stand for it.
func (v *boardView) atBudget(problem [2]string, method string) (best board.Result, found bool) {
	const leeway = 1.25 // Whole walkers cannot meet a budget exactly.
	least := math.Log(leeway)
	for _, r := range v.line(problem, method) {
		if distance := math.Abs(math.Log(r.Steps / board.TableBudget)); distance <= least {
			best, found, least = r, true, distance
		}
	}
	return best, found
}

func (v *boardView) table(title string, cell func(r board.Result) string, notes ...string) Section {
	s := Section{Title: title, Table: [][]string{append([]string{"graph", "kernel"}, v.methods...)}, Notes: notes}
	for _, problem := range v.problems {
		row := []string{problem[0], kernelInWords(problem[1])}
		for _, method := range v.methods {
			text := "-"
			if r, found := v.atBudget(problem, method); found {
				text = cell(r)
			}
			row = append(row, text)
		}
		s.Table = append(s.Table, row)
	}
	return s
}

// seriesTable has each series at its most work within the tables' budget.
func (v *boardView) seriesTable() Section {
	s := Section{
		Title: "With no randomness",
		Table: [][]string{{"graph", "kernel"}},
		Notes: []string{"A series is biased, and pays its work again for each vector. So it is not ranked with the estimators."},
	}
	for _, method := range v.series {
		s.Table[0] = append(s.Table[0], method+", error", "work", "ms")
	}
	for _, problem := range v.problems {
		row := []string{problem[0], kernelInWords(problem[1])}
		for _, method := range v.series {
			cells := []string{"-", "-", "-"}
			for _, r := range v.line(problem, method) {
				if r.Steps <= board.TableBudget {
					cells = []string{errorText(r.RelMSE, 0), twoDigits(r.Steps), twoDigits(1e3 * v.time(r))}
				}
			}
			row = append(row, cells...)
		}
		s.Table = append(s.Table, row)
	}
	return s
}

func errorText(relMSE, relativeStdErr float64) string {
	switch {
	case relMSE < leastShownError:
		return fmt.Sprint("under ", leastShownError)
	case relativeStdErr > 0:
		return fmt.Sprintf("%.2g ± %.0f%%", relMSE, max(100*relativeStdErr, 1))
	}
	return fmt.Sprintf("%.2g", relMSE)
}

// errorCell takes error × work to be the same at the budget as at the result's own work.
func errorCell(r board.Result) string {
	return errorText(r.RelMSE*r.Steps/board.TableBudget, r.StdErr/r.RelMSE)
}

func savingCell(r board.Result) string { return factorText(r.Rival / r.RelMSE) }

func (v *boardView) gain(r board.Result) string { return factorText(1 / v.overBaselineInTime(r)) }

// overBaselineInTime returns a result's error × time over that of the baseline's point of nearest work, or NaN.
func (v *boardView) overBaselineInTime(r board.Result) float64 {
	line := v.line([2]string{r.Graph, r.Kernel}, board.Baseline)
	if line == nil || v.time(r) == 0 {
		return math.NaN()
	}
	distance := func(b board.Result) float64 { return math.Abs(math.Log(b.Steps / r.Steps)) }
	baseline := slices.MinFunc(line, func(a, b board.Result) int { return cmp.Compare(distance(a), distance(b)) })
	return r.RelMSE * r.Time() / (baseline.RelMSE * v.time(baseline))
}

// factorText shows how many times better something is. Near 1 it has a third digit, so that a few per cent show.
func factorText(factor float64) string {
	const most = 1e6
	switch {
	case factor > most:
		return "over 1e6"
	case factor >= 1 && factor < 10:
		return fmt.Sprintf("%.2f", factor)
	}
	return twoDigits(factor)
}

// twoDigits shows a positive number with no exponent.
func twoDigits(v float64) string {
	if !(v > 0) {
		return "-"
	}
	rounded := evidence.Rounded(v, 2)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
