package board

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Budgets returns the numbers of edges that a method may cross for each node, on one side of an estimate.
func Budgets() []int { return []int{32, 125, TableBudget, 2000} }

// TableBudget is the one at which methods are set side by side.
const TableBudget = 500

// Options choose what to run. The zero value runs everything.
type Options struct {
	// DataDir has the public data. If it is empty, $QGRF_DATA has, or else the user's cache.
	DataDir string
	// Graphs, unless it is empty, keeps only the problems on these.
	Graphs []string
	// Series adds the deterministic Taylor and Chebyshev series.
	Series bool
	// Quick takes only the least budget and TableBudget, and times each point once. On the second track it takes the least size.
	Quick    bool
	Progress study.Progress
}

// Run measures some methods, and writes their results in benchstat's format as it goes. It returns what it had to leave
// out, with the reasons, which the results have too. Every method is judged as study.CompareWith judges it, so one that is
// not built in must pass its test for bias. Run nothing else meanwhile, or the times will mislead.
func Run(ctx context.Context, w io.Writer, o Options, methods ...Method) (leftOut []string, err error) {
	problems, err := o.problems()
	if err = errors.Join(err, checkMethods(methods)); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(methods, Method.hasSize) {
		problems = slices.DeleteFunc(problems, func(p Problem) bool { return !slices.Contains(Problems(), p) })
	}
	r := &runner{Options: o, methods: methods, out: newWriter(w)}
	for k, problem := range problems {
		o.Progress.Tell(fmt.Sprint(problem.Graph, " ", problem.Kernel), k, len(problems))
		if err := r.run(ctx, problem); err != nil {
			return nil, fmt.Errorf("%s at %v: %w", problem.Graph, problem.Kernel, err)
		}
	}
	return r.leftOut, nil
}

func (o Options) problems() ([]Problem, error) {
	all := sizedProblems()
	for _, name := range o.Graphs {
		if !slices.ContainsFunc(all, func(p Problem) bool { return p.Graph == name }) {
			return nil, fmt.Errorf("the leaderboard has no graph %q; it has %s", name, strings.Join(graphNames(all), ", "))
		}
	}
	return slices.DeleteFunc(all, func(p Problem) bool { return len(o.Graphs) > 0 && !slices.Contains(o.Graphs, p.Graph) }), nil
}

func graphNames(problems []Problem) (names []string) {
	for _, p := range problems {
		names = append(names, p.Graph)
	}
	return slices.Compact(names)
}

func checkMethods(methods []Method) error {
	for k, m := range methods {
		if err := checkName(m.Name); err != nil {
			return err
		}
		if m.At == nil && m.OfSize == nil || slices.ContainsFunc(methods[:k], func(other Method) bool { return other.Name == m.Name }) {
			return fmt.Errorf("method %s is given twice, or has neither At nor OfSize", m.Name)
		}
	}
	return nil
}

type runner struct {
	Options
	methods []Method
	out     *writer
	leftOut []string
	rivalry *study.Rivalry // on the problem that is being run
}

func (r *runner) leaveOut(what string, why error) error {
	text := strings.Join(strings.Fields(fmt.Sprintf("%s: %v", what, why)), " ")
	if slices.Contains(r.leftOut, text) {
		return nil
	}
	r.leftOut = append(r.leftOut, text)
	return r.out.leftOut(text)
}

// entrant is a method at one budget.
type entrant struct {
	Result
	estimator qgrf.Estimator
}

func (r *runner) run(ctx context.Context, problem Problem) error {
	g, err := problem.Load(r.DataDir)
	if errors.Is(err, catalog.ErrNotFetched) {
		return r.leaveOut(problem.Graph, err)
	} else if err != nil {
		return err
	}
	p := qgrf.Problem{Graph: g, Kernel: problem.Kernel, Seed: 1}
	blank := Result{Graph: problem.Graph, Kernel: problem.Kernel.String(), Machine: machine()}
	if slices.Contains(Problems(), problem) {
		err = r.runUnbiased(ctx, p, blank)
	}
	if err != nil || !slices.ContainsFunc(r.methods, Method.hasSize) {
		return err
	}
	return r.runSized(ctx, problem, p, blank)
}

