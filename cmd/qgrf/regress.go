package main

import (
	"errors"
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
	var flags nodeFlags
	share := cmd.Flags().Float64("holdout", 0, "hide this `SHARE` of the known nodes, and score their prediction")
	flags.bind(cmd)
	estimator := estimatorFlags(cmd, qgrf.DefaultWalks())
	flags.bindValues(cmd, "the known values: a `FILE` with a column of nodes and columns of numbers")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if inRange := *share >= 0 && *share < 1; !inRange {
			return usage(fmt.Errorf("--holdout is %v, and must be in [0, 1)", *share))
		}
		if err := flags.validate(args[0]); err != nil {
			return err
		}
		loaded, choice, err := a.prepare(cmd, estimator, args[0], flags.output)
		if err != nil {
			return err
		}
		ctx, values := cmd.Context(), &graphio.Values{Names: []string{"nx", "ny", "nz"}}
		switch {
		case flags.values != "":
			if values, err = a.readValues(ctx, &flags, loaded.Graph); err != nil {
				return err
			}
		case loaded.Normals == nil:
			return usage(errors.New("--values FILE is required, unless the graph is a mesh"))
		default:
			values.Columns, values.Known = apps.Normals(loaded.Normals)
			if !cmd.Flags().Changed("holdout") {
				*share = 0.05
			}
		}
		train, test := values.Known, []int(nil)
		if *share > 0 {
			if train, test, err = apps.HoldOut(values.Known, *share, a.seed); err != nil {
				return err
			}
		}
		kernel, err := a.operator(ctx, choice, flags.isExact(choice))
		if err != nil {
			return err
		}
		if exact, ok := kernel.(*theory.Exact); ok { // A far node divides one tiny sum by another.
			kernel = exact.Entrywise()
		}
		prediction, err := apps.Regress(ctx, kernel, values.Columns, train)
		if err != nil {
			return err
		}
		result := newRegressResult(loaded.Graph, values.Names, prediction, train)
		if test != nil {
			result.Score = &heldOutScore{
				prediction.ScoreAll(values.Columns, test, train),
				len(test) - prediction.Score(values.Columns, test).Nodes,
			}
		}
		if len(result.Unlinked) > 0 {
			remedy := "the exact kernel, which is used with no estimator flag, reaches further"
			if flags.isExact(choice) {
				remedy = "their components have no known value, or it is too far for this kernel; a larger --sigma reaches further"
			}
			a.tell("warning", fmt.Sprintf("nodes linked to no known node, and left empty: %d, such as %q; %s",
				len(result.Unlinked), result.Unlinked[0], remedy))
		}
		if !flags.isExact(choice) {
			result.SamplingError, err = a.samplingError(ctx, func() (apps.SamplingError, error) {
				exact, err := exactKernel(ctx, choice.Problem)
				if err != nil {
					return apps.SamplingError{}, err
				}
				return apps.RegressError(ctx, exact, prediction, train)
			})
			if err != nil {
				return err
			}
		}
		return a.deliver(ctx, flags.output, &result.nodeTable, result, result.text())
	}
	return a.graphCommand(cmd)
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
	r.Predicted, r.words = r.Nodes-r.Known-len(r.Unlinked), &textColumn{
		"status",
		1 + len(names),
		func(i int) string { return status[i] },
	}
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
