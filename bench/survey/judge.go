package survey

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// judge turns graphs into rows.
type judge struct {
	Survey
	settings []setting
}

// setting has what is the same on every graph.
type setting struct {
	Setting
	label Label
	// model is that of a single edge. If the curve is not nil, it and the verdict hold on any graph where
	// the steps are natural and no weight is negative.
	model   *theory.Model
	curve   *theory.Curve
	verdict theory.Outcome
}

func newJudge(ctx context.Context, s Survey) (*judge, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	edge, _, err := graphs.New(2, []graphs.Edge{{From: 0, To: 1, Weight: 1}})
	if err != nil {
		return nil, err
	}
	j := &judge{Survey: s}
	for _, given := range s.Settings {
		prepared := setting{Setting: given, label: labelOf(given)}
		prepared.findCurve(ctx, edge)
		j.settings = append(j.settings, prepared)
	}
	return j, ctx.Err()
}

func labelOf(s Setting) Label {
	w := s.Walks
	return Label{s.Kernel.String(), qgrf.Describe(w).Halting(), w.Count, w.Coupling.String(), w.Transition.String(), w.Name()}
}

// findCurve leaves the setting with none if anything stands in the way. Each graph's own model will then say what.
func (s *setting) findCurve(ctx context.Context, edge *graphs.Graph) {
	var err error
	if s.model, err = theory.ModelOf(ctx, qgrf.Problem{Graph: edge, Kernel: s.Kernel}, s.Walks); err != nil {
		return
	}
	verdict, err := s.model.Verdict(ctx)
	s.verdict = verdict.Outcome
	if err == nil && isProved(s.verdict) {
		s.curve, _ = s.model.Curve(ctx)
	}
}

// isProved reports whether a verdict rests on a theorem, and not on the entries of one graph.
func isProved(verdict theory.Outcome) bool {
	return verdict == theory.Guaranteed || verdict == theory.Equal
}

// smallGraph is the most nodes at which the eigenvalues are surely the quickest way.
const smallGraph = 200

func (s *setting) curveHoldsOn(g *graphs.Graph) bool {
	natural := !g.Weighted() || s.Walks.Transition == qgrf.Natural
	return s.curve != nil && natural && !g.Signed() && g.NumEdges() > 0 && g.NumNodes() <= smallGraph
}

func (j *judge) rows(ctx context.Context, batch []Graph) []Row {
	rows := make([]Row, 0, len(batch)*len(j.settings))
	for _, source := range batch {
		rows = j.appendRows(ctx, rows, source)
	}
	for k := 0; j.Reword != nil && k < len(rows); k++ {
		rows[k].Reason = j.Reword(rows[k].Reason)
		rows[k].Notes = j.Reword(rows[k].Notes)
	}
	return rows
}

func (j *judge) appendRows(ctx context.Context, rows []Row, source Graph) []Row {
	blank := Row{Graph: source.Name, GraphSeed: source.Seed, setting: noSetting}
	read, err := source.Read()
	if err == nil && (read == nil || read.Graph == nil) {
		err = errors.New("no graph is set")
	}
	if err != nil {
		blank.Verdict, blank.Reason = Failed, err.Error()
		return append(rows, blank)
	}
	g := &graphState{Graph: read.Graph, returnProbability: theory.ReturnProbability(read.Graph)}
	g.theory = theory.NewAnalyser(qgrf.Problem{Graph: read.Graph, Seed: j.Seed, Threads: j.Threads})
	blank.returns = g.returnProbability
	blank.Nodes, blank.Edges = new(g.NumNodes()), new(g.NumEdges())
	blank.Notes = strings.Join(read.Notes, "; ")
	for k := range j.settings {
		s, row := &j.settings[k], blank
		row.Label, row.setting = s.label, k
		if s.curveHoldsOn(g.Graph) && !j.Definiteness {
			err = g.byCurve(ctx, s, &row)
		} else {
			err = j.byModel(ctx, g, s, &row)
		}
		if err != nil {
			row.Verdict, row.Reason = Failed, err.Error()
		}
		rows = append(rows, row)
	}
	return rows
}

// graphState is what the settings share on one graph.
type graphState struct {
	*graphs.Graph
	returnProbability float64
	eigenvalues       theory.Eigenvalues
	theory            *theory.Analyser // which keeps what their models share
}

func (g *graphState) byCurve(ctx context.Context, s *setting, row *Row) (err error) {
	if g.eigenvalues.Linked == nil {
		if g.eigenvalues, err = theory.EigenvaluesOf(ctx, g.Graph); err != nil {
			return err
		}
	}
	own, errOwn := s.curve.RelMSE(g.eigenvalues)
	best, errBest := s.curve.Ceiling(g.eigenvalues)
	row.Verdict = s.verdict
	row.RhoLoad = evidence.Finite(s.model.RhoLoad())
	row.SetShortRange(s.model, g.returnProbability)
	row.setError(own)
	row.Ceiling, row.CeilingStdErr = study.SavingOf(best)
	return cmp.Or(errOwn, errBest)
}

// budget is about two seconds for a row. Past that its figures are estimated.
const budget = 40 * theory.Quick

func (j *judge) byModel(ctx context.Context, g *graphState, s *setting, row *Row) error {
	model, err := g.theory.Vary(ctx, s.Kernel, s.Walks)
	if err != nil {
		return err
	}
	verdict, err := model.Verdict(ctx)
	if err != nil {
		return err
	}
	row.Verdict = verdict.Outcome
	row.RhoLoad = evidence.Finite(model.RhoLoad())
	if !isProved(verdict.Outcome) {
		row.explain(verdict.Reason)
	}
	row.SetShortRange(model, g.returnProbability)
	if model.FiniteVariance() {
		err = addErrors(ctx, model, row)
	}
	if err == nil && j.Definiteness {
		err = addDefiniteness(ctx, model, row)
	}
	return err
}

func addErrors(ctx context.Context, model *theory.Model, row *Row) error {
	own, err := model.RelMSE(ctx, budget)
	if err == nil {
		row.setError(own)
	} else if err := noteUnavailable(row, "the exact error", err); err != nil {
		return err
	}
	best, err := model.Ceiling(ctx, budget)
	if err != nil {
		return noteUnavailable(row, "the ceiling", err)
	}
	row.Ceiling, row.CeilingStdErr = study.SavingOf(best)
	return nil
}

func addDefiniteness(ctx context.Context, model *theory.Model, row *Row) error {
	row.NegativeSemidefinite = map[theory.Term]*bool{theory.E: nil, theory.F: nil, theory.J: nil}
	terms, err := model.Terms(ctx)
	if err != nil {
		return noteUnavailable(row, "the definiteness of E, F and J", err)
	}
	for _, term := range decidedTerms {
		if row.NegativeSemidefinite[term], err = terms.NegativeSemidefinite(ctx, term, theory.MaxFactorised); err != nil {
			return err
		}
		if row.NegativeSemidefinite[term] == nil {
			row.explain(fmt.Sprintf("%s is undecided", term))
		}
	}
	return nil
}

var decidedTerms = []theory.Term{theory.E, theory.F, theory.J}

// noteUnavailable turns an error that only means that a figure is missing into a reason.
func noteUnavailable(row *Row, what string, err error) error {
	if !theory.Unavailable(err) && !errors.Is(err, theory.ErrNoTerms) {
		return err
	}
	row.explain(fmt.Sprintf("%s is left out: %v", what, err))
	return nil
}
