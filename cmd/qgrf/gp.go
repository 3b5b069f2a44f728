package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/qgrf/gp"
)

func (a *app) gp() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "gp GRAPH --values FILE",
		Short: "Predict values or classes, with uncertainty, by a Gaussian process",
		Long: `Fit a Gaussian process to the known nodes, and write a prediction for every node as CSV.
A column of numbers gets a mean and the standard deviation of a new observation. A
column of text gets a class and its probability.

Each column's prediction is averaged over the kernel's scale, the amplitude and the noise,
unless they are given. Values come from a table, from a node attribute, or from a mesh's
normals, of which 5% are then held out.

The process is the exact one. A flag for the estimator gives the process of random
features instead, of which those of --size are the most accurate.`,
		Example: "  qgrf gp karate --attribute gt --holdout 0.5 -o sides.csv\n" +
			"  printf 'node,height\\n0,1\\n33,5\\n' | qgrf gp karate --values - --sigma 3 --noise 0.1",
	}
	var options gp.Options
	set := cmd.Flags()
	attribute := set.String("attribute", "", "take the known values from this node `ATTRIBUTE`")
	classes := set.Bool("classes", false, "take the values for classes, even if they are numbers")
	test := set.String("test", "", "score the prediction on the values in this `FILE`")
	set.Float64Var(&a.holdout, "holdout", 0, "or hide this `SHARE` of the known nodes, and score those")
	a.bindReport(cmd, ", about the held-out nodes")
	set.Float64Var(&options.Amplitude, "amplitude", 0, "the signal's standard deviation `A` (default fitted)")
	set.Float64Var(&options.Noise, "noise", 0, "the noise's standard deviation `S` (default fitted)")
	set.BoolVar(&options.RawDiagonal, "raw-diagonal", false, "do not scale the kernel to a diagonal of 1")
	a.bindApplication(cmd)
	estimator := estimatorFlags(cmd, qgrf.DefaultWalks())
	estimator.BindSize(set)
	a.bindValues(cmd, "the known values: a `FILE` with a column of nodes, and columns of numbers or one of text")
	set.Lookup("exact").Usage = "the exact process, with ten times the effort before anything is sampled"
	set.Lookup("sigma").Usage += "; without it, it is fitted"
	set.Lookup("sigma").DefValue = "0"
	cmd.PreRunE = func(*cobra.Command, []string) error {
		switch {
		case a.holdout > 0 && *test != "":
			return usage(errors.New("--test and --holdout are two ways to score; give one"))
		case a.values != "" && *attribute != "":
			return usage(errors.New("--values and --attribute are two sources of values; give one"))
		case a.given("amplitude") && options.Amplitude == 0, a.given("noise") && options.Noise == 0:
			return usage(errors.New("--amplitude and --noise must be positive; for next to no noise, give a small one"))
		}
		return usage(options.Validate())
	}
	return a.onGraph(cmd, estimator, func(ctx context.Context, in input) error {
		d, err := a.knownValues(ctx, in, labelledReader(*classes), *attribute, *classes, "--values FILE or --attribute NAME")
		if err == nil && *test != "" {
			err = a.addTest(ctx, *test, in.Graph, &d)
		}
		if err != nil {
			return err
		}
		if a.page != "" && d.test == nil {
			return usage(errors.New("--report shows held-out nodes, so it needs --test or --holdout"))
		}

		options.FixedKernel, options.Thorough, options.Progress = in.ScaleGiven, a.exact, a.progress
		if !a.exact {
			options.Estimator = in.Given
		}
		labels := study.Labels{Values: d.Columns, Classes: d.Classes, Train: d.train, Test: d.test}
		result, err := study.Predict(ctx, in.Problem, labels, options)
		if err != nil {
			return err
		}
		return a.deliverProcess(ctx, in, d, result)
	})
}

func (a *app) deliverProcess(ctx context.Context, in input, d split, r *study.Prediction) error {
	g, post := in.Graph, r.Posterior
	if len(post.Unlinked) > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("nodes in a component with no known value, given the prior: %d, such as %q",
			len(post.Unlinked), g.Label(post.Unlinked[0])))
	}
	a.tell("note", r.Notes...)
	a.tell("warning", r.Warnings...)
	result := &struct {
		nodeTable
		*study.Prediction
		Classes []string `json:"classes,omitempty"` // by node, if no file has them
	}{Prediction: r}
	if c := r.Classification; c != nil {
		class := func(i int) string { return c.Classes[c.Class[i]] }
		result.nodeTable = newNodeTable(g, []string{d.Names[0] + "_probability"}, [][]float64{c.Probability})
		result.words = &textColumn{d.Names[0], 1, class}
		inJSON := a.json && a.printsOutput()
		for i := 0; inJSON && i < g.NumNodes(); i++ {
			result.Classes = append(result.Classes, class(i))
		}
	} else {
		var names []string
		var columns [][]float64
		for c, name := range d.Names {
			names, columns = append(names, name, name+"_sd"), append(columns, post.Mean[c], post.SD[c])
		}
		result.nodeTable = newNodeTable(g, names, columns)
	}
	switch {
	case post.KernelError > 0:
		result.SamplingError = &apps.SamplingError{
			Relative: new(math.Sqrt(post.KernelError)),
			Measure:  "the distance of the features' kernel from the exact one, over the norm of that",
		}
	case r.Route == apps.Sampled:
		result.SamplingError = &apps.SamplingError{
			Relative: new(math.Sqrt(post.FeatureError)),
			Measure:  "the distance of a row of the features from the exact one, over the norm of that",
		}
	case !a.exact || post.ScaleError > 0:
		result.SamplingError = &apps.SamplingError{
			Relative: &post.ScaleError,
			Measure:  "the relative error of a typical node's amplitude, from scaling the kernel to a diagonal of 1",
		}
	}
	page := report.Process(in.name, d.Names, r)
	if err := a.writePage(ctx, page); err != nil {
		return err
	}
	return a.deliver(ctx, &result.nodeTable, result, page.Sections[0].Text())
}
