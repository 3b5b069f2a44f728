package survey

import (
	"github.com/graphrf/qgrf/bench/study"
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
	study.Savings
	RelMSEIID     *float64 `json:"rel_mse_iid"`
	RelMSECoupled *float64 `json:"rel_mse_coupled"`
	// The standard errors are nil unless the graph is so large that its figures are estimates.
	RelMSEIIDStdErr     *float64 `json:"rel_mse_iid_stderr"`
	RelMSECoupledStdErr *float64 `json:"rel_mse_coupled_stderr"`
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
	r.RelMSEIID, r.RelMSEIIDStdErr = evidence.Figure{Value: e.IID, StdErr: e.IIDStdErr}.Nullable()
	r.RelMSECoupled, r.RelMSECoupledStdErr = evidence.Figure{Value: e.Coupled, StdErr: e.CoupledStdErr}.Nullable()
	r.Saving, r.SavingStdErr = study.SavingOf(e)
}

func (r *Row) explain(reason string) {
	if r.Reason != "" {
		r.Reason += "; "
	}
	r.Reason += reason
}
