package study

import (
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Size is the size of a graph.
type Size struct {
	Nodes int `json:"nodes"`
	Edges int `json:"edges"`
}

// NoMatrices starts the note that says why a Report has no Matrices.
const NoMatrices = "E, F and J are left out: "

// Report is the result of CheckWith.
type Report struct {
	Graph      Size            `json:"graph"`
	Parameters qgrf.Parameters `json:"parameters"`
	Estimator  string          `json:"estimator"`
	Baseline   string          `json:"baseline"` // the estimator called iid below
	// BaselineWalks is the baseline's m. It need not be whole, so that the work is the same.
	BaselineWalks float64 `json:"baseline_walks"`
	Work          struct {
		IID     Work `json:"iid"`
		Coupled Work `json:"coupled"`
	} `json:"work"`
	// BiasTest is nil for a built-in estimator, and if there was no sampling.
	BiasTest       *BiasTest      `json:"bias_test"`
	RhoU           float64        `json:"rho_u"`
	RhoLoad        float64        `json:"rho_load"`
	FiniteVariance bool           `json:"finite_variance"`
	C              *float64       `json:"c"`
	Verdict        theory.Outcome `json:"verdict"`
	Reason         string         `json:"reason"`
	// Matrices are the paper's E, F and J, as printed.
	Matrices map[theory.Term]Matrix `json:"matrices"`
	// Terms has all their entries, or is nil where Matrices is.
	Terms *theory.Terms `json:"-"`
	Savings
	RelMSE struct {
		IID     Accuracy `json:"iid"`
		Coupled Accuracy `json:"coupled"`
	} `json:"rel_mse"`
	// TruncationBound is the most that ending the series changed an exact figure.
	TruncationBound *float64 `json:"truncation_bound"`
	Trials          int      `json:"trials"`
	// Pairs has the entries that were asked for, and Worse the one that fails.
	Pairs []Entry `json:"pairs"`
	Worse *Entry  `json:"worse"`
	// Notes say why a figure is missing, and Warnings why one may mislead.
	Notes    []string `json:"notes"`
	Warnings []string `json:"warnings"`
}

// CouplesOnlyLengths reports whether the estimator is walks with independent directions.
// Only then do C, Matrices and Ceiling bear on it.
func (r *Report) CouplesOnlyLengths() bool {
	p := r.Parameters
	return r.IsWalks() && !p.Repel && p.Transition != qgrf.Reinforced.String()
}

// IsWalks reports whether the estimator is plain walks. If it is not, RhoLoad describes the walks
// that it is compared with.
func (r *Report) IsWalks() bool {
	p := r.Parameters
	return p.Walks > 0 && p.Stitch == 0 && p.Nonzeros == 0
}

// Matrix is a theory.Definiteness. NegativeSemidefinite is nil if undecided.
type Matrix struct {
	MinEig               float64        `json:"min_eig"`
	MaxEig               float64        `json:"max_eig"`
	NegativeSemidefinite *bool          `json:"negative_semidefinite"`
	Reason               string         `json:"reason"`
	Witness              []WitnessEntry `json:"witness"`
}

// WitnessEntry is an entry of a vector on which a matrix's form is positive.
type WitnessEntry struct {
	Eigenvalue float64 `json:"eigenvalue"` // of U, which names the row
	Value      string  `json:"value"`      // in decimal, with the digits that it needs
}

// Entry is one entry of the kernel, by the labels of its nodes.
type Entry struct {
	A               string   `json:"a"`
	B               string   `json:"b"`
	Kernel          float64  `json:"kernel"`
	VarianceIID     *float64 `json:"variance_iid"`
	VarianceCoupled *float64 `json:"variance_coupled"`
}

// WorseThanNone is the note on a report whose estimator has more error than a matrix of zeros.
const WorseThanNone = "the estimate is worse than none: its relative squared error is above 1, which a matrix of zeros has"

// WorseThanNone reports whether the estimator has more error than a matrix of zeros, whatever the verdict on its coupling.
func (r *Report) WorseThanNone() bool { return r.RelMSE.Coupled.Best().Value > 1 }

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
