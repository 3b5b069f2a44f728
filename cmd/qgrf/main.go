// Command qgrf checks, compares and applies quasi-Monte Carlo graph random
// features. Run `qgrf help` for its commands, and see docs/commands.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/version"
)

// Exit statuses, which scripts rely on.
const (
	exitFailure = 1
	exitUsage   = 2
	exitVerdict = 3
)

// errVerdict ends a check whose report has already said why.
var errVerdict = errors.New("the verdict is against the coupling")

// usageError is a mistake on the command line.
type usageError struct{ error }

func usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

func main() {
	saveAddresses()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // A second signal kills.
	// Garbage is collected before the memory runs out, whatever the usual pace.
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(0.9*memory.Total())))
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stderr: stderr}
	a.setOutput(ctx, stdout)
	root := a.root()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	pace := debug.SetGCPercent(-1) // It can be read only by setting it, and a command may change it.
	debug.SetGCPercent(pace)
	defer debug.SetGCPercent(pace)
	cmd, err := root.ExecuteContextC(ctx)
	a.clearProgress()
	_, misused := errors.AsType[usageError](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errVerdict):
		return exitVerdict
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "qgrf: interrupted")
	case misused || !a.started:
		fmt.Fprintf(stderr, "qgrf: %v\nRun `%s --help` for usage.\n", visible(err.Error()), cmd.CommandPath())
		return exitUsage
	default:
		fmt.Fprintf(stderr, "qgrf: %v\n", visible(err.Error()))
	}
	return exitFailure
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "qgrf",
		Short: "Quasi-Monte Carlo graph random features",
		Long: `qgrf estimates graph kernels with random walks, and says exactly how much
coupling the walks helps.

` + graphHelp + `

Exit status: 0 done; 1 bad input or a failure; 2 bad usage; 3 from check, if the
coupling fails or the variance is infinite, and from audit, if the samples are biased.`,
		Example:       "  qgrf check karate",
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(cmd *cobra.Command, args []string) error {
			runtime.GOMAXPROCS(min(a.threads, runtime.GOMAXPROCS(0)))
			a.started, a.given = true, cmd.Flags().Changed
			return a.checkShared(cmd.Flags(), args)
		},
	}
	flags := root.PersistentFlags()
	flags.BoolVar(&a.json, "json", false, "print one JSON value, and nothing else, on standard output")
	flags.Uint64Var(&a.seed, "seed", 1, "the `SEED` of everything random")
	flags.IntVar(&a.threads, "threads", 0, "use at most `N` threads (default all)")
	flags.StringVar(&a.catalog.Dir, "data", "", "the `DIR` of public data (default $QGRF_DATA, then the user's cache)")
	flags.Uint64Var(&a.catalog.Seed, "graph-seed", 1, "the `SEED` of a generated graph, which --seed leaves alone")
	root.AddCommand(a.info(), a.check(), a.survey(), a.features(), a.merge(), a.compare(), a.advise(),
		a.diffuse(), a.cluster(), a.regress(), a.kernel(), a.similar(), a.gp(), a.audit(), a.leaderboard(), a.reproduce(), a.data())
	addCompletions(root)
	return root
}
