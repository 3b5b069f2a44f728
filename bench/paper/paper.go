// Package paper reproduces the four experiments of "Quasi-Monte Carlo Graph
// Random Features".
//
// Start with [Run], which hands over a [Result] as each of the [Experiments] finishes.
//
// As in the paper, an estimate is ΦΦᵀ from one ensemble, and graphs are taken
// unweighted. Every figure has a standard error and stands beside the printed
// one. Nothing is tuned to match; [Result.Settings] states what the paper leaves
// out.
package paper

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
)

// Experiment is one of the paper's experiments.
type Experiment string

// The experiments.
const (
	Frobenius  Experiment = "frobenius"
	Diffusion  Experiment = "diffusion"
	Clustering Experiment = "clustering"
	Regression Experiment = "regression"
)

// Experiments returns all four, in the paper's order.
func Experiments() []Experiment { return []Experiment{Frobenius, Diffusion, Clustering, Regression} }

// Row is one figure.
type Row struct {
	Experiment  Experiment `json:"experiment"`
	Graph       string     `json:"graph"`
	Nodes       int        `json:"nodes"`
	Estimator   string     `json:"estimator"` // iid, antithetic or q-rrw
	Walks       int        `json:"walks"`
	Trials      int        `json:"trials"`
	Mean        float64    `json:"mean"`
	StdErr      *float64   `json:"stderr"` // nil after one trial
	Paper       *float64   `json:"paper"`  // nil where the paper prints none
	PaperStdErr *float64   `json:"paper_stderr"`
	Unlinked    int        `json:"unlinked"` // test nodes that no walk linked to a training node, over all trials
}

// Result is one experiment.
type Result struct {
	Experiment Experiment
	Title      string
	Settings   string
	Rows       []Row
	// Missing names the data sets that were left out for not being downloaded.
	Missing []string
	// Warnings names those that are damaged.
	Warnings []string
	// Agreement has, for Frobenius, exact beside measured error on each graph at
	// σ = 0.1, 0.3 and 0.6.
	Agreement []Point
}

// Point is the relative mean squared error of two independent ensembles.
type Point struct {
	Estimator string
	Exact     float64
	Measured  study.Measurement
}

// Options say what to run.
type Options struct {
	// Experiments are all four if there are none.
	Experiments []Experiment
	// Graphs are the paper's if there are none. A name from an experiment's own
	// list runs there only. Any other graph runs in every experiment that can
	// take it.
	Graphs []string
	// Trials is each experiment's default if it is 0.
	Trials   int
	Catalog  catalog.Catalog
	Seed     uint64
	Threads  int
	Progress study.Progress
}

// Validate returns an error that names a value outside its range.
func (o Options) Validate() error {
	for _, e := range o.Experiments {
		if !slices.Contains(Experiments(), e) {
			return fmt.Errorf("unknown experiment %q; the experiments are frobenius, diffusion, clustering, regression", e)
		}
	}
	if o.Trials < 0 || o.Trials > study.MaxTrials {
		return fmt.Errorf("the number of trials is %d, and must be from 1 to %d", o.Trials, study.MaxTrials)
	}
	return nil
}

// Run calls finished with each experiment as soon as it is done, so that the end
// of ctx loses only the one under way.
func Run(ctx context.Context, opts Options, finished func(*Result) error) error {
	if err := opts.Validate(); err != nil {
		return err
	}
	if len(opts.Experiments) == 0 {
		opts.Experiments = Experiments()
	}
	opts.Catalog.Options.Unweighted = true
	var runs []*run
	for _, e := range opts.Experiments { // Bad input should not wait for long work.
		r := &run{
			Options: opts,
			design:  designs[e],
			Result:  Result{Experiment: e, Title: designs[e].title, Settings: designs[e].settings},
		}
		if err := r.load(); err != nil {
			return err
		}
		runs = append(runs, r)
	}
	if len(opts.Graphs) > 0 && !slices.ContainsFunc(runs, func(r *run) bool { return len(r.subjects) > 0 }) {
		return fmt.Errorf("regression needs a mesh, and %s is none", strings.Join(opts.Graphs, ", "))
	}
	for _, r := range runs {
		for _, s := range r.subjects {
			if err := r.perform(ctx, r, s); err != nil {
				return fmt.Errorf("%s on %s: %w", r.Experiment, s.name, err)
			}
		}
		if err := finished(&r.Result); err != nil {
			return err
		}
	}
	return nil
}

