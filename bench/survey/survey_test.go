package survey_test

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/bench/survey"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

func atSigmas(sigmas ...float64) (s survey.Survey) {
	for _, sigma := range sigmas {
		s.Settings = append(s.Settings, survey.Setting{Kernel: qgrf.Laplacian(sigma, 2), Walks: qgrf.PaperWalks()})
	}
	return s
}

func run(t *testing.T, s survey.Survey, graphs iter.Seq[survey.Graph]) (rows []survey.Row, summary *survey.Summary) {
	t.Helper()
	summary = tu.Must(survey.Run(t.Context(), s, graphs, func(row survey.Row) error {
		rows = append(rows, row)
		return nil
	}))
	return rows, summary
}

// connected7 is what `geng -c 7` writes.
const connected7 = "testdata/connected7.g6"

// TestConnectedGraphsOfSevenNodes has values from an independent calculation.
func TestConnectedGraphsOfSevenNodes(t *testing.T) {
	s := atSigmas(0.1, 1)
	rows, summary := run(t, s, survey.Sources{}.Named(connected7))
	for k, want := range [][3]float64{{0.094242, 0.188290, 0.400054}, {0.292382, 0.311075, 0.359261}} {
		got := summary.Settings[k]
		for j, saving := range []*float64{got.Least.Saving, got.MeanSaving, got.Most.Saving} {
			tu.Near(t, got.Kernel, *saving, want[j], 6e-6)
		}
	}
	short := summary.Settings[0]
	if *short.Least.Edges != 21 || *short.Most.Edges != 6 || summary.Graphs != 853 || summary.Verdicts[theory.Guaranteed] != 2*853 || short.Savings != 853 {
		t.Errorf("got %+v", summary)
	}
	for _, p := range short.Points {
		if law, _ := short.Law(p.ReturnProbability); math.Abs(law-p.Saving) > 0.006 {
			t.Errorf("%+v is far from the law", p)
		}
	}
	if count := len(short.Points); count < survey.MostRows || count > 600 {
		t.Errorf("%d points are kept", count)
	}
	for k, name := range strings.Fields(string(tu.Must(os.ReadFile(connected7)))) {
		if rows[2*k].Graph != name || rows[2*k+1].Kernel != "laplacian:2:1" {
			t.Fatalf("row %d is %+v", 2*k, rows[2*k])
		}
	}
	s.Threads = 1
	if alone, _ := run(t, s, survey.Sources{}.Named(connected7)); !reflect.DeepEqual(alone, rows) {
		t.Error("the threads change the rows")
	}
}

// TestRowsAreThoseOfTheSeries has graphs and settings on both sides of each condition of the quick way.
func TestRowsAreThoseOfTheSeries(t *testing.T) {
	var s survey.Survey
	for _, w := range []qgrf.Walks{
		{Coupling: qgrf.Antithetic{}}, {Coupling: qgrf.Mirrored{}, Transition: qgrf.Natural}, {Coupling: qgrf.IID{}, Repel: true},
		{Coupling: qgrf.Offset{Delta: 0.01, Group: 2}}, {Coupling: qgrf.Stratified{}, Transition: qgrf.Natural, ExactHops: 1},
	} {
		w.Count, w.Halt = 2, 0.3
		s.Settings = append(s.Settings, survey.Setting{Kernel: qgrf.Laplacian(0.5, 2), Walks: w})
	}
	s.Settings = append(s.Settings, survey.Setting{Kernel: qgrf.Resolvent(0.3, 2), Walks: qgrf.PaperWalks()})
	all := []survey.Graph{atHand("signed", graphtest.FromTriples([][3]float64{{0, 1, 1}, {1, 2, -1}, {2, 3, 1}, {3, 0, 1}}))}
	for _, name := range []string{"karate", "kite", "er:12:0.1", "star:210", "er:3:0"} {
		all = append(all, atHand(name, graphtest.Named(name)))
	}
	rows, _ := run(t, s, slices.Values(all))
	for k, row := range rows {
		g, setting := tu.Must(all[k/len(s.Settings)].Read()).Graph, s.Settings[k%len(s.Settings)]
		model := tu.Must(theory.ModelOf(t.Context(), qgrf.Problem{Graph: g, Kernel: setting.Kernel}, setting.Walks)).BySeries()
		what := fmt.Sprint(row.Graph, row.Label)
		hasReturn := model.BySpectrum() && g.NumEdges() > 0
		if want := tu.Must(model.Verdict(t.Context())).Outcome; row.Verdict != want || (row.ReturnProbability != nil) != hasReturn {
			t.Errorf("%s: got %+v, want the verdict %s", what, row, want)
		}
		r := tu.Must(model.RelMSE(t.Context(), theory.Thorough))
		tu.Near(t, what, *row.RelMSEIID, r.IID, 1e-6)
		tu.Near(t, what, *row.RelMSECoupled, r.Coupled, 1e-6)
		tu.Near(t, what, *row.RhoLoad, model.RhoLoad(), 1e-6)
		tu.Near(t, what, *row.Ceiling, tu.Must(model.Ceiling(t.Context(), theory.Thorough)).Saving(), 1e-6)
	}
}

