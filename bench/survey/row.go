package survey

import (
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/theory"
)

// Failed is the verdict of a row whose graph could not be read, or does not suit the setting.
const Failed theory.Outcome = "error"

// Row is one setting on one graph. A figure that does not exist is nil, and Reason says why.
type Row struct {
	Graph string `json:"graph"`
	Nodes *int   `json:"nodes"`
	Edges *int   `json:"edges"`
	// Label is empty if the graph could not be read.
	Label
	Verdict theory.Outcome `json:"verdict"`
	RhoLoad *float64       `json:"rho_load"`
	// ReturnProbability is nil unless the spectrum decides the error. ShortRangeSaving is the saving that it gives
	// as the range goes to 0, or nil where that law says nothing.
	ReturnProbability *float64 `json:"return_probability"`
	RelMSEIID         *float64 `json:"rel_mse_iid"`
	RelMSECoupled     *float64 `json:"rel_mse_coupled"`
	Saving            *float64 `json:"saving"`
	Ceiling           *float64 `json:"ceiling"`
	ShortRangeSaving  *float64 `json:"short_range_saving"`
	// The standard errors are nil unless the graph is so large that its figures are estimates.
	RelMSEIIDStdErr     *float64 `json:"rel_mse_iid_stderr"`
	RelMSECoupledStdErr *float64 `json:"rel_mse_coupled_stderr"`
	SavingStdErr        *float64 `json:"saving_stderr"`
	CeilingStdErr       *float64 `json:"ceiling_stderr"`
	// NegativeSemidefinite is about the paper's E, F and J, if the survey asks for that.
	NegativeSemidefinite map[theory.Term]*bool `json:"negative_semidefinite,omitempty"`
	GraphSeed            *uint64               `json:"graph_seed"`
	// Reason also explains any verdict but guaranteed and equal. Notes say what reading the graph changed or doubts.
	Reason string `json:"reason"`
	Notes  string `json:"notes"`

	returns float64 // the graph's return probability, whether or not it decides the error
	setting int     // its place in the survey, or noSetting
}

const noSetting = -1

// Label spells a setting.
type Label struct {
	Kernel string `json:"kernel"`
	// Halt is the probability, or auto, or the name of a law of lengths.
	Halt       string `json:"halt"`
	Walks      int    `json:"walks"`
	Coupling   string `json:"coupling"`
	Transition string `json:"transition"`
	// Estimator is the name of the walks, which also shows any repelling and exact hops.
	Estimator string `json:"estimator"`
}

func (r *Row) setError(e theory.RelMSE) {
	r.RelMSEIID = evidence.Finite(e.IID)
	r.RelMSECoupled = evidence.Finite(e.Coupled)
	r.Saving = evidence.Finite(e.Saving())
	if e.Sampled > 0 {
		r.RelMSEIIDStdErr = evidence.Finite(e.IIDStdErr)
		r.RelMSECoupledStdErr = evidence.Finite(e.CoupledStdErr)
		r.SavingStdErr = evidence.Finite(e.SavingStdErr)
	}
}

func (r *Row) setCeiling(e theory.RelMSE) {
	r.Ceiling = evidence.Finite(e.Saving())
	if e.Sampled > 0 {
		r.CeilingStdErr = evidence.Finite(e.SavingStdErr)
	}
}

func (r *Row) setReturn(model *theory.Model, probability float64) {
	r.ReturnProbability = evidence.Finite(probability)
	if saving, ok := model.ShortRangeSaving(probability); ok {
		r.ShortRangeSaving = &saving
	}
}

func (r *Row) explain(reason string) {
	if r.Reason != "" {
		r.Reason += "; "
	}
	r.Reason += reason
}