// run is one experiment under way.
type run struct {
	Options
	design
	Result
	subjects []subject
}

// subject is a graph of an experiment, loaded.
type subject struct {
	entry
	*graphio.Result
}

func (r *run) load() error {
	entries := r.entries
	if len(r.Graphs) > 0 {
		entries = nil
	}
	for _, name := range r.Graphs {
		if e, ok := r.find(name); ok {
			entries = append(entries, e)
		} else if !slices.ContainsFunc(r.Experiments, func(other Experiment) bool { _, ok := designs[other].find(name); return ok }) {
			entries = append(entries, entry{name: name})
		}
	}
	for _, e := range entries {
		load, source := r.Catalog.Named, e.source
		if source == "" {
			load, source = r.Catalog.Load, e.name
		}
		loaded, err := load(source)
		switch {
		case errors.Is(err, catalog.ErrNotFetched) && len(r.Graphs) == 0:
			r.Missing = append(r.Missing, source)
		case err != nil:
			return err
		case r.Experiment != Regression || loaded.Normals != nil:
			r.subjects, r.Warnings = append(r.subjects, subject{e, loaded}), append(r.Warnings, loaded.Warnings...)
		}
	}
	return nil
}

// count returns the number of trials.
func (r *run) count() int { return cmp.Or(r.Trials, r.trials) }

// outcome is what one trial gives. A NaN value is left out of the mean.
type outcome struct {
	value    float64
	unlinked int
}

// trial scores one ensemble.
type trial func(ctx context.Context, number uint64, features *qgrf.Features) (outcome, error)

// estimators adds a row for each of the experiment's estimators.
func (r *run) estimators(ctx context.Context, s subject, kernel qgrf.Kernel, count int, score trial) error {
	problem := qgrf.Problem{Graph: s.Graph, Kernel: kernel, Seed: r.Seed, Threads: 1}
	for k, name := range r.names {
		walks := qgrf.DefaultWalks().Independent()
		walks.Count = count
		switch name {
		case "antithetic":
			walks.Coupling = qgrf.Antithetic{}
		case "q-rrw":
			walks.Transition = qgrf.Reinforced
		}
		if r.Progress != nil {
			r.Progress(fmt.Sprintf("%s: %s", r.Experiment, s.name), len(r.Rows), len(r.subjects)*len(r.names)*len(r.walks))
		}
		row := Row{Experiment: r.Experiment, Graph: s.name, Nodes: s.Graph.NumNodes(), Estimator: name, Walks: count}
		if k < len(s.printed) {
			row.Paper = new(s.printed[k])
		}
		if k+2 < len(s.printed) {
			row.PaperStdErr = new(s.printed[k+2])
		}
		if err := r.repeat(ctx, problem, walks, score, &row); err != nil {
			return err
		}
		r.Rows = append(r.Rows, row)
	}
	return nil
}

func (r *run) repeat(ctx context.Context, problem qgrf.Problem, walks qgrf.Walks, score trial, row *Row) error {
	sampler, err := qgrf.Prepare(ctx, problem, walks)
	if err != nil {
		return err
	}
	outcomes := make([]outcome, r.count())
	// Each row has ensembles of its own, so that the rows' errors are independent.
	first := uint64(walks.Count)<<40 | uint64(slices.Index(r.names, row.Estimator))<<32
	err = parallel.Each(ctx, r.Threads, len(outcomes), func(k int) error {
		features, err := sampler.Features(ctx, first+uint64(k))
		if err == nil {
			outcomes[k], err = score(ctx, uint64(k), features)
		}
		return err
	})
	if err != nil {
		return err
	}
	var values []float64
	for _, o := range outcomes {
		row.Unlinked += o.unlinked
		if !math.IsNaN(o.value) {
			values = append(values, o.value)
		}
	}
	if len(values) == 0 {
		return errors.New("no trial linked a test node to a training node")
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	row.Mean, row.Trials = mean, len(values)
	if len(values) > 1 {
		row.StdErr = new(stat.StdErr(deviation, float64(len(values))))
	}
	return nil
}
