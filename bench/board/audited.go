package board

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/graphrf/qgrf/bench/audit"
	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/qgrf"
)

// EntryFor starts the result of samples from another program, which has no time. Their work is as their author counts it.
// It is an error unless the problem is one of the set.
func EntryFor(ctx context.Context, source catalog.Catalog, p qgrf.Problem, method string, steps float64) (Result, error) {
	if err := errors.Join(p.Validate(), checkName(method)); err != nil {
		return Result{}, err
	}
	if !(steps > 0) || math.IsInf(steps, 1) {
		return Result{}, fmt.Errorf("the steps are %v, and must be positive and finite", steps)
	}
	var kernels []string
	for _, problem := range Problems() {
		if g, err := problem.Load(source.Dir); err != nil || g.Fingerprint() != p.Graph.Fingerprint() {
			continue
		}
		if problem.Kernel == p.Kernel {
			entry := Result{Graph: problem.Graph, Kernel: p.Kernel.String(), Method: method, Size: fmt.Sprint("declared=", steps), Steps: steps}
			return entry, entry.setRival(ctx, study.NewRivalry(p))
		}
		kernels = append(kernels, problem.Kernel.String())
	}
	if kernels == nil {
		return Result{}, fmt.Errorf("the graph is not one of the leaderboard's, which are %s", strings.Join(graphNames(Problems()), ", "))
	}
	return Result{}, fmt.Errorf("the leaderboard has this graph with the kernels %s, and not %v", strings.Join(kernels, ", "), p.Kernel)
}

// SetAudit gives the result the error that an audit measured. It is an error unless that found the samples consistent,
// and the result's work could have drawn them.
func (r *Result) SetAudit(report *audit.Report) error {
	const noise = 0.98           // The samples' own mean can be a little above that of the work.
	others := report.Entries - 1 // Each node but the row's own takes a step to reach.
	switch {
	case report.Of == audit.Features && r.Steps < noise*others:
		return fmt.Errorf("the samples are not entered on the leaderboard: a row reaches %.3g nodes besides its own, "+
			"so it cannot take only %g steps", others, r.Steps)
	case report.Verdict != audit.Consistent:
		return fmt.Errorf("the samples are not entered on the leaderboard, since the audit is %s: %s", report.Verdict, report.Reason)
	case report.RelMSE == nil || report.RelMSEStdErr == nil:
		return fmt.Errorf("the samples are not entered on the leaderboard, since their error is not known: %s", strings.Join(report.Notes, "; "))
	}
	r.RelMSE, r.StdErr = *report.RelMSE, *report.RelMSEStdErr
	return nil
}
