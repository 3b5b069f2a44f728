package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/theory"
)

type regressResult struct {
	nodeTable
	Known     int           `json:"known"`
	Predicted int           `json:"predicted"`
	Unlinked  []string      `json:"unlinked"`
	Score     *heldOutScore `json:"score"`
}

type heldOutScore struct {
	apps.Score
	Unlinked int `json:"unlinked"` // scored as the mean of the known nodes
}

func (a *app) regress() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "regress GRAPH",
		Short: "Predict missing node values or vectors",
		Long: `Predict each node that has no value as the kernel-weighted mean of those that do,
and write CSV with a status for each node: known, predicted, or unlinked if the
kernel joins it to no known node. The kernel is exact, unless a flag chooses an estimator.
On a mesh the values default to the vertex normals, of which 5% are held out.`,
		Example: `  printf 'node,side\n0,-1\n33,1\n' | qgrf regress karate --values - --sigma 1`,
	}
	cmd.Flags().Float64Var(&a.holdout, "holdout", 0, "hide this `SHARE` of the known nodes, and score their prediction")
	a.bindApplication(cmd)
	estimator := estimatorFlags(cmd, qgrf.DefaultWalks())
	a.bindValues(cmd, "the known values: a `FILE` with a column of nodes and columns of numbers")
	return a.onGraph(cmd, estimator, a.runRegress)
}

func (a *app) runRegress(ctx context.Context, in input) error {
	d, err := a.knownValues(ctx, in, graphio.ReadValues, "", false, "--values FILE")
	if err != nil {
		return err
	}
	kernel, err := a.operator(ctx, in)
	if err != nil {
		return err
	}
	remedy := "the exact kernel, which is used with no estimator flag, reaches further"
	if exact, ok := kernel.(*theory.Exact); ok {
		kernel = exact.Entrywise() // A far node divides one tiny sum by another.
		remedy = "their components have no known value, or it is too far for this kernel; a larger --sigma reaches further"
	}
	prediction, err := apps.Regress(ctx, kernel, d.Columns, d.train)
	if err != nil {
		return err
	}

	result := newRegressResult(in.Graph, d.Names, prediction, d.train)
	if d.test != nil {
		unlinked := len(d.test) - prediction.Score(d.Columns, d.test).Nodes
		result.Score = &heldOutScore{prediction.Filled(d.train).Score(d.Columns, d.test), unlinked}
	}
	if len(result.Unlinked) > 0 {
		a.tell("warning", fmt.Sprintf("nodes linked to no known node, and left empty: %d, such as %q; %s",
			len(result.Unlinked), result.Unlinked[0], remedy))
	}
	if !a.isExact(in) {
		result.SamplingError = a.besideExact(ctx, in, func(exact *theory.Exact) (apps.SamplingError, error) {
			return apps.RegressError(ctx, exact, prediction, d.train)
		})
	}
	return a.deliver(ctx, &result.nodeTable, result, result.text())
}

func newRegressResult(g *graphs.Graph, names []string, p *apps.Prediction, known []bool) *regressResult {
	r := &regressResult{nodeTable: newNodeTable(g, names, p.Columns), Unlinked: []string{}}
	status := slices.Repeat([]string{"predicted"}, len(known))
	for i, is := range known {
		if is {
			status[i] = "known"
			r.Known++
		}
	}
	for _, i := range p.Unlinked {
		status[i], r.Unlinked = "unlinked", append(r.Unlinked, g.Label(i))
	}
	r.Predicted = r.Nodes - r.Known - len(r.Unlinked)
	r.words = &textColumn{"status", 1 + len(names), func(i int) string { return status[i] }}
	r.value = func(i, c int) *float64 {
		if status[i] == "unlinked" {
			return nil
		}
		return &p.Columns[c][i]
	}
	return r
}

func (r *regressResult) text() string {
	text := fmt.Sprintf("%d known, %d predicted, %d unlinked\n", r.Known, r.Predicted, len(r.Unlinked))
	if r.Score == nil {
		return text
	}
	text += fmt.Sprintf("on %d held-out nodes: root mean squared error %.4g", r.Score.Nodes, r.Score.RMSE)
	if len(r.Columns) > 1 {
		text += fmt.Sprintf(", mean 1 - cos(angle) %.4g", r.Score.Angular)
	}
	if r.Score.Unlinked > 0 {
		text += fmt.Sprintf("; %d of them are unlinked, and count as the known mean", r.Score.Unlinked)
	}
	return text + "\n"
}
