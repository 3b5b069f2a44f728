package readtest

import (
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphio"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

// Files is a collection of small files, each with what must become of it.
type Files struct {
	Ordinary map[string][]string // texts, by the graph that they hold, as Describe gives it
	Refused  map[string]string   // the start of the error, by text
	Corners  []Corner
}

// Corner is a file with something that its format allows and common writers leave out, or
// one that breaks the format's rules.
type Corner struct {
	Name, Text string
	Graph      string // or "", for a refusal
	Says       string // part of a note or of the error, or "" for no note
}

// Check reads every file.
func (files Files) Check(t *testing.T) {
	t.Helper()
	for want, texts := range files.Ordinary {
		for _, text := range texts {
			if r, err := Read(text, graphio.Options{}); err != nil {
				t.Errorf("%q: %v", text, err)
			} else if got := Describe(r.Graph); got != want {
				t.Errorf("%q is read as %s, want %s; %s", text, got, want, r.Reading)
			}
		}
	}
	for text, want := range files.Refused {
		if _, err := Read(text, graphio.Options{}); err == nil || !strings.HasPrefix(Said(nil, err), "input: "+want) {
			t.Errorf("%.80q gives the error %v, want %q", text, err, want)
		}
	}
	for _, c := range files.Corners {
		r, err := graphio.Read(strings.NewReader(c.Text), c.Name, graphio.Options{})
		graph, said := "", Said(r, err)
		if err == nil {
			graph = Describe(r.Graph)
		}
		if graph != c.Graph || !strings.Contains(said, c.Says) || (c.Says == "") != (said == "") {
			t.Errorf("%s gives %q and says %q, want %q and %q", c.Name, graph, said, c.Graph, c.Says)
		}
	}
}

// RefusesEveryCut checks that no proper start of a file can be read.
func RefusesEveryCut(t *testing.T, name, text string) {
	t.Helper()
	for cut := range len(text) {
		if r, err := graphio.Read(strings.NewReader(text[:cut]), name, graphio.Options{}); err == nil {
			t.Errorf("%s cut to %q is read as %s", name, text[:cut], Describe(r.Graph))
		}
	}
}

// samples returns every text, and the files of graphio's cases.
func (files Files) samples() []string {
	texts := slices.Collect(maps.Keys(files.Refused))
	for _, same := range files.Ordinary {
		texts = append(texts, same...)
	}
	for _, c := range files.Corners {
		texts = append(texts, c.Text)
	}
	for _, path := range tu.Must(filepath.Glob(filepath.Join(tu.Root(), "graphs/graphio/testdata/cases/*.*"))) {
		texts = append(texts, string(tu.Must(os.ReadFile(path))))
	}
	return texts
}

// Fuzz asks that any input gives an error that names the file, or a sound graph.
func (files Files) Fuzz(f *testing.F, format string) {
	f.Helper()
	for _, text := range files.samples() {
		if r, err := Read(text, graphio.Options{}); format == "" || err != nil || r.Format == format {
			f.Add(text, uint8(0))
		}
	}
	f.Fuzz(func(t *testing.T, text string, flags uint8) {
		opts := graphio.Options{
			Format: format, Sum: flags&1 != 0, LargestComponent: flags&2 != 0,
			Header: []string{"", "yes", "no", ""}[flags>>2&3],
			Weight: []string{"", "none", "3", "w"}[flags>>4&3],
		}
		opts.TwoMode = flags>>6 == 3 && format == ""
		r, err := Read(text, opts)
		if err != nil {
			tu.WantError(t, err, "input: ")
			return
		}
		for i := range min(r.Graph.NumNodes(), 1000) {
			if j, _ := r.Graph.Index(r.Graph.Label(i)); j != i {
				t.Fatalf("nodes %d and %d share the label %q", i, j, r.Graph.Label(i))
			}
			for j, w := range r.Graph.Neighbours(i) {
				if i == j || w == 0 || math.IsNaN(w) || math.IsInf(w, 0) {
					t.Fatalf("edge %d–%d has weight %v", i, j, w)
				}
			}
		}
	})
}
