package table_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
)

// sketch adds the ways to write a graph.
type sketch struct{ readtest.Sketch }

func (s sketch) dropWeights() {
	for _, row := range s.W {
		for j, w := range row {
			row[j] = min(math.Ceil(w), 1)
		}
	}
}

// spell chooses how entries are written.
func (s sketch) spell() func(float64) string {
	spelling := s.Pick("cells", "numbers", "decimals", "percent", "gaps", "TRUE/FALSE", "True/False", "yes/no", "1/0", "x/", "✓/-")
	yes, no, binary := strings.Cut(spelling, "/")
	if binary {
		s.dropWeights()
	}
	if no == "" && s.Delimiter == " " {
		no = "."
	}
	return func(w float64) string {
		switch {
		case w == 0 && (binary || spelling == "gaps"):
			return no
		case binary:
			return yes
		case spelling == "percent":
			return s.Number(100*w) + "%"
		case spelling == "decimals" && s.Delimiter != ";":
			return fmt.Sprintf("%.2f", w)
		}
		return s.Number(w)
	}
}

// matrix writes an adjacency matrix, and returns it with the names that its nodes then have.
func (s sketch) matrix() (string, []string) {
	spell := s.spell()
	labels := s.Pick("labels", "both", "top", "left", "none")
	top, left := labels == "both" || labels == "top", labels == "both" || labels == "left"
	diagonal := s.Pick("diagonal", spell(0), spell(1), "NA", "—", "")
	triangle := s.Pick("triangle", "whole", "upper", "lower")
	margins := ""
	if spell(2) == s.Number(2) && triangle == "whole" {
		margins = s.Pick("margins", "", "column", "row", "both")
	}
	// Between blanks, a cell that is left out moves the rest up. That needs labels on both sides.
	gap := ""
	if s.Delimiter == " " && (labels != "both" || margins != "" || readtest.IsDigit(s.Names[0])) {
		gap = "NA"
	}
	if labels == "none" && triangle == "lower" && len(s.W) <= 4 && diagonal == "" { // Its first column could be labels.
		diagonal = "NA"
	}
	if diagonal == "" {
		diagonal = gap
	}
	attribute := labels == "both" && !readtest.IsDigit(s.Names[0]) && (s.Delimiter != " " || gap != "") && s.Toss("attribute")
	n := len(s.W)
	var rows [][]string
	for i := range n + 1 {
		var row []string
		sum := 0.0
		for j := range n {
			switch hidden := triangle == "upper" && j < i || triangle == "lower" && j > i; {
			case i == n:
				row = append(row, s.Number(floats.Sum(s.W[j])))
				sum += floats.Sum(s.W[j])
			case hidden:
				row = append(row, gap)
			case i == j:
				row = append(row, diagonal)
			default:
				row = append(row, spell(s.W[i][j]))
				sum += s.W[i][j]
			}
		}
		if margins == "column" || margins == "both" {
			row = append(row, s.Number(sum))
		}
		if attribute {
			row = append([]string{[]string{"red", "blue"}[i%2]}, row...)
		}
		if left {
			row = append([]string{append(s.Names[:n:n], "Total")[i]}, row...)
		}
		if i < n || margins == "row" || margins == "both" {
			rows = append(rows, row)
		}
	}
	if top {
		header := slices.Clone(s.Names)
		if margins == "column" || margins == "both" {
			header = append(header, "Total")
		}
		if attribute {
			header = append([]string{"group"}, header...)
		}
		if left {
			header = append([]string{s.Pick("corner", "", "name")}, header...)
		}
		rows = append([][]string{header}, rows...)
	}
	if labels == "none" {
		return s.Text(rows, true), counted(n, "%d", 0)
	}
	return s.Text(rows, true), s.Names
}

func counted(n int, format string, from int) (names []string) {
	for i := range n {
		names = append(names, fmt.Sprintf(format, from+i))
	}
	return names
}

