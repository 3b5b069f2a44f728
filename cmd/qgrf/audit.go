package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/graphrf/qgrf/bench/audit"
	"github.com/graphrf/qgrf/bench/board"
	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/internal/files/atomicfile"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// kernelFlags choose the mean that samples are held to.
var kernelFlags = []string{"sigma", "rho", "kernel", "raw-weights"}

type auditFlags struct {
	of, mean, report string
	scale            float64

	// These enter the samples on the leaderboard.
	results, name string
	steps         float64
}

func (a *app) audit() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "audit GRAPH SAMPLES...",
		Short: "Is another implementation's output unbiased, and how good is it?",
		Long: `Test features or kernel estimates from independent runs of any implementation.
SAMPLES are .npy (T × N × N, or N × N), .npz or .mtx files, or folders of them, in
the graph's order of nodes. Give the kernel, and the number of walks and the halting
probability that the runs used. If the samples fit the kernel under another
convention, audit prints the command line that would pass.
The exit status is 3 if they are biased. An inconclusive audit exits with 0, and is no pass.`,
		Example: "  for s in $(seq 40); do qgrf features karate --seed $s -o run$s.npz; done\n" +
			"  qgrf audit karate run*.npz --of features --walks 8 --halt 0.5",
	}
	var f auditFlags
	estimator := estimatorFlags(cmd, qgrf.PaperWalks())
	set := cmd.Flags()
	set.StringVar(&f.of, "of", string(audit.Features), "what the samples estimate: `features|kernel`")
	set.Float64Var(&f.scale, "scale", 1, "the samples are meant to be `C` times the features or the kernel")
	set.StringVar(&f.mean, "mean", "", "in place of a kernel, a `FILE` with the N × N matrix that the samples "+
		"should have as their mean")
	set.StringVar(&f.report, "report", "", "also write an HTML page to `FILE`")
	set.StringVar(&f.results, "leaderboard", "", "also write the samples' line for the leaderboard to `FILE`, if they are consistent")
	set.StringVar(&f.name, "name", "", "with --leaderboard, the method's `NAME`")
	set.Float64Var(&f.steps, "steps", 0, "with --leaderboard, the mean number `W` of edges that a run crosses for each node, on one side")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := f.check(cmd, args); err != nil {
			return err
		}
		_, choice, err := a.prepare(cmd, estimator, args[0], f.report, f.results)
		if err != nil {
			return err
		}
		var entry board.Result
		if f.results != "" {
			if entry, err = board.EntryFor(cmd.Context(), a.catalog, choice.Problem, f.name, f.steps); err != nil {
				return err
			}
		}
		result, err := f.run(cmd, choice, args)
		if err != nil {
			return err
		}
		if err := a.publish(cmd.Context(), result, report.Audit(args[0], result), f.report); err != nil {
			return err
		}
		if result.Verdict == audit.Biased {
			return errVerdict
		}
		if f.results == "" {
			return nil
		}
		if err := entry.SetAudit(result); err != nil {
			return err
		}
		return atomicfile.Write(cmd.Context(), atomicfile.File{Path: f.results, Write: func(w io.Writer) error { return board.Write(w, entry) }})
	}
	a.graphCommand(cmd).Args = func(_ *cobra.Command, args []string) error {
		if len(args) < 2 {
			return usage(errors.New("audit takes a GRAPH and at least one file or folder of SAMPLES"))
		}
		return nil
	}
	return cmd
}

func (f *auditFlags) check(cmd *cobra.Command, args []string) error {
	switch size := math.Abs(f.scale); {
	case f.of != string(audit.Features) && f.of != string(audit.Kernel):
		return usage(fmt.Errorf("--of is %q, and must be features or kernel", f.of))
	case size == 0 || !(size <= math.MaxFloat64):
		return usage(fmt.Errorf("--scale is %v, and must be finite and not 0", f.scale))
	case (f.results != "") != (f.name != "") || (f.results != "") != cmd.Flags().Changed("steps"):
		return usage(errors.New("--leaderboard, --name and --steps go together"))
	case f.mean != "" && f.results != "":
		return usage(errors.New("the leaderboard's problems are kernels, so --mean does not go with --leaderboard"))
	case f.mean != "" && slices.ContainsFunc(kernelFlags, cmd.Flags().Changed):
		return usage(errors.New("--mean takes the place of a kernel, so leave out --sigma, --rho, --kernel and --raw-weights"))
	}
	return checkInputs(graphio.Options{}, append([]string{f.mean}, args...), f.report, f.results)
}

func (f *auditFlags) run(cmd *cobra.Command, choice qgrfflag.Choice, args []string) (*audit.Report, error) {
	ctx := cmd.Context()
	samples, err := audit.New(ctx, choice.Problem, choice.Estimator, audit.Target(f.of))
	if err != nil {
		return nil, err
	}
	samples.Command = commandLine(cmd, args[0], args[1:], append([]string{"scale", "json", "report"}, kernelFlags...))
	// Reading can wait on a pipe, which no context ends.
	return parallel.Abandon(ctx, func() (*audit.Report, error) {
		err := samples.SetScale(f.scale)
		if err == nil && f.mean != "" {
			err = samples.SetMeanFile(ctx, f.mean)
		}
		for k := 1; err == nil && k < len(args); k++ {
			err = samples.AddFile(ctx, args[k])
		}
		if err != nil {
			return nil, err
		}
		return samples.Report(ctx)
	})
}

// commandLine returns the command as it could be typed again, without some of its flags.
func commandLine(cmd *cobra.Command, graph string, samples, without []string) string {
	words := append([]string{cmd.CommandPath(), shellWord(graph)}, sampleWords(samples)...)
	cmd.Flags().Visit(func(f *pflag.Flag) {
		switch {
		case slices.Contains(without, f.Name):
		case f.NoOptDefVal != "":
			words = append(words, "--"+f.Name+"="+f.Value.String())
		default:
			words = append(words, "--"+f.Name, shellWord(f.Value.String()))
		}
	})
	return strings.Join(words, " ")
}

// sampleWords returns the files for a shell. Many are given as one pattern, if that matches just them.
func sampleWords(files []string) (words []string) {
	const few = 3
	if len(files) > few {
		start, end := files[0], files[0]
		for _, file := range files {
			for !strings.HasPrefix(file, start) {
				start = start[:len(start)-1]
			}
			for !strings.HasSuffix(file, end) {
				end = end[1:]
			}
		}
		matches, _ := filepath.Glob(start + "*" + end) // A bad pattern matches nothing.
		if plainWord.MatchString(start+end) && slices.Equal(matches, slices.Sorted(slices.Values(files))) {
			return []string{start + "*" + end}
		}
	}
	for _, file := range files {
		words = append(words, shellWord(file))
	}
	return words
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// shellWord quotes a word for a POSIX shell, if it needs that.
func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