func TestSources(t *testing.T) {
	t.Chdir(t.TempDir())
	for path, text := range map[string]string{
		"d/b.txt": "a b\nb c\nc c\n", "d/a/many.g6": "Bw\nB\n\n:Fa@x^\n", "d/c.gml": "graph [", "d/.hidden": "x", "d/.git/x": "x", "none/.x": "",
	} {
		tu.Must(0, os.MkdirAll(filepath.Dir(path), 0o777))
		tu.Must(0, os.WriteFile(path, []byte(text), 0o666))
	}
	sources := survey.Sources{Catalog: catalog.Catalog{Seed: 5}, Draws: 2, Stdin: strings.NewReader(">>graph6<<A_\r\n")}
	rows, summary := run(t, atSigmas(0.1), sources.Named("d", "-", "grid:2,3:4,x", "ba:6,7:2", "karate", "gone.txt", "none"))
	var got []string
	for _, row := range rows {
		text := filepath.ToSlash(row.Graph) + " " + string(row.Verdict)[:1]
		if row.Edges != nil {
			text += fmt.Sprint(*row.Edges)
		}
		if row.GraphSeed != nil {
			text += fmt.Sprint("#", *row.GraphSeed)
		}
		got = append(got, text)
	}
	const want = "Bw g3, B e, :Fa@x^ g4, d/b.txt g2, d/c.gml e, A_ g1, grid:2:4 g10, grid:2:x e, grid:3:4 g17, grid:3:x e, " +
		"ba:6:2 g8#5, ba:6:2 g8#6, ba:7:2 g10#5, ba:7:2 g10#6, karate g78, gone.txt e, none e"
	if text := strings.Join(got, ", "); text != want {
		t.Errorf("got %s", text)
	}
	if !strings.Contains(summary.FirstFailure, "many.g6: line 2") || summary.Verdicts[survey.Failed] != 6 || !strings.Contains(rows[3].Notes, "loops dropped") {
		t.Errorf("got %+v, and the notes %q", summary, rows[3].Notes)
	}
	if *rows[12].Saving == *rows[13].Saving {
		t.Error("two draws are one graph")
	}
}

// TestCSVAndJSONAgree has a row of each kind.
func TestCSVAndJSONAgree(t *testing.T) {
	s := atSigmas(0.1, 3)
	s.Settings[0].Walks.Halt, s.Definiteness = 0.25, true
	graphs := survey.Sources{}.Named("karate", "=1+1", "er:9:0.5")
	var table, text strings.Builder
	counted := 0
	s.Progress = func(_ string, graphs, _ int) { counted = graphs }
	tu.Must(survey.WriteCSV(t.Context(), &table, s, graphs))
	tu.Must(survey.WriteJSON(t.Context(), &text, s, graphs))
	cells := tu.Must(csv.NewReader(strings.NewReader(table.String())).ReadAll())
	var whole struct {
		Rows    []map[string]json.RawMessage
		Summary struct{ Graphs int }
	}
	tu.Must(0, json.Unmarshal([]byte(text.String()), &whole))
	if len(cells) != 6 || counted != 3 || whole.Summary.Graphs != 3 || cells[3][0] != "'=1+1" || !strings.HasSuffix(strings.Join(cells[1], ","), "true,false,false") {
		t.Fatalf("got %s", &table)
	}
	if row := strings.Join(cells[2], ","); !strings.Contains(row, "infinite-variance") || !strings.Contains(row, "AutoHalt") {
		t.Errorf("got %s", row)
	}
	for _, r := range []int{0, 1, 3} {
		for k, name := range cells[0][:len(cells[0])-3] {
			var asText string
			var asNumber *float64
			raw, cell := whole.Rows[r][name], cells[r+1][k]
			if json.Unmarshal(raw, &asNumber) == nil && asNumber != nil {
				asText = strconv.FormatFloat(*asNumber, 'g', -1, 64)
			} else {
				tu.Must(0, json.Unmarshal(raw, &asText))
			}
			if asText != cell {
				t.Errorf("%s of row %d is %s in JSON and %s in CSV", name, r, raw, cell)
			}
		}
	}
}

// TestEndlessSurveysStop has a sequence that could never be held.
func TestEndlessSurveysStop(t *testing.T) {
	g := atHand("path", graphtest.Named("path:4"))
	endless := func(yield func(survey.Graph) bool) {
		for yield(g) {
		}
	}
	full := errors.New("full")
	if _, err := survey.Run(t.Context(), atSigmas(0.1), endless, func(survey.Row) error { return full }); !errors.Is(err, full) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := survey.Run(ctx, atSigmas(0.1), endless, func(survey.Row) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	tu.WantError(t, tu.Second(survey.Run(t.Context(), survey.Survey{}, endless, nil)), "no settings")
	tu.WantError(t, tu.Second(survey.Run(t.Context(), atSigmas(-1), endless, nil)), "sigma is -1")
}

func Example() {
	s := survey.Survey{Settings: []survey.Setting{{Kernel: qgrf.Laplacian(0.1, 2), Walks: qgrf.PaperWalks()}}}
	_, err := survey.Run(context.Background(), s, survey.Sources{}.Named("karate", "star:10,100"), func(row survey.Row) error {
		_, err := fmt.Printf("%s saves %.3f\n", row.Graph, *row.Saving)
		return err
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// karate saves 0.093
	// star:10 saves 0.111
	// star:100 saves 0.010
}

func atHand(name string, g *graphs.Graph) survey.Graph {
	return survey.Graph{Name: name, Read: func() (*graphio.Result, error) { return &graphio.Result{Graph: g}, nil }}
}
