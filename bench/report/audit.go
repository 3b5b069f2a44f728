package report

import (
	"fmt"

	"github.com/graphrf/qgrf/bench/audit"
)

// Audit returns the report on an audit of samples for the named graph.
func Audit(name string, r *audit.Report) Page {
	verdict := Section{Lead: []string{fmt.Sprintf("Verdict: %s, since %s.", r.Verdict, r.Reason)}}
	for k, cause := range r.Causes {
		detail := r.Details[k]
		if cause != audit.Parameter && cause != audit.Scale { // Those end in flags, which a full stop would spoil.
			detail += "."
		}
		verdict.Lead = append(verdict.Lead, fmt.Sprintf("Likely cause, %s: %s", cause, detail))
	}
	if r.SmallestBias != nil {
		verdict.Notes = []string{fmt.Sprintf("These samples could show a constant factor of 1 ± %.2g. "+
			"A correct sampler is called biased in under 1 audit in %.0f, "+
			"if its samples are independent, its means are near normal once skew is allowed for, "+
			"and its walks halt about as the flags say.", *r.SmallestBias, 1/r.FalseAlarm)}
	}
	page := Page{
		Title:    name + ": audit",
		Facts:    []string{fmt.Sprintf("%d samples of the %s, for %s", r.Samples, r.Of, r.Kernel)},
		Sections: []Section{verdict, biasSection(r.ByHop)},
	}
	errors := Section{Title: "Error", Notes: r.Notes, Table: [][]string{
		{"", "relative squared error"},
		{"kernel, measured", withError("%.4g", r.RelMSE, r.RelMSEStdErr)},
		{"kernel, exact for iid walks", optional("%.4g", r.Exact.IID)},
		{"kernel, exact for antithetic walks", optional("%.4g", r.Exact.Antithetic)},
	}}
	if r.Floor != nil {
		errors.Table = append(errors.Table, []string{"features, measured", withError("%.4g", r.FeatureError, r.FeatureErrorStdErr)},
			[]string{fmt.Sprintf("features, the floor for %.3g entries a row", r.Entries), optional("%.4g", r.Floor)})
	}
	page.Sections = append(page.Sections, errors)
	return page
}

func biasSection(parts []audit.Bias) Section {
	s := Section{Title: "Relative bias by hop distance", Table: [][]string{{"hop distance", "bias", "smallest visible", ""}}}
	for _, b := range parts {
		remark := b.Reason
		if b.Significant {
			remark = "biased"
		}
		s.Table = append(s.Table, []string{b.Part, withError("%+.2g", b.Bias, b.StdErr), optional("%.2g", b.Smallest), remark})
	}
	return s
}
