package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// errorText states the error of some features.
func errorText(a study.Accuracy) string {
	relMSE := a.Best().Value
	stdErr := a.Best().StdErr
	if math.IsNaN(relMSE) {
		return "relative squared error is unknown, since " + a.Reason
	}
	text := fmt.Sprintf("relative squared error is %.3g", relMSE)
	if stdErr > 0 {
		text += fmt.Sprintf(" ± %.2g", stdErr)
	}
	if relMSE > 1 {
		text += ", which is worse than a matrix of zeros"
	}
	return text
}

// outputFlag defines the -o of a features file, and returns how to read it.
func outputFlag(cmd *cobra.Command) func() (string, error) {
	path := cmd.Flags().StringP("output", "o", "", "the `FILE` to write, ending in .mtx or .npz")
	return func() (string, error) {
		if *path == "" {
			return "", usage(errors.New("-o FILE is required, ending in .mtx or .npz"))
		}
		_, err := featureio.FormatOf(*path)
		return *path, usage(err)
	}
}

// featureError is the part of a summary that gives the error of some features.
type featureError struct {
	RelMSE *float64 `json:"rel_mse"`
	StdErr *float64 `json:"rel_mse_stderr"`
	Reason string   `json:"rel_mse_reason,omitempty"`
}

// writeBlock writes features, and prints their summary. The accuracy is nil for merged shards, whose graph is not at hand.
func (a *app) writeBlock(ctx context.Context, b *featureio.Block, path string, accuracy *study.Accuracy) error {
	a.tell("warning", b.Warnings...)
	if err := b.WriteFile(ctx, path); err != nil {
		return err
	}
	lo, hi := b.Header.Shard.Rows(b.Header.Nodes)
	if b.Header.Chosen > 0 {
		lo, hi = 0, b.Header.Chosen
	}
	summary := struct {
		File       string          `json:"file"`
		Labels     string          `json:"labels"`
		Nodes      int             `json:"nodes"`
		Columns    int             `json:"columns"`
		GoesWith   string          `json:"goes_with"`
		Biased     bool            `json:"biased"`
		FirstRow   int             `json:"first_row"`
		Rows       int             `json:"rows"`
		NonZeros   int             `json:"nonzeros"`
		Steps      int64           `json:"steps"`
		Seconds    float64         `json:"sampling_seconds"`
		Warnings   []string        `json:"warnings"`
		Parameters qgrf.Parameters `json:"parameters"`
		*featureError
	}{
		File: path, Labels: featureio.LabelsPath(path), Nodes: b.Header.Nodes,
		Columns: b.Header.Width(), GoesWith: cmp.Or(b.Header.GoesWith, "another seed"), FirstRow: lo, Rows: hi - lo,
		NonZeros: b.NonZeros, Steps: b.Steps, Seconds: b.Sampling.Seconds(), Warnings: append([]string{}, b.Warnings...),
		Parameters: b.Header.Parameters, Biased: b.Header.Size > 0,
	}
	text := fmt.Sprintf("wrote %s: %d × %d with %d non-zeros; labels in %s\n",
		path, summary.Rows, summary.Columns, b.NonZeros, summary.Labels)
	if b.Header.GoesWith == featureio.Itself {
		bias := "unbiased for"
		if summary.Biased {
			bias = "a biased estimate of"
		}
		text += "this matrix goes with itself, and not with a second seed: times its own transpose, it is " + bias + " the kernel\n"
	}
	if accuracy != nil {
		summary.featureError = &featureError{evidence.Finite(accuracy.Best().Value), cmp.Or(accuracy.ExactStdErr, accuracy.StdErr), accuracy.Reason}
		text += fmt.Sprintf("drawn with %s\nthe kernel's %s\n", qgrfflag.EstimatorFlags(b.Header.Parameters), errorText(*accuracy))
	}
	if b.Sampling > 0 {
		text += fmt.Sprintf("sampled %d steps in %.3g s\n", b.Steps, summary.Seconds)
	}
	return a.print(summary, text)
}
