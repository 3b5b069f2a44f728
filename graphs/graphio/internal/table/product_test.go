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

// sketch is a small connected graph, and the choices by which it is written down.
type sketch struct {
	*rapid.T
	w         [][]float64
	names     []string
	delimiter string
}

func (s sketch) pick(what string, choices ...string) string {
	return rapid.SampledFrom(choices).Draw(s.T, what)
}

func (s sketch) toss(what string) bool { return rapid.Bool().Draw(s.T, what) }

var trees = []string{"ash", "elm", "fir", "oak", "yew", "box", "bay", "fig", "lime"}

func drawSketch(t *rapid.T) sketch {
	s := sketch{T: t}
	s.delimiter = s.pick("separator", ",", ";", "\t", " ")
	naming := s.pick("names", "words", "letters", "n1", "from 0", "from 1")
	n := rapid.IntRange(3, len(trees)).Draw(t, "nodes")
	for i := range n {
		s.names = append(s.names, map[string]string{
			"words": trees[i], "letters": string(rune('A' + i)), "n1": fmt.Sprint("n", i+1), "from 0": fmt.Sprint(i), "from 1": fmt.Sprint(i + 1),
		}[naming])
		s.w = append(s.w, make([]float64, n))
		for k := 0; i > 0 && k < 3; k++ {
			j := rapid.IntRange(0, i-1).Draw(t, "earlier")
			s.w[i][j] = rapid.SampledFrom([]float64{1, 2, 7, 0.5}).Draw(t, "weight")
			s.w[j][i] = s.w[i][j]
		}
	}
	return s
}

func (s sketch) dropWeights() {
	for _, row := range s.w {
		for j, w := range row {
			row[j] = min(math.Ceil(w), 1)
		}
	}
}

// number writes a number as a spreadsheet with this separator would.
func (s sketch) number(v float64) string {
	if s.delimiter == ";" {
		return strings.ReplaceAll(fmt.Sprint(v), ".", ",")
	}
	return fmt.Sprint(v)
}

// text joins the rows, perhaps under a title.
func (s sketch) text(rows [][]string, titled bool) string {
	var b strings.Builder
	if titled {
		padding := ""
		if s.delimiter != " " {
			padding = strings.Repeat(s.delimiter, len(rows[0])-1)
		}
		b.WriteString(s.pick("title", "", "Table\n", "Friends\n\n", "Friends"+padding+"\n"+padding+"\n", "# a comment\n"))
	}
	for _, row := range rows {
		b.WriteString(strings.Join(row, s.delimiter) + "\n")
	}
	return b.String()
}

// spell chooses how entries are written.
func (s sketch) spell() func(float64) string {
	spelling := s.pick("cells", "numbers", "decimals", "percent", "gaps", "TRUE/FALSE", "True/False", "yes/no", "1/0", "x/", "✓/-")
	yes, no, binary := strings.Cut(spelling, "/")
	if binary {
		s.dropWeights()
	}
	if no == "" && s.delimiter == " " {
		no = "."
	}
	return func(w float64) string {
		switch {
		case w == 0 && (binary || spelling == "gaps"):
			return no
		case binary:
			return yes
		case spelling == "percent":
			return s.number(100*w) + "%"
		case spelling == "decimals" && s.delimiter != ";":
			return fmt.Sprintf("%.2f", w)
		}
		return s.number(w)
	}
}

// matrix writes an adjacency matrix, and returns it with the names that its nodes then have.
func (s sketch) matrix() (string, []string) {
	spell := s.spell()
	labels := s.pick("labels", "both", "top", "left", "none")
	top, left := labels == "both" || labels == "top", labels == "both" || labels == "left"
	diagonal := s.pick("diagonal", spell(0), spell(1), "NA", "—", "")
	triangle := s.pick("triangle", "whole", "upper", "lower")
	margins := ""
	if spell(2) == s.number(2) && triangle == "whole" {
		margins = s.pick("margins", "", "column", "row", "both")
	}
	// Between blanks, a cell that is left out moves the rest up. That needs labels on both sides.
	gap := ""
	if s.delimiter == " " && (labels != "both" || margins != "" || isDigit(s.names[0])) {
		gap = "NA"
	}
	if labels == "none" && triangle == "lower" && len(s.w) <= 4 && diagonal == "" { // Its first column could be labels.
		diagonal = "NA"
	}
	if diagonal == "" {
		diagonal = gap
	}
	attribute := labels == "both" && (s.delimiter != " " || gap != "") && s.toss("attribute")
	n := len(s.w)
	var rows [][]string
	for i := range n + 1 {
		var row []string
		sum := 0.0
		for j := range n {
			switch hidden := triangle == "upper" && j < i || triangle == "lower" && j > i; {
			case i == n:
				row = append(row, s.number(floats.Sum(s.w[j])))
				sum += floats.Sum(s.w[j])
			case hidden:
				row = append(row, gap)
			case i == j:
				row = append(row, diagonal)
			default:
				row = append(row, spell(s.w[i][j]))
				sum += s.w[i][j]
			}
		}
		if margins == "column" || margins == "both" {
			row = append(row, s.number(sum))
		}
		if attribute {
			row = append([]string{[]string{"red", "blue"}[i%2]}, row...)
		}
		if left {
			row = append([]string{append(s.names[:n:n], "Total")[i]}, row...)
		}
		if i < n || margins == "row" || margins == "both" {
			rows = append(rows, row)
		}
	}
	if top {
		header := slices.Clone(s.names)
		if margins == "column" || margins == "both" {
			header = append(header, "Total")
		}
		if attribute {
			header = append([]string{"group"}, header...)
		}
		if left {
			header = append([]string{s.pick("corner", "", "name")}, header...)
		}
		rows = append([][]string{header}, rows...)
	}
	if labels == "none" {
		return s.text(rows, true), counted(n, "%d", 0)
	}
	return s.text(rows, true), s.names
}

