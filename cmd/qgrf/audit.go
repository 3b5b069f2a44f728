package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/graphrf/qgrf/bench/audit"
	"github.com/graphrf/qgrf/bench/board"
	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/internal/files/atomicfile"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
)

type auditFlags struct {
	of, mean string
	scale    float64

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
	a.bindReport(cmd, "")
	set.StringVar(&f.results, "leaderboard", "", "also write the samples' line for the leaderboard to `FILE`, if they are consistent")
	set.StringVar(&f.name, "name", "", "with --leaderboard, the method's `NAME`")
	set.Float64Var(&f.steps, "steps", 0, "with --leaderboard, the mean number `W` of edges that a run crosses for each node, on one side")
	cmd.PreRunE = func(*cobra.Command, []string) error { return usage(f.check(a.given)) }
	a.onGraph(cmd, estimator, func(ctx context.Context, in input) (err error) {
		var entry board.Result
		if f.results != "" {
			if entry, err = board.EntryFor(ctx, a.catalog, in.Problem, f.name, f.steps); err != nil {
				return err
			}
		}
		// Reading can wait on a pipe, which no context ends.
		result, err := parallel.Abandon(ctx, func() (*audit.Report, error) { return f.run(ctx, cmd, in) })
		if err != nil {
			return err
		}

		if err := a.publish(ctx, result, report.Audit(in.name, result)); err != nil {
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
		return atomicfile.Write(ctx, atomicfile.File{Path: f.results, Write: func(w io.Writer) error { return board.Write(w, entry) }})
	})
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) < 2 {
			return errors.New("audit takes a GRAPH and at least one file or folder of SAMPLES")
		}
		return nil
	}
	return cmd
}

func (f *auditFlags) check(given func(flag string) bool) error {
	switch size := math.Abs(f.scale); {
	case f.of != string(audit.Features) && f.of != string(audit.Kernel):
		return fmt.Errorf("--of is %q, and must be features or kernel", f.of)
	case size == 0 || !(size <= math.MaxFloat64):
		return fmt.Errorf("--scale is %v, and must be finite and not 0", f.scale)
	case (f.results != "") != (f.name != "") || (f.results != "") != given("steps"):
		return errors.New("--leaderboard, --name and --steps go together")
	case f.mean != "" && f.results != "":
		return errors.New("the leaderboard's problems are kernels, so --mean does not go with --leaderboard")
	case f.mean != "" && slices.ContainsFunc(kernelFlags, given):
		return errors.New("--mean takes the place of a kernel, so leave out --sigma, --rho, --kernel and --raw-weights")
	}
	return nil
}

func (f *auditFlags) run(ctx context.Context, cmd *cobra.Command, in input) (*audit.Report, error) {
	samples, err := audit.New(ctx, in.Problem, in.Estimator, audit.Target(f.of))
	if err != nil {
		return nil, err
	}
	files := cmd.Flags().Args()[1:]
	samples.Command = commandLine(cmd, append([]string{"scale", "json", "report"}, kernelFlags...))
	err = samples.SetScale(f.scale)
	if err == nil && f.mean != "" {
		err = samples.SetMeanFile(ctx, f.mean)
	}
	for k := 0; err == nil && k < len(files); k++ {
		err = samples.AddFile(ctx, files[k])
	}
	if err != nil {
		return nil, err
	}
	return samples.Report(ctx)
}

// commandLine returns the command as it could be typed again, without some of its flags.
func commandLine(cmd *cobra.Command, without []string) string {
	words := []string{cmd.CommandPath()}
	for _, arg := range cmd.Flags().Args() {
		words = append(words, shellWord(arg))
	}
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

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// shellWord quotes a word for a POSIX shell, if it needs that.
func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
