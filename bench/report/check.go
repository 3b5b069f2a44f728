package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Check returns the report on the named graph.
func Check(name string, r *study.Report) Page {
	page := Page{
		Title:    fmt.Sprintf("%s: %d nodes, %d edges", name, r.Graph.Nodes, r.Graph.Edges),
		Facts:    []string{describe(r.Parameters, r.Estimator), radii(r)},
		Sections: []Section{{Title: "Verdict: " + string(r.Verdict), Lead: verdictLead(r)}, errorSection(r)},
	}
	if r.Matrices != nil && r.CouplesOnlyLengths() {
		page.Sections = append(page.Sections, matrixSection(r))
	}
	if len(r.Pairs) > 0 {
		s := Section{Title: "Entries", Table: [][]string{{"a", "b", "kernel", "variance, " + r.Baseline, "variance, " + r.Estimator}}}
		for _, e := range r.Pairs {
			s.Table = append(s.Table, []string{
				e.A,
				e.B,
				fmt.Sprintf("%.6g", e.Kernel),
				optional("%.6g", e.VarianceIID),
				optional("%.6g", e.VarianceCoupled),
			})
		}
		page.Sections = append(page.Sections, s)
	}
	var notes []string
	for _, note := range r.Notes {
		besideThePoint := !r.CouplesOnlyLengths() && strings.HasPrefix(note, study.NoMatrices)
		if !besideThePoint && note != study.WorseThanNone { // That one stands beside the verdict.
			notes = append(notes, sentence(note))
		}
	}
	if notes != nil {
		page.Sections = append(page.Sections, Section{Notes: notes})
	}
	return page
}

// verdictLead gives the reason for the verdict. A verdict is about two estimators, so it adds if neither is of use.
func verdictLead(r *study.Report) []string {
	lead := []string{sentence(r.Reason)}
	if r.WorseThanNone() {
		lead = append(lead, fmt.Sprintf("But this estimate is worse than none: its relative squared error is %.3g, and a matrix of zeros has 1.",
			r.RelMSE.Coupled.Best().Value))
	}
	return lead
}

// radii gives those of rho(U), rho(Q) and c that bear on the estimator.
func radii(r *study.Report) string {
	text := fmt.Sprintf("rho(U) = %.4g", r.RhoU)
	if r.IsWalks() {
		text += fmt.Sprintf(", rho(Q) = %.4g", r.RhoLoad)
	}
	if r.C != nil && r.CouplesOnlyLengths() {
		text += fmt.Sprintf(", c = %.4g", *r.C)
	}
	return text
}

func describe(p qgrf.Parameters, estimator string) string {
	if p.Walks == 0 {
		return fmt.Sprintf("kernel %s, %s, seed %d", p.Kernel, estimator, p.Seed)
	}
	if p.Law != "" {
		return fmt.Sprintf("kernel %s, %d walks, %s, %s steps, seed %d", p.Kernel, p.Walks, estimator, p.Transition, p.Seed)
	}
	return fmt.Sprintf("kernel %s, %d walks, p = %s, %s, %s steps, seed %d",
		p.Kernel, p.Walks, halt(p.Halt), estimator, p.Transition, p.Seed)
}

// halt spells a halting probability, which is 0 for a law matched to the kernel.
func halt(p float64) string {
	if p == 0 {
		return "auto"
	}
	return fmt.Sprint(p)
}

// sentence capitalises one of our own messages, which start in ASCII.
func sentence(text string) string {
	if text != "" && text[0] >= 'a' && text[0] <= 'z' {
		text = string(text[0]-'a'+'A') + text[1:]
	}
	return text + "."
}

// theoryCell shows an exact error, or a bound on it.
func theoryCell(f study.Accuracy, finite bool) string {
	switch {
	case !finite:
		return "infinite"
	case f.AtMost != nil:
		return "at most " + withError("%.5e", f.AtMost, f.AtMostStdErr)
	}
	return withError("%.5e", f.Exact, f.ExactStdErr)
}

// agreementCell says whether the measured error is consistent with theory.
func agreementCell(f study.Accuracy) string {
	switch {
	case f.Agrees != nil && *f.Agrees:
		return "agrees"
	case f.Agrees != nil:
		return "DISAGREES"
	case f.Reason != "":
		return "cannot tell"
	}
	return "-"
}

