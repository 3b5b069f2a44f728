package qgrf

import (
	"fmt"
	"slices"
	"strings"
)

// Labels returns a different word for each estimator, for the columns of a table. It is the
// estimator's Name, unless others have that too. Those are told apart by their number of walks,
// their halting probability or their fields, as in antithetic+m4, or else by their order.
func Labels(estimators ...Estimator) []string {
	labels := make([]string, len(estimators))
	details := make([][detailKinds]string, len(estimators))
	for k, e := range estimators {
		if e != nil {
			labels[k] = e.Name()
			details[k] = detailsOf(e)
		}
	}
	for kind := range detailKinds {
		before := slices.Clone(labels)
		for k := range labels {
			for other := range labels {
				if before[other] == before[k] && details[other][kind] != details[k][kind] {
					labels[k] = before[k] + details[k][kind]
				}
			}
		}
	}
	for k, label := range labels {
		for copies := 2; slices.Contains(labels[:k], labels[k]); copies++ {
			labels[k] = fmt.Sprint(label, "~", copies)
		}
	}
	return labels
}

const detailKinds = 3

// detailsOf returns the number of walks, the halting probability, and the fields of a user's estimator. Those are left
// out unless they are short, and the same in every run.
func detailsOf(e Estimator) (details [detailKinds]string) {
	const longest = 24
	p := Describe(e)
	if p.Walks > 0 {
		details[0] = fmt.Sprint("+m", p.Walks)
	}
	if p.Halt > 0 {
		details[1] = fmt.Sprint("+p", p.Halt)
	}
	fields := strings.TrimPrefix(fmt.Sprint(e), "&")
	if p.Custom != "" && len(fields) <= longest && !strings.Contains(fields, "0x") {
		details[2] = "(" + strings.Join(strings.Fields(strings.Trim(fields, "{}")), ",") + ")"
	}
	return details
}
