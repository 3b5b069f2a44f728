package report_test

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/bench/paper"
	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/bench/study"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func ExampleSection_Text() {
	fmt.Print(report.Section{Title: "Errors", Table: [][]string{{"estimator", "rel. MSE"}, {"iid", "4.5e-05"}}}.Text())
	// Output:
	// Errors
	//   estimator  rel. MSE
	//   iid        4.5e-05
}

func TestNamesStayText(t *testing.T) {
	const name = "=<script>&\x1b[2J"
	page := report.Check(name, &study.Report{Reason: name, Pairs: []study.Entry{{A: name}}})
	rows := []paper.Row{{Graph: name, Estimator: "iid", Walks: 2, Mean: 1}, {Graph: name, Estimator: "antithetic", Walks: 2}}
	for _, e := range paper.Experiments() {
		section := report.Experiment(&paper.Result{Experiment: e, Rows: rows, Agreement: []paper.Point{{Measured: study.Measurement{StdErr: math.NaN()}}}})
		page.Sections = append(page.Sections, section)
		for _, f := range section.Figures {
			if err := xml.Unmarshal(f.SVG(), new(struct{})); err != nil || bytes.Contains(f.SVG(), []byte("<script")) {
				t.Errorf("figure %s is not clean XML: %v", f.Name, err)
			}
		}
	}
	var html, csv strings.Builder
	html.WriteString(page.HTML())
	tu.Must(0, report.WriteCSV(&csv, rows))
	if strings.Contains(html.String(), "<script") || !strings.Contains(html.String(), "=&lt;script&gt;&amp;") || strings.Contains(html.String(), "http:") {
		t.Error("the page has live markup or a link, or lacks the name")
	}
	if strings.Contains(page.Text(), "\x1b") || !strings.Contains(csv.String(), `"'=<script>`) {
		t.Errorf("the text or the CSV is live: %s", csv.String())
	}
}

func TestFindingsAndFiguresComeFirst(t *testing.T) {
	row := func(estimator string, mean float64) paper.Row {
		return paper.Row{Graph: "g", Estimator: estimator, Walks: 2, Mean: mean, StdErr: new(0.01)}
	}
	r := &paper.Result{Experiment: paper.Diffusion, Rows: []paper.Row{row("iid", 1), row("antithetic", 0.5), row("iid", 1), row("antithetic", 1.01)}}
	if got := report.Finding(r); !strings.Contains(got, "of antithetic is 0.50 to 1.01 times") || !strings.Contains(got, "better in 1 of 2, and worse in 0") {
		t.Error(got)
	}
	var html strings.Builder
	html.WriteString(report.Page{Sections: []report.Section{report.Experiment(r)}}.HTML())
	if before, _, _ := strings.Cut(html.String(), "<table>"); !strings.Contains(before, "<figure>") {
		t.Error("the table comes before the figure")
	}
}

func TestDoubtedFiguresGiveNoFinding(t *testing.T) {
	r := &paper.Result{Experiment: paper.Frobenius, Rows: []paper.Row{
		{Graph: "g", Estimator: "iid", Walks: 2, Mean: 1, StdErr: new(0.01), Steps: new(2.0), Nodes: 1},
		{Graph: "g", Estimator: "q-rrw", Walks: 2, Mean: 0.5, Unmeasurable: "it is heavy", Steps: new(2.1), Nodes: 1},
		{Graph: "g", Estimator: "mine", Walks: 2, Mean: 2, StdErr: new(0.01), Steps: new(6.0), Nodes: 1},
	}}
	finding, text := report.Finding(r), report.Experiment(r).Text()
	if strings.Contains(finding, "q-rrw") || !strings.Contains(finding, "of mine is 2.00 times") || !strings.Contains(finding, "worse in 1") {
		t.Error(finding)
	}
	if !strings.Contains(text, "0.5 ± ?") || !strings.Contains(text, "steps of mine are 3 times") || strings.Contains(text, "steps of q-rrw") {
		t.Error(text)
	}
}

func TestLaTeXKeepsText(t *testing.T) {
	s := report.Section{Title: "a\n\\input{b}", Table: [][]string{{"graph", "σ"}, {`[a_b&c%#$\x{}~^<--`, "1 ± 2"}}}
	const want = `% a?\input{b}
\begin{tabular}{lr}
\hline
graph & $\sigma$ \\
\hline
{[}a\_b\&c\%\#\$\textbackslash{}x\{\}\textasciitilde{}\textasciicircum{}\textless{}-{}-{} & 1 $\pm$ 2 \\
\hline
\end{tabular}
`
	if got := s.LaTeX(); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestExtensionDecidesTheFormat(t *testing.T) {
	figure := report.Compare("a graph", &study.Comparison{Costs: []study.Cost{{Method: "m", Walks: 2, Setup: 1, RelMSE: study.Accuracy{Exact: new(0.5)}}}}).Sections[0].Figures[0]
	for name, start := range map[string]string{"a.pdf": "%PDF-", "a.PNG": "\x89PNG", "a.svg": "<?xml", "a": "<?xml", "a.out": "<?xml"} {
		path := filepath.Join(t.TempDir(), name)
		tu.Must(0, figure.WriteFile(t.Context(), path))
		if data := tu.Must(os.ReadFile(path)); !bytes.HasPrefix(data, []byte(start)) {
			t.Errorf("%s starts with %q", name, data[:5])
		}
	}
	tu.WantError(t, figure.WriteFile(t.Context(), filepath.Join(t.TempDir(), "a.jpg")), ".svg, .pdf or .png")
	tu.WantError(t, report.Figure{Name: "bare"}.WriteFile(t.Context(), filepath.Join(t.TempDir(), "a.pdf")), "is empty")
}
