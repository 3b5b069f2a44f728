package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/files/atomicfile"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/qgrf/gp"
)

type gpFlags struct {
	nodeFlags
	attribute, test, report string
	share                   float64
	classes                 bool
	options                 gp.Options
}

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
	var f gpFlags
	set := cmd.Flags()
	set.StringVar(&f.attribute, "attribute", "", "take the known values from this node `ATTRIBUTE`")
	set.BoolVar(&f.classes, "classes", false, "take the values for classes, even if they are numbers")
	set.StringVar(&f.test, "test", "", "score the prediction on the values in this `FILE`")
	set.Float64Var(&f.share, "holdout", 0, "or hide this `SHARE` of the known nodes, and score those")
	set.StringVar(&f.report, "report", "", "also write an HTML page on those nodes to `FILE`")
	set.Float64Var(&f.options.Amplitude, "amplitude", 0, "the signal's standard deviation `A` (default fitted)")
	set.Float64Var(&f.options.Noise, "noise", 0, "the noise's standard deviation `S` (default fitted)")
	set.BoolVar(&f.options.RawDiagonal, "raw-diagonal", false, "do not scale the kernel to a diagonal of 1")
	f.bind(cmd)
	estimator := estimatorFlags(cmd, qgrf.DefaultWalks())
	estimator.BindSize(set)
	f.bindValues(cmd, "the known values: a `FILE` with a column of nodes, and columns of numbers or one of text")
	set.Lookup("exact").Usage = "the exact process, with ten times the effort before anything is sampled"
	set.Lookup("sigma").Usage += "; without it, it is fitted"
	set.Lookup("sigma").DefValue = "0"
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := f.check(cmd, args[0]); err != nil {
			return err
		}
		loaded, choice, err := a.prepare(cmd, estimator, args[0], f.output, f.report)
		if err != nil {
			return err
		}
		ctx := cmd.Context()
		d, err := a.gpData(ctx, &f, loaded, cmd.Flags().Changed("holdout"))
		if err != nil {
			return err
		}
		if f.report != "" && d.test == nil {
			return usage(errors.New("--report shows held-out nodes, so it needs --test or --holdout"))
		}
		f.options.FixedKernel, f.options.Thorough, f.options.Progress = choice.ScaleGiven, f.exact, a.progress
		if !f.exact {
			f.options.Estimator = choice.Given
		}
		result, err := study.Predict(ctx, choice.Problem, study.Labels{
			Values:  d.Columns,
			Classes: d.Classes,
			Train:   d.train,
			Test:    d.test,
		}, f.options)
		if err != nil {
			return err
		}
		return a.deliverProcess(ctx, &f, args[0], loaded.Graph, d, result)
	}
	return a.graphCommand(cmd)
}

func (f *gpFlags) check(cmd *cobra.Command, graph string) error {
	given := cmd.Flags().Changed
	switch inRange := f.share >= 0 && f.share < 1; {
	case !inRange:
		return usage(fmt.Errorf("--holdout is %v, and must be in [0, 1)", f.share))
	case f.share > 0 && f.test != "":
		return usage(errors.New("--test and --holdout are two ways to score; give one"))
	case f.values != "" && f.attribute != "":
		return usage(errors.New("--values and --attribute are two sources of values; give one"))
	case given("amplitude") && f.options.Amplitude == 0, given("noise") && f.options.Noise == 0:
		return usage(errors.New("--amplitude and --noise must be positive; for next to no noise, give a small one"))
	}
	return cmp.Or(usage(f.options.Validate()), checkInputs(f.table, []string{graph, f.values, f.test}, f.output, f.report))
}

func (a *app) deliverProcess(ctx context.Context, f *gpFlags, name string, g *graphs.Graph, d *gpData, r *study.Prediction) error {
	post := r.Posterior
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
		inJSON := a.json && (f.output == "" || f.output == "-")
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
	case !f.exact || post.ScaleError > 0:
		result.SamplingError = &apps.SamplingError{
			Relative: &post.ScaleError,
			Measure:  "the relative error of a typical node's amplitude, from scaling the kernel to a diagonal of 1",
		}
	}
	page := report.Process(name, d.Names, r)
	if f.report != "" {
		if err := atomicfile.Write(ctx, atomicfile.File{Path: f.report, Write: spelled(page.WriteHTML)}); err != nil {
			return err
		}
	}
	return a.deliver(ctx, f.output, &result.nodeTable, result, page.Sections[0].Text())
}
