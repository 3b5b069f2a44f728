package study_test

import (
	"bytes"
	"cmp"
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/gp"
)

var splits = flag.Int("splits", 0, "also set gp beside the exact process, on this many random splits of each labelled graph")

func labelled(t *testing.T, name string) (qgrf.Problem, study.Labels) {
	t.Helper()
	path := filepath.Join(tu.Data(t), "labelled", name)
	g := tu.Must(graphio.ReadFile(path+".edges", graphio.Options{})).Graph
	read := func(part string) *graphio.Values {
		return tu.Must(graphio.ReadLabelled(bytes.NewReader(tu.Must(os.ReadFile(path+part))), part, g, graphio.Options{}, false))
	}
	train, test := read("-train.csv"), read("-test.csv")
	l := study.Labels{Values: train.Columns, Classes: train.Classes, Train: train.Known}
	for i, held := range test.Known {
		if held && l.Classes != nil {
			l.Test, l.Classes[i] = append(l.Test, i), test.Classes[i]
		} else if held {
			l.Test, l.Values[0][i] = append(l.Test, i), test.Columns[0][i]
		}
	}
	return qgrf.Problem{Graph: g, Kernel: qgrf.DefaultKernel(), Seed: 1}, l
}

// TestTrafficAndCitations holds the published splits to near the exact processes' scores.
func TestTrafficAndCitations(t *testing.T) {
	if testing.Short() {
		t.Skip("takes some seconds")
	}
	for _, name := range []string{"pems", "cora", "pubmed"} {
		p, l := labelled(t, name)
		r := tu.Must(study.Predict(t.Context(), p, l, gp.Options{}))
		if name == "pems" && (*r.RMSE > 11.7 || *r.Coverage < 0.9) || name != "pems" && *r.Accuracy < 0.71 {
			t.Error(report.Process(name, nil, r).Text())
		}
	}
}

func TestOtherSplits(t *testing.T) {
	if *splits == 0 {
		t.Skip("takes minutes: give -splits 10")
	}
	for _, name := range []string{"pems", "cora", "pubmed"} {
		t.Run(name, func(t *testing.T) {
			p, l := labelled(t, name)
			all, held := slices.Clone(l.Test), len(l.Test)
			for i, is := range l.Train {
				if is {
					all = append(all, i)
				}
			}
			var means [2]float64
			for split := range uint64(*splits) {
				rand.New(rand.NewPCG(split, 0)).Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
				for k, i := range all {
					l.Train[i] = k >= held
				}
				l.Test, p.Seed = all[:held], split
				for k, o := range []gp.Options{{Estimator: qgrf.Thinned{Work: 4000}}, {}} {
					r := tu.Must(study.Predict(t.Context(), p, l, o))
					t.Logf("split %d, exact %t: %s scores %.4g", split, k == 1, r.Kernel, *cmp.Or(r.Accuracy, r.RMSE))
					means[k] += *cmp.Or(r.Accuracy, r.RMSE) / float64(*splits)
				}
			}
			t.Logf("the mean score is %.4g, and %.4g with the exact kernel", means[0], means[1])
			tu.Near(t, "the mean score", means[0], means[1], 0.03)
		})
	}
}

// TestBaselinesOfClasses has a path in four stretches, of which the commonest class has two of the five test nodes.
func TestBaselinesOfClasses(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("path:100"), Kernel: qgrf.Laplacian(3.5, 2)}
	l := study.Labels{Test: []int{10, 30, 50, 70, 90}}
	for i := range 100 {
		l.Classes = append(l.Classes, []string{"a", "a", "b", "c", "d"}[i/20])
		l.Train = append(l.Train, !slices.Contains(l.Test, i))
	}
	r := tu.Must(study.Predict(t.Context(), p, l, gp.Options{FixedKernel: true}))
	if *r.Baselines.Mean != 0.4 || *r.Baselines.Regress != 1 || *r.Accuracy != 1 {
		t.Errorf("the scores are %v, %v and %v", *r.Baselines.Mean, *r.Baselines.Regress, *r.Accuracy)
	}
}
