package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/graphrf/qgrf/graphs"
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

	started bool // the command line has been parsed
	bar     *progressbar.ProgressBar
}

// graphCommand completes a command that takes one GRAPH. It goes last, so that
// help lists the command's own flags before those for reading.
func (a *app) graphCommand(cmd *cobra.Command) *cobra.Command {
	cmd.Long += "\n\n" + graphHelp
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one GRAPH, such as karate or a file, and got %d", cmd.Name(), len(args))
		}
		return a.catalog.Options.Validate()
	}
	cmd.Flags().SortFlags = false
	qgrfflag.BindGraph(cmd.Flags(), &a.catalog.Options)
	return cmd
}

// estimatorFlags defines the flags of a kernel and an estimator. A command that delivers numbers starts from
// qgrf.DefaultWalks, and one that judges the paper's settings from qgrf.PaperWalks.
func estimatorFlags(cmd *cobra.Command, walks qgrf.Walks) *qgrfflag.Estimator {
	e := qgrfflag.New(qgrf.DefaultKernel(), walks)
	e.BindKernel(cmd.Flags())
	e.BindWalks(cmd.Flags())
	return e
}

// prepare checks the flags and the outputs before it reads the graph, so that a
// mistake costs no waiting.
func (a *app) prepare(
	cmd *cobra.Command,
	e *qgrfflag.Estimator,
	graph string,
	outputs ...string,
) (*graphio.Result, qgrfflag.Choice, error) {
	choice, err := e.Choice(cmd.Flags().Changed, a.seed, a.threads)
	if err != nil {
		return nil, choice, usage(err)
	}
	if err := cmp.Or(checkOutputs([]string{graph}, outputs...), a.checkStdout(cmd, outputs...)); err != nil {
		return nil, choice, err
	}
	loaded, err := a.load(cmd.Context(), graph)
	if err == nil {
		choice.Problem.Graph = loaded.Graph
	}
	if hasKernel := cmd.Flags().Lookup("kernel") != nil && cmd.Name() != "info" && !cmd.Flags().Changed("by-length"); err == nil && hasKernel {
		a.noteIsolated(choice.Problem)
	}
	return loaded, choice, err
}

func (a *app) noteIsolated(p qgrf.Problem) {
	count, first := 0, 0
	for i := p.Graph.NumNodes() - 1; i >= 0; i-- {
		if p.Graph.Degree(i) == 0 {
			count, first = count+1, i
		}
	}
	family := p.Kernel.Family()
	if count > 0 && family != kernel.Resolvent && family != kernel.Polynomial {
		a.tell("note", fmt.Sprintf("isolated nodes, such as %q: %d. The Laplacian is 1 there, as in the paper; "+
			"SciPy and NetworkX make it 0", p.Graph.Label(first), count))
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

func nodeIndex(g *graphs.Graph, label string) (int, error) {
	i, ok := g.Index(label)
	if !ok {
		return 0, fmt.Errorf("the graph has no node %q; its first is %q and its last %q", label, g.Label(0), g.Label(g.NumNodes()-1))
	}
	return i, nil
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

// progress draws a bar, on a terminal only. A bar that cannot be drawn is no
// reason to stop.
func (a *app) progress(task string, done, total int) {
	if !isTerminal(a.stderr) {
		return
	}
	if a.bar == nil || a.bar.GetMax() != total {
		a.clearProgress()
		a.bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(a.stderr), progressbar.OptionSetWidth(25),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionThrottle(time.Millisecond))
	}
	a.bar.Describe(task)
	_ = a.bar.Set(done)
}

// counter is progress where the total is not known. It returns nil unless there is a terminal.
func (a *app) counter(things string) func(done int) {
	if !isTerminal(a.stderr) {
		return nil
	}
	return func(done int) {
		if a.bar == nil {
			a.bar = progressbar.NewOptions(-1, progressbar.OptionSetWriter(a.stderr), progressbar.OptionSetDescription(things),
				progressbar.OptionShowCount(), progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionThrottle(time.Second/10))
		}
		_ = a.bar.Set(done)
	}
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
