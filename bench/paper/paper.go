// Package paper reproduces the four experiments of "Quasi-Monte Carlo Graph
// Random Features".
//
// Start with [Run], which hands over a [Result] as each of the [Experiments] finishes.
//
// As in the paper, an estimate is ΦΦᵀ from one ensemble, and graphs are taken
// unweighted. [Options] can add methods of your own, and one that is a qgrf.KernelDrawer
// makes its own estimate. Every figure stands beside the printed one, with a standard
// error or the reason that it has none. Nothing is tuned to match; [Result.Settings] states what the paper leaves
// out.
package paper

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/graphs/graphio"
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
	Estimator   string     `json:"estimator"` // iid, antithetic, q-rrw, or the name of a Method
	Walks       int        `json:"walks"`
	Trials      int        `json:"trials"`
	Mean        float64    `json:"mean"`
	StdErr      *float64   `json:"stderr"` // nil after one trial, or if it is Unmeasurable
	Paper       *float64   `json:"paper"`  // nil where the paper prints none
	PaperStdErr *float64   `json:"paper_stderr"`
	Unlinked    int        `json:"unlinked"` // test nodes that no walk linked to a training node, over all trials
	// Unmeasurable, unless it is empty, says why Mean has no standard error, and may be far from the true one.
	Unmeasurable string `json:"doubt,omitempty"`
	// Steps is the mean number of arcs that were crossed for each node in a trial. It is nil if the
	// estimator counts none.
	Steps *float64 `json:"steps"`
	// With those above, these are what it takes to get the figure again. Parameters has the kernel and the seed.
	Parameters qgrf.Parameters `json:"parameters"`
	Seed       uint64          `json:"seed"`
	GraphSeed  uint64          `json:"graph_seed"`
	Start      string          `json:"start,omitempty"` // of k-means
	Version    string          `json:"version"`
}

// Result is one experiment.
type Result struct {
	Experiment Experiment
	Title      string
	Settings   string
	Rows       []Row
	// Missing names the data sets that were left out for not being downloaded.
	Missing []string
	// Warnings names the methods that declined a graph or a kernel.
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
	// Methods stand beside the paper's own, in every experiment.
	Methods []Method
	// Kernel, unless it is zero, takes the place of the paper's in all but Diffusion.
	Kernel qgrf.Kernel
	// Start is that of k-means. If it is zero, it is the first of Starts.
	Start Start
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
	for _, m := range o.Methods {
		if err := m.validate(); err != nil {
			return err
		}
	}
	if o.Start.Clusters == nil && o.Start.Name != "" {
		return fmt.Errorf("the start %s has no Clusters", o.Start.Name)
	}
	if o.Kernel == (qgrf.Kernel{}) {
		return nil
	}
	return qgrf.Problem{Kernel: o.Kernel}.ValidateSettings()
}

func (o Options) start() Start {
	if o.Start.Clusters == nil {
		return Starts()[0]
	}
	return Start{cmp.Or(o.Start.Name, "given"), o.Start.Clusters}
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
		r := newRun(opts, e)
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

func newRun(opts Options, e Experiment) *run {
	r := &run{Options: opts, design: designs[e]}
	r.methods = slices.Concat(r.methods, namedApart(opts.Methods))
	if e != Diffusion && opts.Kernel != (qgrf.Kernel{}) && opts.Kernel != r.kernel {
		r.kernel = opts.Kernel
		r.entries = unprinted(r.entries) // The paper's figures are for its own kernel.
	}
	settings := strings.NewReplacer("KERNEL", kernelName(r.kernel), "START", r.start().Name).Replace(r.settings)
	r.Result = Result{Experiment: e, Title: r.title, Settings: settings}
	return r
}

func kernelName(k qgrf.Kernel) string {
	if sigma, d, ok := k.AsLaplacian(); ok {
		return fmt.Sprintf("(I + %.6g L)^-%d", sigma*sigma, d)
	}
	return k.String()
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
			r.subjects = append(r.subjects, subject{e, loaded})
		}
	}
	return nil
}

// count returns the number of trials.
func (r *run) count() int { return cmp.Or(r.Trials, r.trials) }