func isDigit(name string) bool { return name[0] <= '9' }

func counted(n int, format string, from int) (names []string) {
	for i := range n {
		names = append(names, fmt.Sprintf(format, from+i))
	}
	return names
}

func (s sketch) edgeList() (string, []string) {
	header := strings.Fields(s.pick("header", "", "source target weight", "From To Value", "node1 node2 w"))
	weighted := s.toss("weighted")
	width := 3
	if !weighted {
		s.dropWeights()
		width = 2
	}
	indexed := len(header) > 0 && s.delimiter != " " && s.toss("index")
	var rows [][]string
	if len(header) > 0 && header[0] != "node1" || len(header) > 0 && s.names[0] != "n1" {
		rows = append(rows, header[:width])
	} else {
		indexed = false
	}
	for i := range s.w {
		for j, w := range s.w[i][:i] {
			if w != 0 {
				rows = append(rows, []string{s.names[j], s.names[i], s.number(w)}[:width])
			}
		}
	}
	for k := range rows {
		if indexed {
			rows[k] = append([]string{strings.TrimPrefix(fmt.Sprint(k-1), "-1")}, rows[k]...)
		}
	}
	return s.text(rows, true), s.names
}

func (s sketch) lists() (string, []string) {
	s.dropWeights()
	mutual := s.toss("mutual")
	inOneCell := s.delimiter == "," && s.toss("in one cell")
	var rows [][]string
	if inOneCell {
		rows = append(rows, []string{"node", "neighbours"})
	}
	for i, weights := range s.w {
		var others []string
		for j, w := range weights {
			if w != 0 && (mutual || j > i) {
				others = append(others, s.names[j])
			}
		}
		if inOneCell {
			others = []string{strings.Join(others, ";")}
		}
		rows = append(rows, append([]string{s.names[i]}, others...))
	}
	return s.text(rows, false), s.names
}

// twoMode takes the rows for one kind of node, and the first columns for another.
func (s *sketch) twoMode() (string, []string) {
	spell := s.spell()
	n := len(s.w)
	events := counted(rapid.IntRange(2, n-1).Draw(s.T, "columns"), "E%d", 1)
	if len(events) < 4 && isDigit(s.names[0]) { // Numbered rows of two or three numbers are an edge list.
		s.names = trees[:n]
	}
	rows := [][]string{append([]string{s.pick("corner", "", "name")}, events...)}
	both := make([][]float64, n+len(events))
	for i := range both {
		both[i] = make([]float64, len(both))
	}
	for i := range n {
		row := []string{s.names[i]}
		for j := range events {
			row = append(row, spell(s.w[i][j]))
			both[i][n+j], both[n+j][i] = s.w[i][j], s.w[i][j]
		}
		rows = append(rows, row)
	}
	s.w = both
	return s.text(rows, true), slices.Concat(s.names, events)
}

func (s sketch) is(g *graphs.Graph, names []string) bool {
	edges := 0
	for e := range g.Edges() {
		i, j := slices.Index(names, g.Label(e.From)), slices.Index(names, g.Label(e.To))
		if min(i, j) < 0 || s.w[i][j] != e.Weight {
			return false
		}
		edges += 2
	}
	return g.NumNodes() == len(names) && edges == floats.Count(func(w float64) bool { return w != 0 }, slices.Concat(s.w...))
}

// TestGraphCrossProduct asks for the graph, or for a refusal whose remedy gives it. A table of
// nothing but numbers, or of at most four columns, can be two things at once. Only there is a
// note with that remedy enough.
func TestGraphCrossProduct(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawSketch(t)
		layout := s.pick("layout", "matrix", "matrix", "matrix", "edges", "lists", "two-mode")
		write := map[string]func() (string, []string){"matrix": s.matrix, "edges": s.edgeList, "lists": s.lists, "two-mode": s.twoMode}[layout]
		text, names := write()
		right := func(o graphio.Options) bool {
			r, err := readtest.Read(text, o)
			return err == nil && s.is(r.Graph, names)
		}
		r, err := readtest.Read(text, graphio.Options{})
		if err == nil && s.is(r.Graph, names) {
			return
		}
		said := fmt.Sprint(err)
		if err == nil {
			said = strings.Join(r.Notes, "\n")
			lines := strings.Split(strings.TrimSpace(text), "\n")
			isWide := func(line string) bool { return strings.Count(line, s.delimiter) >= 4 }
			if !isDigit(s.names[0]) && !isDigit(names[0]) && slices.ContainsFunc(lines, isWide) {
				t.Fatalf("\n%sis read as %s: %s\n%s", text, r.Reading, readtest.Describe(r.Graph), said)
			}
		}
		if !slices.ContainsFunc(readtest.Offered(said, graphio.Options{}), right) {
			t.Fatalf("\n%sis not read, and the reader says:\n%s", text, said)
		}
	})
}
