// Command qgrf-beam writes the shards of `qgrf features` with Apache Beam.
//
// It only hands out shards. Each worker loads the whole graph, samples with the
// same library, and writes through Beam's file systems. It is a module of its
// own, so that users of the library never download Beam. See its README.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/x/beamx"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/version"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

const help = `Usage: qgrf-beam --graph GRAPH --output PATH --shards N [flags]

Writes the shards of "qgrf features --shard", which "qgrf merge" joins. The runner
is Prism, whose job server listens on every network interface while it runs.
Beam's own flags, such as --runner, choose another.

Example:
  qgrf-beam --graph grid:300:300 --walks 16 --shards 4 --output out/phi.npz

Flags:
`

func main() {
	var job sampleFn
	own := flag.NewFlagSet("", flag.ExitOnError)
	own.StringVar(&job.Graph, "graph", "", "the `GRAPH`: a path that every worker can read, a catalogue name or a generator")
	own.StringVar(&job.Output, "output", "", "the `PATH`, ending in .mtx or .npz; phi.npz gives phi-00001-of-00016.npz and so on")
	own.IntVar(&job.Shards, "shards", 16, "the number `N` of shards")
	own.StringVar(&job.Catalog.Dir, "data", "", "the `DIR` of public data on the workers")
	own.Uint64Var(&job.Catalog.Seed, "graph-seed", 1, "the `SEED` of a generated graph")
	own.IntVar(&job.Threads, "threads", 0, "use at most `N` threads for each shard (default all)")
	own.Float64Var(&job.RelMSE, "error", study.DefaultRelMSE, "the relative mean squared error `E` to reach, unless a flag chooses the estimator")
	seed := own.Uint64("seed", 1, "the `SEED` of the walks")
	showVersion := own.Bool("version", false, "print the version")
	shared := own.Bool("shared-output", false, "the workers' containers have the folder of a local --output mounted")
	estimator := qgrfflag.New(qgrf.DefaultKernel(), qgrf.DefaultWalks())
	estimator.BindKernel(own)
	estimator.BindWalks(own)
	qgrfflag.BindGraph(own, &job.Catalog.Options)
	own.VisitAll(func(f *flag.Flag) { flag.Var(f.Value, f.Name, f.Usage) })
	flag.Usage = func() {
		fmt.Fprint(os.Stderr, help)
		own.PrintDefaults()
	}
	flag.Parse()
	beam.Init() // On a worker it does not return.
	if *showVersion {
		fmt.Println("qgrf-beam version", version.String())
		return
	}

	given := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { given[f.Name] = true })
	choice, err := estimator.Choice(func(name string) bool { return given[name] }, *seed, job.Threads)
	job.Parameters = qgrf.ParametersOf(choice.Problem, choice.Estimator)
	job.Chosen = choice.Given != nil
	if flag.NArg() > 0 {
		err = errors.Join(err, fmt.Errorf("unexpected argument %q; the graph is named by --graph", flag.Arg(0)))
	}
	where := launch{*runners.Runner, *jobopts.Endpoint, *jobopts.EnvironmentType, *jobopts.WorkerBinary}
	if err = errors.Join(err, job.validate()); err == nil {
		*jobopts.WorkerBinary, err = where.plan(job.Output, *shared)
	}
	if err == nil && !where.inProcess() {
		err = job.anchor()
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "qgrf-beam: %v\nRun `qgrf-beam --help` for usage.\n", qgrfflag.Spell(err.Error()))
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // A second signal kills.
	if err := job.run(ctx, where); err != nil {
		fmt.Fprintln(os.Stderr, "qgrf-beam:", qgrfflag.Spell(err.Error()))
		os.Exit(1)
	}
}

// run does not wait for a runner that ignores the end of ctx.
func (f *sampleFn) run(ctx context.Context, where launch) error {
	_, err := parallel.Abandon(ctx, func() (struct{}, error) { return struct{}{}, beamx.Run(ctx, f.pipeline(f.allShards())) })
	switch {
	case ctx.Err() != nil && where.inProcess():
		return errors.New("interrupted")
	case ctx.Err() != nil:
		return errors.New("interrupted; a job that was handed over goes on until you cancel it with its runner")
	case err != nil || where.inProcess() || returnsEarly(flag.CommandLine):
		return err
	}
	return f.checkWritten(ctx)
}
