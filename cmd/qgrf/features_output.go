package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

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

// matrixHelp is that of -o, for a file of features.
const matrixHelp = "the `FILE` to write, ending in .mtx or .npz"

// checkMatrixPaths checks -o, and the files that it stands for, with their labels.
func (a *app) checkMatrixPaths(paths ...string) error {
	if a.output == "" {
		return usage(errors.New("-o FILE is required, ending in .mtx or .npz"))
	}
	outputs := slices.Clone(paths)
	for _, path := range paths {
		outputs = append(outputs, featureio.LabelsPath(path))
	}
	_, err := featureio.FormatOf(a.output)
	return cmp.Or(usage(err), a.checkOutputs(outputs...))
}

// featureError is the part of a summary that gives the error of some features.
type featureError struct {
	RelMSE *float64 `json:"rel_mse"`
	StdErr *float64 `json:"rel_mse_stderr"`
	Reason string   `json:"rel_mse_reason,omitempty"`
}

// matrixFile is some features and their place. The accuracy is nil for merged shards, whose graph is not at hand.
type matrixFile struct {
	featureio.Output
	accuracy *study.Accuracy
}

type featureSummary struct {
	File       string          `json:"file"`
	Labels     string          `json:"labels,omitempty"`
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
}

// writeMatrices writes all or none, and prints the summary of the one, or a list of them.
func (a *app) writeMatrices(ctx context.Context, matrices []matrixFile, asList bool) error {
	var outputs []featureio.Output
	var summaries []featureSummary
	var text strings.Builder
	for _, m := range matrices {
		a.tell("warning", m.Warnings...)
		outputs, summaries = append(outputs, m.Output), append(summaries, m.summary())
		text.WriteString(m.text())
	}
	if err := featureio.Write(ctx, outputs...); err != nil {
		return err
	}
	if asList {
		return a.print(map[string][]featureSummary{"by_length": summaries}, text.String())
	}
	return a.print(summaries[0], text.String())
}

func (m matrixFile) summary() featureSummary {
	h := m.Header
	lo, hi := h.Rows()
	s := featureSummary{
		File: m.Path, Nodes: h.Nodes, Columns: h.Width(), GoesWith: cmp.Or(h.GoesWith, "another seed"), Biased: h.Size > 0,
		FirstRow: lo, Rows: hi - lo, NonZeros: m.NonZeros, Steps: m.Steps, Seconds: m.Sampling.Seconds(),
		Warnings: append([]string{}, m.Warnings...), Parameters: h.Parameters,
	}
	if !m.NoLabels {
		s.Labels = featureio.LabelsPath(m.Path)
	}
	if a := m.accuracy; a != nil {
		s.featureError = &featureError{evidence.Finite(a.Best().Value), cmp.Or(a.ExactStdErr, a.StdErr), a.Reason}
	}
	return s
}

func (m matrixFile) text() string {
	s := m.summary()
	text := fmt.Sprintf("wrote %s: %d × %d with %d non-zeros", s.File, s.Rows, s.Columns, s.NonZeros)
	if s.Labels != "" {
		text += "; labels in " + s.Labels
	}
	text += "\n"
	if s.GoesWith == featureio.Itself {
		bias := "unbiased for"
		if s.Biased {
			bias = "a biased estimate of"
		}
		text += "this matrix goes with itself, and not with a second seed: times its own transpose, it is " + bias + " the kernel\n"
	}
	if m.accuracy != nil {
		text += fmt.Sprintf("drawn with %s\nthe kernel's %s\n", qgrfflag.EstimatorFlags(s.Parameters), errorText(*m.accuracy))
	}
	if s.Seconds > 0 {
		text += fmt.Sprintf("sampled %d steps in %.3g s\n", s.Steps, s.Seconds)
	}
	return text
}