func (s sketch) edgeList() (string, []string) {
	header := strings.Fields(s.Pick("header", "", "source target weight", "From To Value", "node1 node2 w"))
	weighted := s.Toss("weighted")
	width := 3
	if !weighted {
		s.dropWeights()
		width = 2
	}
	indexed := len(header) > 0 && s.Delimiter != " " && s.Toss("index")
	var rows [][]string
	if len(header) > 0 && header[0] != "node1" || len(header) > 0 && s.Names[0] != "n1" {
		rows = append(rows, header[:width])
	} else {
		indexed = false
	}
	for i := range s.W {
		for j, w := range s.W[i][:i] {
			if w != 0 {
				rows = append(rows, []string{s.Names[j], s.Names[i], s.Number(w)}[:width])
			}
		}
	}
	for k := range rows {
		if indexed {
			rows[k] = append([]string{strings.TrimPrefix(fmt.Sprint(k-1), "-1")}, rows[k]...)
		}
	}
	return s.Text(rows, true), s.Names
}

func (s sketch) lists() (string, []string) {
	s.dropWeights()
	mutual := s.Toss("mutual")
	inOneCell := s.Delimiter == "," && s.Toss("in one cell")
	var rows [][]string
	if inOneCell {
		rows = append(rows, []string{"node", "neighbours"})
	}
	for i, weights := range s.W {
		var others []string
		for j, w := range weights {
			if w != 0 && (mutual || j > i) {
				others = append(others, s.Names[j])
			}
		}
		if inOneCell {
			others = []string{strings.Join(others, ";")}
		}
		rows = append(rows, append([]string{s.Names[i]}, others...))
	}
	return s.Text(rows, false), s.Names
}

// twoMode takes the rows for one kind of node, and the first columns for another.
func (s *sketch) twoMode() (string, []string) {
	spell := s.spell()
	n := len(s.W)
	events := counted(rapid.IntRange(2, n-1).Draw(s.T, "columns"), "E%d", 1)
	if len(events) < 4 && readtest.IsDigit(s.Names[0]) { // Numbered rows of two or three numbers are an edge list.
		s.Names = readtest.Trees[:n]
	}
	rows := [][]string{append([]string{s.Pick("corner", "", "name")}, events...)}
	both := make([][]float64, n+len(events))
	for i := range both {
		both[i] = make([]float64, len(both))
	}
	for i := range n {
		row := []string{s.Names[i]}
		for j := range events {
			row = append(row, spell(s.W[i][j]))
			both[i][n+j], both[n+j][i] = s.W[i][j], s.W[i][j]
		}
		rows = append(rows, row)
	}
	s.W = both
	return s.Text(rows, true), slices.Concat(s.Names, events)
}

func (s sketch) is(g *graphs.Graph, names []string) bool {
	edges := 0
	for e := range g.Edges() {
		i, j := slices.Index(names, g.Label(e.From)), slices.Index(names, g.Label(e.To))
		if min(i, j) < 0 || s.W[i][j] != e.Weight {
			return false
		}
		edges += 2
	}
	return g.NumNodes() == len(names) && edges == floats.Count(func(w float64) bool { return w != 0 }, slices.Concat(s.W...))
}

// TestOrdinaryEdgeListsNeedNoFlag has every dialect, with and without a header, an index and weights.
func TestOrdinaryEdgeListsNeedNoFlag(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := sketch{readtest.DrawSketch(t)}
		text, names := s.edgeList()
		if r, err := readtest.Read(text, graphio.Options{}); err != nil || !s.is(r.Graph, names) {
			t.Fatalf("\n%sis not read, and the reader says:\n%s", text, readtest.Said(r, err))
		}
	})
}

// TestAwkwardLayoutsAreRightOrRefused asks for the graph, or for a refusal with a remedy that gives it.
func TestAwkwardLayoutsAreRightOrRefused(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := sketch{readtest.DrawSketch(t)}
		if len(s.Names) < 5 {
			t.Skip("a table this small can be the very same text in two shapes")
		}
		layout := s.Pick("layout", "matrix", "matrix", "matrix", "lists", "two-mode")
		text, names := map[string]func() (string, []string){"matrix": s.matrix, "lists": s.lists, "two-mode": s.twoMode}[layout]()
		right := func(o graphio.Options) bool {
			r, err := readtest.Read(text, o)
			return err == nil && s.is(r.Graph, names)
		}
		r, err := readtest.Read(text, graphio.Options{})
		if err == nil && !s.is(r.Graph, names) {
			t.Fatalf("\n%sis read as %s: %s", text, r.Reading, readtest.Describe(r.Graph))
		} else if err != nil && !slices.ContainsFunc(readtest.Offered(err.Error(), graphio.Options{}), right) {
			t.Fatalf("\n%sis not read, and the reader says:\n%v", text, err)
		}
	})
}
