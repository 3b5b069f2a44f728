package study

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/graphrf/qgrf/qgrf"
)

// Rivals returns the estimators to compare: qgrf.Estimators of base at each number of
// walks, and then own, unless it is among them. If own is built on walks, it too comes at
// each number of walks.
func Rivals(p qgrf.Problem, base qgrf.Walks, own qgrf.Parameters, counts []int) (rivals []qgrf.Estimator, err error) {
	byCount := make([][]qgrf.Estimator, len(counts))
	for k, count := range counts {
		base.Count = count
		resized, err := own.WithWalks(count).Estimator()
		if err = cmp.Or(base.Validate(), err); err != nil {
			return nil, err
		}
		byCount[k] = append(qgrf.Estimators(p, base), resized)
	}
	seen := map[qgrf.Parameters]bool{}
	for k := 0; len(counts) > 0 && k < len(byCount[0]); k++ {
		for _, row := range byCount {
			if key := qgrf.Describe(row[k]); !seen[key] {
				seen[key] = true
				rivals = append(rivals, row[k])
			}
		}
	}
	return rivals, nil
}

// methodNames labels the estimators. Those that differ only in their number of walks share a label,
// since that has a column of its own.
func methodNames(lineup []qgrf.Estimator) []string {
	var kinds []qgrf.Estimator
	kindOf := make([]int, len(lineup))
	for k, e := range lineup {
		kind, notBuiltIn := qgrf.Describe(e).WithWalks(1).Estimator()
		if notBuiltIn != nil {
			kind = e
		}
		kindOf[k] = slices.IndexFunc(kinds, func(other qgrf.Estimator) bool { return reflect.DeepEqual(kind, other) })
		if kindOf[k] < 0 {
			kindOf[k] = len(kinds)
			kinds = append(kinds, kind)
		}
	}
	labels := qgrf.Labels(kinds...)
	names := make([]string, len(lineup))
	for k, kind := range kindOf {
		names[k] = labels[kind]
	}
	return names
}
