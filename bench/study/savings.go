package study

import (
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/theory"
)

// Savings is what a coupling saves on a graph, as a Report and a row of a survey both have it. A figure
// that does not exist is nil, and so is the standard error of one that is exact.
type Savings struct {
	// ReturnProbability is that of theory.ReturnProbability, or nil unless the spectrum decides the error.
	// ShortRangeSaving is the saving that it gives as the range goes to 0, or nil where that law says nothing.
	ReturnProbability *float64 `json:"return_probability"`
	ShortRangeSaving  *float64 `json:"short_range_saving"`
	// Saving is the share of the squared error that the coupling removes. It is measured if either error has
	// no exact value, and nil if sampling cannot support that or the work is not known.
	Saving       *float64 `json:"saving"`
	SavingStdErr *float64 `json:"saving_stderr"`
	// Ceiling is the most that any coupling of the baseline's lengths could save, while directions stay independent.
	Ceiling       *float64 `json:"ceiling"`
	CeilingStdErr *float64 `json:"ceiling_stderr"`
}

// SetShortRange applies the law for short range, if the spectrum decides the model's error.
func (s *Savings) SetShortRange(model *theory.Model, returnProbability float64) {
	if !model.BySpectrum() {
		return
	}
	s.ReturnProbability = evidence.Finite(returnProbability)
	if saving, ok := model.ShortRangeSaving(returnProbability); ok {
		s.ShortRangeSaving = &saving
	}
}

// SavingOf returns the saving of an error from theory.
func SavingOf(r theory.RelMSE) (saving, stdErr *float64) {
	return evidence.Figure{Value: r.Saving(), StdErr: r.SavingStdErr}.Nullable()
}
