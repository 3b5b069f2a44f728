package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

const graphHelp = `GRAPH is a file, - for standard input, a name from "qgrf data list" (karate is
built in), or a generator: er:N:P, tree:N, ladder:N, grid:R:C, path:N, cycle:N,
complete:N, star:N, regular:N:D, ba:N:M, ws:N:K:P or sbm:N:BLOCKS:P_IN:P_OUT.`

// app is what the commands share.
type app struct {
	stdoutInfo     os.FileInfo // nil unless standard output is a file
	onTerminal     bool        // standard output is one
	stdin          io.Reader
	stdout, stderr io.Writer

	json    bool
	seed    uint64
	threads int
	catalog catalog.Catalog
	sharedFlags

	given    func(flag string) bool
	inputs   []string // the files that the command reads
	started  bool     // the command line has been parsed
	bar      *progressbar.ProgressBar
	barTotal int
}

// input is what a command on one GRAPH works on.
type input struct {
	*graphio.Result
	qgrfflag.Choice
	name string
}

// bindGraph goes last, so that help lists a command's own flags before those for reading.
func (a *app) bindGraph(cmd *cobra.Command) {
	cmd.Long += "\n\n" + graphHelp
	cmd.Flags().SortFlags = false
	qgrfflag.BindGraph(cmd.Flags(), &a.catalog.Options)
}

// onGraph completes a command that takes one GRAPH. That is read only once the flags have passed, those of PreRunE
// too, so that a mistake costs no waiting.
func (a *app) onGraph(cmd *cobra.Command, e *qgrfflag.Estimator, run func(context.Context, input) error) *cobra.Command {
	a.bindGraph(cmd)
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one GRAPH, such as karate or a file, and got %d", cmd.Name(), len(args))
		}
		return nil
	}
	cmd.RunE = func(_ *cobra.Command, args []string) (err error) {
		in := input{name: args[0]}
		if in.Choice, err = e.Choice(a.given, a.seed, a.threads); err != nil {
			return usage(err)
		}
		if in.Result, err = a.load(cmd.Context(), in.name); err != nil {
			return err
		}
		in.Problem.Graph = in.Graph
		if cmd.Flags().Lookup("kernel") != nil && cmd.Name() != "info" && !a.given("by-length") {
			a.noteIsolated(in.Problem)
		}
		return run(cmd.Context(), in)
	}
	return cmd
}

func (a *app) noteIsolated(p qgrf.Problem) {
	isolated := p.Graph.Adjacency().Isolated()
	family := p.Kernel.Family()
	if isolated != nil && family != kernel.Resolvent && family != kernel.Polynomial {
		a.tell("note", fmt.Sprintf("isolated nodes, such as %q: %d. The Laplacian is 1 there, as in the paper; "+
			"SciPy and NetworkX make it 0", p.Graph.Label(isolated[0]), len(isolated)))
	}
}

func (a *app) load(ctx context.Context, name string) (*graphio.Result, error) {
	loaded, err := parallel.Abandon(ctx, func() (*graphio.Result, error) {
		if name == "-" {
			return graphio.Read(a.stdin, "standard input", a.catalog.Options)
		}
		return a.catalog.Load(name)
	})
	if err == nil {
		a.tellReading(name, loaded.Reading, loaded.Notes)
	}
	return loaded, err
}

// tellReading says what a table was taken for, and then gives the notes on any file.
func (a *app) tellReading(path, reading string, notes []string) {
	if reading != "" {
		a.tell("read", path+": "+reading)
	}
	a.tell("note", notes...)
}

// tell writes notes or warnings to standard error.
func (a *app) tell(kind string, lines ...string) {
	a.clearProgress()
	for _, line := range lines {
		fmt.Fprintf(a.stderr, "%s: %s\n", kind, visible(line))
	}
}

// print writes the value as JSON if that was asked for, and otherwise the text.
func (a *app) print(value any, text string) error {
	a.clearProgress()
	if !a.json {
		_, err := io.WriteString(a.stdout, visible(text))
		return err
	}
	encoded, err := json.MarshalIndent(value, "", "  ")
	if err == nil {
		_, err = fmt.Fprintln(a.stdout, qgrfflag.Spell(string(encoded)))
	}
	return err
}

// progress draws a bar, or a count for a total of −1, on a terminal only. A bar that cannot be drawn is no
// reason to stop.
func (a *app) progress(task string, done, total int) {
	if !isTerminal(a.stderr) {
		return
	}
	if a.bar == nil || a.barTotal != total {
		a.clearProgress()
		a.bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(a.stderr), progressbar.OptionSetWidth(25), progressbar.OptionShowCount(),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionThrottle(time.Second/50))
		a.barTotal = total
	}
	a.bar.Describe(task)
	_ = a.bar.Set(done)
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func (a *app) clearProgress() {
	if a.bar != nil {
		_ = a.bar.Clear()
		a.bar = nil
	}
}