// runUnbiased enters the methods of the first track.
func (r *runner) runUnbiased(ctx context.Context, p qgrf.Problem, blank Result) error {
	entrants, err := r.entrants(ctx, p, blank)
	if err != nil || entrants == nil && !r.Series {
		return err
	}
	var lineup []qgrf.Estimator
	for _, e := range entrants {
		lineup = append(lineup, e.estimator)
	}
	comparison, err := study.CompareWith(ctx, p, lineup, study.Auto, nil)
	if err != nil {
		return err
	}
	if len(comparison.Costs) < len(entrants) || len(entrants) > 0 && comparison.Costs[len(entrants)-1].Parameters == nil {
		return errors.New(strings.Join(comparison.Warnings, "; "))
	}
	r.rivalry = study.NewRivalry(p)
	// A method that is found biased at one budget has no place on the problem at any.
	biased := map[string]*study.BiasTest{}
	for k, e := range entrants {
		if test := comparison.Costs[k].BiasTest; test.Found() {
			biased[e.Method] = test
		}
	}
	p.Threads = 1
	for k, cost := range comparison.Costs {
		if k < len(entrants) {
			if test := biased[entrants[k].Method]; test != nil {
				cost.Unbiased, cost.BiasTest = false, test
			}
			err = r.enter(ctx, p, entrants[k], cost)
		} else if r.Series {
			err = r.enterSeries(ctx, p, blank, cost)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *runner) entrants(ctx context.Context, p qgrf.Problem, blank Result) (all []entrant, err error) {
	budgets := Budgets()
	if r.Quick {
		budgets = []int{budgets[0], TableBudget}
	}
	for _, method := range r.methods {
		if method.At == nil {
			continue
		}
		for _, budget := range budgets {
			e := entrant{Result: blank}
			e.Method, e.Size = method.Name, fmt.Sprint("budget=", budget)
			if e.estimator, err = method.At(ctx, p, budget); err == nil {
				_, err = qgrf.Prepare(ctx, p, e.estimator)
			}
			if err == nil {
				all = append(all, e)
			} else if err := errors.Join(ctx.Err(), r.leaveOut(e.place(), err)); err != nil {
				return nil, err
			}
		}
	}
	return all, nil
}

func (r *runner) enter(ctx context.Context, p qgrf.Problem, e entrant, cost study.Cost) error {
	switch {
	case !cost.Unbiased:
		return r.leaveOut(e.place(), fmt.Errorf("the test for bias says %s: %s", cost.BiasTest.Verdict, cost.BiasTest.Reason))
	case math.IsNaN(cost.RelMSE.Best().Value):
		return r.leaveOut(e.place(), errors.New(cost.RelMSE.Reason))
	case cost.Work.Steps == nil:
		return r.leaveOut(e.place(), errors.New(cost.Work.Reason))
	}
	e.Steps = *cost.Work.Steps
	if err := e.setRival(ctx, r.rivalry); err != nil {
		return err
	}
	return r.time(ctx, p, e.Result, cost, func(trial uint64) (qgrf.Operator, error) {
		sampler, err := qgrf.Prepare(ctx, p, e.estimator)
		if err != nil {
			return nil, err
		}
		return sampler.Estimate(ctx, trial)
	})
}

// enterSeries charges a series the edges of one product K·x, half to each side. Unlike an estimate it pays that again for each vector.
func (r *runner) enterSeries(ctx context.Context, p qgrf.Problem, result Result, cost study.Cost) error {
	products := cost.Series.Products
	if products == 0 || math.IsNaN(cost.RelMSE.Best().Value) {
		return nil
	}
	result.Method = taylor
	if cost.Series.Chebyshev {
		result.Method = chebyshev
	}
	result.Size = fmt.Sprint("products=", products)
	result.Steps = float64(products*p.Graph.NumEdges()) / float64(p.Graph.NumNodes())
	return r.time(ctx, p, result, cost, func(uint64) (qgrf.Operator, error) {
		exact, err := theory.NewExact(ctx, p.Graph, p.Kernel, p.Threads)
		if err != nil {
			return nil, err
		}
		return cost.Series.Of(exact), nil
	})
}

const (
	// timings are the fewest from which benchstat gives an interval.
	timings = 6
	// timingPeriod is far above the clock's grain.
	timingPeriod = 10 * time.Millisecond
)

// time adds the error and the times from the graph to one product K·x, and writes the result.
func (r *runner) time(ctx context.Context, p qgrf.Problem, result Result, cost study.Cost, kernel func(trial uint64) (qgrf.Operator, error)) error {
	result.RelMSE = cost.RelMSE.Best().Value
	result.StdErr = cost.RelMSE.Best().StdErr
	x, y := make([]float64, p.Graph.NumNodes()), make([]float64, p.Graph.NumNodes())
	for i := range x {
		x[i] = math.Sin(float64(i + 1))
	}
	for len(result.Seconds) < timings {
		start := time.Now()
		runs := uint64(0)
		for ; runs == 0 || time.Since(start) < timingPeriod; runs++ {
			k, err := kernel(runs)
			if err == nil {
				err = k.Apply(ctx, y, x)
			}
			if err != nil {
				return err
			}
		}
		result.Seconds = append(result.Seconds, time.Since(start).Seconds()/float64(runs))
		if r.Quick {
			break
		}
	}
	return r.out.result(result)
}
