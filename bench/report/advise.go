package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/bench/study"
)

// Advise returns the report on advice for the named graph.
func Advise(name string, a *study.Advice) Page {
	s := Section{Table: [][]string{{"estimator", "p", "walks", "work per node", "rel. MSE", "from"}}}
	s.Lead = []string{"Use: " + a.Recommended.Flags}
	for _, note := range a.Notes {
		s.Lead = append(s.Lead, sentence(note))
	}
	choices := slices.Concat([]study.Choice{a.Best}, a.Others, a.Beyond)
	slices.SortStableFunc(choices, func(a, b study.Choice) int { return cmp.Compare(a.Work, b.Work) })
	for _, c := range slices.CompactFunc(choices, func(a, b study.Choice) bool { return a.Parameters == b.Parameters }) {
		p, walks := "-", "-"
		if c.Walks > 0 {
			p = halt(c.Halt)
			walks = fmt.Sprint(c.Walks)
		}
		s.Table = append(s.Table, []string{c.Estimator, p, walks, fmt.Sprintf("%.4g", c.Work), figureOf(study.Cost{RelMSE: c.RelMSE}), source(c.RelMSE)})
	}
	b := a.Recommended
	switch {
	case a.Confirmed != nil:
		verb := map[bool]string{true: "confirms", false: "does NOT confirm"}[*a.Confirmed]
		s.Notes = append(s.Notes, fmt.Sprintf("Sampling %s %s: the measured error is %s.",
			verb, b.Estimator, withError("%.3g", b.RelMSE.Measured, b.RelMSE.StdErr)))
	case b.RelMSE.Reason != "":
		s.Notes = append(s.Notes, fmt.Sprintf("Sampling cannot confirm %s: %s.", b.Estimator, b.RelMSE.Reason))
	}
	const without = "If you need only products K·x and can accept a bias, the %s reaches this error with no walks, " +
		"in %d sparse products."
	switch {
	case a.SeriesOrder != nil && (a.ChebyshevDegree == nil || 2**a.SeriesOrder <= *a.ChebyshevDegree):
		s.Notes = append(s.Notes, fmt.Sprintf(without, fmt.Sprint("power series of order ", *a.SeriesOrder), 2**a.SeriesOrder))
	case a.ChebyshevDegree != nil:
		s.Notes = append(s.Notes, fmt.Sprintf(without, "Chebyshev series", *a.ChebyshevDegree))
	}
	return Page{
		Title:    fmt.Sprintf("%s: relative mean squared error %g for kernel %s", name, a.Target, b.Kernel),
		Sections: []Section{s},
	}
}
