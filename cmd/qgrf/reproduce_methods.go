package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/bench/paper"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// methodFlags are the flags of reproduce that depart from the paper.
type methodFlags struct {
	estimator *qgrfflag.Estimator
	listed    []string
	start     string
}

func bindMethods(cmd *cobra.Command) *methodFlags {
	f := &methodFlags{estimator: estimatorFlags(cmd, qgrf.PaperWalks())}
	cmd.Flags().StringSliceVar(&f.listed, "estimators", nil, "also these `ESTIMATORS`, with commas between, by their names in \"qgrf compare\"")
	cmd.Flags().StringVar(&f.start, "start", paper.Starts()[0].Name, "the `START` of k-means: spectral or random")
	return f
}

// apply sets the options that the flags choose.
func (f *methodFlags) apply(cmd *cobra.Command, opts *paper.Options) error {
	given := cmd.Flags().Changed
	choice, err := f.estimator.Choice(given, opts.Seed, opts.Threads)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(kernelFlags, given) {
		opts.Kernel = choice.Problem.Kernel
	}
	if choice.Given != nil {
		opts.Methods = append(opts.Methods, methodOf(qgrf.Describe(choice.Estimator), given("walks")))
	}
	for _, name := range f.listed {
		method, err := listedMethod(name)
		if err != nil {
			return err
		}
		opts.Methods = append(opts.Methods, method)
	}
	opts.Start, err = startNamed(f.start)
	return err
}

// methodOf returns the estimator of some valid parameters, with each experiment's number of walks unless it keeps its own.
func methodOf(p qgrf.Parameters, keepsWalks bool) paper.Method {
	return paper.Method{With: func(m int) qgrf.Estimator {
		if keepsWalks {
			m = p.Walks
		}
		e, _ := p.WithWalks(m).Estimator() // The paper's numbers of walks are all in range.
		return e
	}}
}

// listedMethod returns one of qgrf.Estimators. Those whose names end in a size are named without it,
// since it follows the number of walks.
func listedMethod(name string) (paper.Method, error) {
	lineup := func(m int) []qgrf.Estimator { return qgrf.Estimators(qgrf.Problem{}, qgrf.Walks{Halt: 0.5, Count: m}) }
	var names []string
	for k, e := range lineup(1) {
		listed := e.Name()
		if listed != lineup(2)[k].Name() {
			listed = strings.TrimRight(listed, "0123456789")
		}
		if listed == name {
			return paper.Method{Name: name, With: func(m int) qgrf.Estimator { return lineup(m)[k] }}, nil
		}
		names = append(names, listed)
	}
	return paper.Method{}, fmt.Errorf("--estimators has %q; the estimators are %s", name, strings.Join(names, ", "))
}

func startNamed(name string) (paper.Start, error) {
	for _, start := range paper.Starts() {
		if start.Name == name {
			return start, nil
		}
	}
	return paper.Start{}, fmt.Errorf("--start is %q, and must be spectral or random", name)
}
