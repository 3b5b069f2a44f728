package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/internal/files/atomicfile"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// sharedFlags mean the same in every command that has them.
type sharedFlags struct {
	output, page string // -o and --report
	values       string
	table        graphio.Options // of a file with a column of nodes
	exact        bool
	holdout      float64
	trials       int
	width        report.Width
}

// kernelFlags choose the kernel.
var kernelFlags = []string{"sigma", "rho", "kernel", "raw-weights"}

// estimatorFlags defines the flags of a kernel and an estimator. A command that delivers numbers starts from
// qgrf.DefaultWalks, and one that judges the paper's settings from qgrf.PaperWalks.
func estimatorFlags(cmd *cobra.Command, walks qgrf.Walks) *qgrfflag.Estimator {
	e := qgrfflag.New(qgrf.DefaultKernel(), walks)
	e.BindKernel(cmd.Flags())
	e.BindWalks(cmd.Flags())
	return e
}

func (a *app) bindOutput(cmd *cobra.Command, help string) {
	cmd.Flags().StringVarP(&a.output, "output", "o", "", help)
}

func (a *app) bindReport(cmd *cobra.Command, more string) {
	cmd.Flags().StringVar(&a.page, "report", "", "also write an HTML page to `FILE`"+more)
}

func (a *app) bindTrials(cmd *cobra.Command, more string) {
	a.trials = study.Auto
	cmd.Flags().Func("trials", "measure the error over `N` trials"+more+" (default as many as fit in some seconds)", func(text string) (err error) {
		if a.trials, err = strconv.Atoi(text); err != nil || a.trials < 0 {
			return errors.New("it must be at least 0")
		}
		return nil
	})
}

func (a *app) bindWidth(cmd *cobra.Command) {
	cmd.Flags().Func("width", "draw figures for `N` columns of a paper: 1 is 3.25 inches wide, and 2 is 6.75", func(text string) error {
		a.width = map[string]report.Width{"1": report.OneColumn, "2": report.TwoColumns}[text]
		if a.width == 0 {
			return errors.New("it must be 1 or 2")
		}
		return nil
	})
}

// checkShared checks the flags that several commands have, and the files that they name.
func (a *app) checkShared(set *pflag.FlagSet, args []string) error {
	paths := func(flags ...string) (all []string) {
		for _, name := range flags {
			path, _ := set.GetString(name) // It is empty if the command lacks the flag.
			all = append(all, path)
		}
		return all
	}
	a.inputs = slices.Concat(args, paths("values", "test", "nodes", "against", "mean"))
	stdin := slices.Index(a.inputs, "-")
	target, _ := set.GetFloat64("error")
	switch {
	case a.threads < 0:
		return usage(fmt.Errorf("--threads is %d, and must be at least 1, or 0 for every core", a.threads))
	case a.given("error") && !(target >= 1e-24 && target <= math.MaxFloat64):
		return usage(fmt.Errorf("--error is %v, and must be finite and at least 1e-24", target))
	case !(a.holdout >= 0 && a.holdout < 1):
		return usage(fmt.Errorf("--holdout is %v, and must be in [0, 1)", a.holdout))
	case stdin >= 0 && slices.Contains(a.inputs[stdin+1:], "-"):
		return usage(errors.New("two inputs cannot both come from standard input"))
	}
	invalid := cmp.Or(a.catalog.Options.Validate(), a.table.Validate())
	return cmp.Or(usage(invalid), a.checkOutputs(paths("output", "report", "plot", "matrices", "leaderboard")...))
}

// checkOutputs refuses outputs that cannot be written, or would replace an input, each other or the file to which the
// shell sends standard output. That of -o takes the place of standard output instead.
func (a *app) checkOutputs(outputs ...string) error {
	outputs = slices.DeleteFunc(slices.Clone(outputs), func(path string) bool { return path == "" || path == "-" })
	for _, path := range outputs {
		to, err := os.Stat(path)
		replaces := func(input string) bool { return atomicfile.ExistAsOne(input, path) }
		if err == nil && to.Mode().IsRegular() && slices.ContainsFunc(a.inputs, replaces) {
			return usage(fmt.Errorf("the output %s would replace the input", path))
		}
		if a.isStdout(path) && !atomicfile.IsStream(path) && path != a.output {
			return usage(fmt.Errorf("the output %s is also standard output, so one of the two would be lost", path))
		}
		if err := atomicfile.Check(path); err != nil {
			return err
		}
	}
	return usage(atomicfile.CheckDistinct(outputs...))
}

// addCompletions offers the values of flags. A GRAPH is left to the shell, which
// completes files only if it is offered nothing else.
func addCompletions(root *cobra.Command) {
	flagValues := qgrfflag.Values()
	flagValues["method"] = []string{"fresh", "reuse", "direct"}
	flagValues["start"] = []string{"spectral", "random"}
	for _, cmd := range root.Commands() {
		for name, values := range flagValues {
			// It is an error for a command that lacks the flag, which is fine.
			_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
		}
	}
}
