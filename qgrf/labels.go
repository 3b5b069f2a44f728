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
	for k, e := range estimators {
		if e != nil {
			labels[k] = e.Name()
		}
	}
	for _, detail := range []func(Estimator) string{countDetail, haltDetail, fieldsDetail} {
		details := make([]string, len(labels))
		for k, e := range estimators {
			details[k] = detail(e)
		}
		before := slices.Clone(labels)
		for k := range labels {
			for other := range labels {
				if before[other] == before[k] && details[other] != details[k] {
					labels[k] = before[k] + details[k]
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

func countDetail(e Estimator) string {
	if count := Describe(e).Walks; count > 0 {
		return fmt.Sprint("+m", count)
	}
	return ""
}

func haltDetail(e Estimator) string {
	if halt := Describe(e).Halt; halt > 0 {
		return fmt.Sprint("+p", halt)
	}
	return ""
}

// fieldsDetail shows the fields of a user's estimator, if they are short and the same in every run.
func fieldsDetail(e Estimator) string {
	const longest = 24
	if Describe(e).Custom == "" {
		return ""
	}
	fields := strings.TrimPrefix(fmt.Sprint(e), "&")
	if len(fields) > longest || strings.Contains(fields, "0x") {
		return ""
	}
	return "(" + strings.Join(strings.Fields(strings.Trim(fields, "{}")), ",") + ")"
}
