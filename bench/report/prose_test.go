package report

import (
	"strings"
	"testing"

	"github.com/graphrf/qgrf/bench/paper"
	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/bench/survey"
	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/statistics/bias"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// wantWords fails unless a text has each of some phrases, and none of those that start with !. Line breaks do not count.
func wantWords(t *testing.T, text string, phrases ...string) {
	t.Helper()
	joined := strings.Join(strings.Fields(text), " ")
	for _, phrase := range phrases {
		phrase, absent := strings.CutPrefix(phrase, "!")
		if strings.Contains(joined, phrase) == absent {
			t.Errorf("%q should be absent: %t, in\n%s", phrase, absent, text)
		}
	}
}

func TestKernelsAreNamedInWords(t *testing.T) {
	for text, want := range map[string]string{
		"laplacian:2:3": "Laplacian, σ = 3", "laplacian:1:0.5": "Laplacian of order 1, σ = 0.5", "resolvent:2:0.9": "resolvent, ρ = 0.9",
		"diffusion:10": "diffusion, t = 10", "pstep:3:2": "3-step random walk, α = 2", "cosine:0.5": "cosine, θ = 0.5",
		"series:1,0.5": "power series 1, 0.5", "resolvent:2:raw": "resolvent of the raw weights", "other": "other",
	} {
		if got := kernelInWords(text); got != want {
			t.Errorf("%s is %q, want %q", text, got, want)
		}
	}
}

func TestASurveyShowsEveryGraph(t *testing.T) {
	var s survey.Survey
	for _, sigma := range []float64{0.1, 1.3} {
		s.Settings = append(s.Settings, survey.Setting{Kernel: qgrf.Laplacian(sigma, 2), Walks: qgrf.PaperWalks()})
	}
	uneven := graphtest.FromTriples([][3]float64{{0, 1, 100}, {1, 2, 1}, {2, 0, 1}})
	graphs := func(yield func(survey.Graph) bool) {
		_ = yield(survey.Graph{Name: "data/uneven", Read: func() (*graphio.Result, error) { return &graphio.Result{Graph: uneven}, nil }}) &&
			yield(survey.Graph{Name: "karate", Read: func() (*graphio.Result, error) { return catalog.Catalog{}.Load("karate") }})
	}
	page := Survey(tu.Must(survey.Run(t.Context(), s, graphs, func(survey.Row) error { return nil })), true)
	f := page.Sections[1].Figures[0]
	series := f.drawing.charts[0].series
	wantTable(t, [][]string{series[0].labels, series[1].labels}, "[[uneven karate] []]")
	tu.Near(t, "the weighted graph's place", series[0].points[0].x, theory.ReturnProbability(uneven), 1e-12)
	wantWords(t, f.Caption, "no mark: 1.", "!hide each other")
	law := series[2].points
	for _, p := range []point{law[0], law[len(law)-1]} {
		tu.Near(t, "the law", p.y, 100*p.x/(2-p.x), 1e-9)
	}
	tu.Near(t, "the start of the law", law[0].x, 0.16860991/1.2, 1e-7)
	if len(series) != 3 || series[1].name != "Laplacian, σ = 1.3" {
		t.Errorf("the series are %v", series)
	}
	wantWords(t, page.Sections[2].LaTeX(), `graph & nodes & edges & kernel & error, iid`,
		`karate & 34 & 78 & Laplacian, $\sigma$ = 0.1 & 4.49e-05 & 4.07e-05 & 9.3\% & guaranteed \\`,
		`- & - & - & infinite-variance`, `\multicolumn{8}{l}{\footnotesize p = 0.5; m = 8; antithetic}`, "!Only the first")
	if got := shortened("abcdefghij", 4) + shortened("abcd", 4); got != "ab…ijabcd" {
		t.Errorf("got %s", got)
	}
}

func TestFigure2SaysThatItsDiagonalIsBiased(t *testing.T) {
	rows := []paper.Row{{Graph: "g", Estimator: "iid", Walks: 2, Mean: 4}}
	s := Experiment(&paper.Result{Experiment: paper.Frobenius, Rows: rows})
	wantWords(t, s.Figures[0].Caption, "diagonal is biased")
	wantWords(t, s.LaTeX(), `\footnotesize As in the paper, an estimate is from one ensemble, so its diagonal is biased.}`)
	wantWords(t, Experiment(&paper.Result{Experiment: paper.Diffusion, Rows: rows}).Text(), "!diagonal")
}

func TestFindingsCountClearGains(t *testing.T) {
	var rows []paper.Row
	for _, mean := range []float64{8.4, 8.6, 11.4, 11.6} { // Three standard errors of a difference are 1.5.
		rows = append(rows, paper.Row{Graph: "g", Estimator: "iid", Mean: 10, StdErr: new(0.3)}, paper.Row{Graph: "g", Estimator: "antithetic", Mean: mean, StdErr: new(0.4)})
	}
	rows[1].Paper, rows[1].PaperStdErr, rows[1].Graph = new(10.0), new(0.3), "far"
	rows[3].Paper, rows[3].PaperStdErr, rows[3].Graph = new(10.0), new(0.3), "near"
	r := &paper.Result{Title: "T", Experiment: paper.Diffusion, Rows: rows}
	wantWords(t, Finding(r), "is 0.84 to 1.16 times", "better in 1 of 4, and worse in 1")
	wantWords(t, Experiment(r).Text(), "three standard errors on: far.", "10.00 ± 0.30 8.40 ± 0.40 - / 10.0(3)", "!unlinked")
}

func TestCheckSaysWhatItFound(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("karate"), Kernel: qgrf.DefaultKernel(), Seed: 1}
	text := func(e qgrf.Estimator, trials int) string {
		return Check("karate", tu.Must(study.CheckWith(t.Context(), p, e, trials, [2]int{0, 1}))).Text()
	}
	wantWords(t, text(qgrf.PaperWalks(), 200), "karate: 34 nodes, 78 edges", "8 walks, p = 0.5, antithetic", "c = 0", "measured, 200 trials",
		"iid 4.48615e-05", "agrees", "Saving: 9.3% of the squared error.", "more than 9.3%", "that alone decides the saving, and gives 9.2%",
		"J is indefinite", "variance, antithetic", "!DISAGREES", "!far from theory", "!worse than none", "!estimated", "!Work:", "!undecided", "!cannot tell")
	repelling := qgrf.PaperWalks().Independent()
	repelling.Repel = true
	wantWords(t, text(repelling, 0), "at most 2.56608e-05", "alone saves 42.8%", "!Ceiling", "!paper's matrices", "!c = ", "!trials")
	wantWords(t, text(qgrf.Thinned{Work: 8}, 20), "Work: 8", "squared error, measured.", "fair rival", "!rho(Q)", "!Why:")
	p.Kernel = qgrf.Laplacian(1.5, 2)
	wantWords(t, text(qgrf.PaperWalks(), 20), "worse than none: its relative squared error is", "cannot tell", "Sampling: rare", "all the graph's eigenvalues count")
	p.Kernel = qgrf.Laplacian(3, 2)
	wantWords(t, text(qgrf.PaperWalks(), 0), "iid infinite", "!Saving")
	wrong := &study.Report{FiniteVariance: true}
	wrong.RelMSE.IID = study.Accuracy{Exact: new(1.0), ExactStdErr: new(0.1), Agrees: new(false)}
	wantWords(t, errorSection(wrong).Text(), "DISAGREES", "far from theory", "theory, estimated")
}