// savingNotes say how much of the baseline's error is saved, and how much could be.
func savingNotes(r *study.Report) (notes []string) {
	iid, own := r.RelMSE.IID, r.RelMSE.Coupled
	if r.Saving != nil {
		how := ""
		if own.Exact == nil {
			how = ", measured"
		}
		notes = append(notes, fmt.Sprintf("Saving: %s of the squared error%s.", share(r.Saving, r.SavingStdErr), how))
	}
	if steps := r.Work.Coupled.Steps; steps != nil && !r.IsWalks() {
		notes = append(notes, fmt.Sprintf("Work: %s steps for each node, on each side.", withError("%.4g", steps, r.Work.Coupled.StdErr)))
	}
	if r.BiasTest != nil {
		notes = append(notes, fmt.Sprintf("The test for bias says %s: %s.", r.BiasTest.Verdict, r.BiasTest.Reason))
	}
	if own.AtMost != nil && iid.Exact != nil && *iid.Exact > 0 {
		least := 1 - *own.AtMost / *iid.Exact
		notes = append(notes, fmt.Sprintf("The bound counts only the first step's repelling, which alone saves %s.", percent(&least)))
	}
	if r.Ceiling != nil && r.CouplesOnlyLengths() {
		notes = append(notes, fmt.Sprintf("Ceiling: no coupling of lengths alone could save more than %s.",
			share(r.Ceiling, r.CeilingStdErr)))
	}
	if r.ReturnProbability != nil && r.Saving != nil && r.Verdict != theory.Equal {
		notes = append(notes, whyNote(r))
	}
	return notes
}

// whyNote says what it is about the graph that decides the saving.
func whyNote(r *study.Report) string {
	const near = 0.01 // The law then gives the saving to a point.
	text := fmt.Sprintf("Why: a walk is back after two steps with probability %.3g.", *r.ReturnProbability)
	switch law := r.ShortRangeSaving; {
	case law == nil:
		return text + " These walks save only on later steps, so all the graph's eigenvalues count."
	case math.Abs(*law-*r.Saving) <= near:
		return text + fmt.Sprintf(" At short range that alone decides the saving, and gives %s.", percent(law))
	default:
		return text + fmt.Sprintf(" At short range that would give a saving of %s. At this range all the graph's eigenvalues count.", percent(law))
	}
}

func errorSection(r *study.Report) Section {
	s := Section{Title: "Relative mean squared error", Table: [][]string{{"estimator", "exact", "measured", "sampling"}}}
	var reasons []string
	disagrees := false
	names := []string{r.Baseline, r.Estimator}
	for k, f := range []study.Accuracy{r.RelMSE.IID, r.RelMSE.Coupled} {
		if note := sentence("sampling: " + f.Reason); f.Reason != "" && !slices.Contains(reasons, note) {
			reasons = append(reasons, note)
		}
		if f.Agrees != nil && !*f.Agrees {
			disagrees = true
		}
		s.Table = append(s.Table, []string{
			names[k],
			theoryCell(f, r.FiniteVariance),
			withError("%.3e", f.Measured, f.StdErr),
			agreementCell(f),
		})
	}
	s.Notes = savingNotes(r)
	s.Notes = append(s.Notes, reasons...)
	if r.Trials > 0 {
		s.Table[0][2] = fmt.Sprintf("measured, %d trials", r.Trials)
	}
	if r.RelMSE.IID.ExactStdErr != nil {
		s.Table[0][1] = "theory, estimated"
		s.Notes = append(s.Notes, "The graph is too large to sum all of the closed form, "+
			"so theory is an estimate from random vectors.")
	}
	if disagrees {
		s.Notes = append(s.Notes, "A measurement is far from theory, as happens to a correct sampler in under 1 run in 10,000.")
	}
	return s
}

func matrixSection(r *study.Report) Section {
	s := Section{
		Title: "The paper's matrices, as printed",
		Table: [][]string{{"matrix", "least eigenvalue", "greatest", "negative semidefinite"}},
	}
	for _, term := range []theory.Term{theory.E, theory.F, theory.J} {
		m, answer := r.Matrices[term], "undecided"
		if m.NegativeSemidefinite != nil {
			answer = map[bool]string{true: "yes", false: "no"}[*m.NegativeSemidefinite]
		}
		s.Table = append(s.Table, []string{string(term), fmt.Sprintf("%.3g", m.MinEig), fmt.Sprintf("%.3g", m.MaxEig), answer})
		if answer == "undecided" {
			s.Notes = append(s.Notes, fmt.Sprintf("%s is undecided: %s.", term, m.Reason))
		}
	}
	if j := r.Matrices[theory.J]; j.Witness != nil && (r.Verdict == theory.Guaranteed || r.Verdict == theory.Holds) {
		s.Notes = append(s.Notes, "J is indefinite on every graph with an edge, "+
			"and that does not overturn the verdict: the paper asks for "+
			"a negative form on all vectors, but a variance involves only particular ones, summed with the other terms.")
	}
	return s
}