func TestCompareRanksOnlyWhatIsUnbiased(t *testing.T) {
	cost := func(method string, relMSE, floor float64, verdict bias.Verdict) study.Cost {
		c := study.Cost{Method: method, Walks: 2, Setup: 1, Apply: 1, ErrorTime: new(2 * relMSE), Floor: &study.FloorRatio{Ratio: &floor}}
		c.RelMSE.Exact, c.Unbiased = &relMSE, verdict == study.Consistent
		c.BiasTest = &study.BiasTest{Verdict: verdict, Reason: "why"}
		return c
	}
	costs := []study.Cost{
		cost("twin", 0.1, 1.1, study.Consistent), cost("twin", 0.1, 1.1, study.Biased), cost("vague", 0.1, 1.1, study.Inconclusive),
		cost("worse", 0.5, 2, study.Consistent), cost("better", 0.25, 3, study.Consistent),
		{Method: "series1", Setup: 1, RelMSE: study.Accuracy{Exact: new(1e-6)}}, {Method: "series0", Setup: 2, RelMSE: study.Accuracy{Exact: new(1e-4)}},
	}
	costs[3].BeatenBy, costs[3].BreakEvenWith, costs[4].BreakEven = "series1", "series1", new(7.0)
	page := Compare("g", &study.Comparison{Costs: costs})
	wantWords(t, page.Text(), "better has the least error × time here: 0.5.", "worse is nearest the floor for its size, at 2 times",
		"as 1 of the 5 estimators. With enough products, 1 pay", "series1 never", "twin for bias says biased", "p = auto", "!no error to show", "!below the floor")
	wantPoints(t, page.Sections[0].Figures[0], "series", point{2, 1e-4, 0})
	if twin := page.Sections[0].Figures[0].drawing.charts[0].series[0]; len(twin.points) != 1 {
		t.Errorf("the biased row is drawn: %v", twin.points)
	}
}

func TestAdviceConfirmsWhatItRecommends(t *testing.T) {
	walks := study.Choice{Estimator: "walks", Work: 9, Parameters: qgrf.Parameters{Walks: 4, Halt: 0.5}, RelMSE: study.Accuracy{Exact: new(0.5)}}
	forests := study.Choice{Estimator: "forests", Flags: "--forests 2", Work: 3, RelMSE: study.Accuracy{Measured: new(0.25), StdErr: new(0.01)}}
	advice := &study.Advice{Recommended: forests, Best: walks, Beyond: []study.Choice{forests}, Confirmed: new(true), SeriesOrder: new(2), ChebyshevDegree: new(4)}
	wantWords(t, Advise("g", advice).Text(), "Use: --forests 2", "forests - - 3 0.25 ± 0.01 measured walks 0.5 4 9 0.5 exact",
		"Sampling confirms forests", "power series of order 2 reaches this error with no walks, in 4 sparse")
	advice.SeriesOrder, advice.Confirmed = new(3), new(false)
	wantWords(t, Advise("g", advice).Text(), "does NOT confirm", "Chebyshev series reaches this error with no walks, in 4")
}

func TestProseIsWrappedAtAHundredLetters(t *testing.T) {
	fits, over := strings.Repeat("a", 50)+" "+strings.Repeat("b", 49), strings.Repeat("a", 50)+" "+strings.Repeat("b", 50)
	if got := (Section{Lead: []string{fits, over + " c"}}).Text(); got != fits+"\n"+strings.Replace(over, " ", "\n  ", 1)+" c\n" {
		t.Errorf("got\n%s", got)
	}
	if got := share(new(0.25), new(0.012)); got != "25.0% ± 1.2%" {
		t.Errorf("got %s", got)
	}
}
