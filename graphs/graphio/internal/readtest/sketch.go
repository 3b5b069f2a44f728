package readtest

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

// Sketch is a small connected graph, and the choices by which it is written down.
type Sketch struct {
	*rapid.T
	W         [][]float64
	Names     []string
	Delimiter string
}

// Pick draws one of some choices.
func (s Sketch) Pick(what string, choices ...string) string {
	return rapid.SampledFrom(choices).Draw(s.T, what)
}

// Toss draws yes or no.
func (s Sketch) Toss(what string) bool { return rapid.Bool().Draw(s.T, what) }

// Trees are names for nodes.
var Trees = []string{"ash", "elm", "fir", "oak", "yew", "box", "bay", "fig", "lime"}

// DrawSketch draws a graph of three to nine nodes, their names and a delimiter.
func DrawSketch(t *rapid.T) Sketch {
	s := Sketch{T: t}
	s.Delimiter = s.Pick("separator", ",", ";", "\t", " ")
	naming := s.Pick("names", "words", "letters", "n1", "from 0", "from 1")
	n := rapid.IntRange(3, len(Trees)).Draw(t, "nodes")
	for i := range n {
		s.Names = append(s.Names, map[string]string{
			"words": Trees[i], "letters": string(rune('A' + i)), "n1": fmt.Sprint("n", i+1), "from 0": fmt.Sprint(i), "from 1": fmt.Sprint(i + 1),
		}[naming])
		s.W = append(s.W, make([]float64, n))
		for k := 0; i > 0 && k < 3; k++ {
			j := rapid.IntRange(0, i-1).Draw(t, "earlier")
			s.W[i][j] = rapid.SampledFrom([]float64{1, 2, 7, 0.5}).Draw(t, "weight")
			s.W[j][i] = s.W[i][j]
		}
	}
	return s
}

// Number writes a number as a spreadsheet with this separator would.
func (s Sketch) Number(v float64) string {
	if s.Delimiter == ";" {
		return strings.ReplaceAll(fmt.Sprint(v), ".", ",")
	}
	return fmt.Sprint(v)
}

// Text joins the rows, perhaps under a title.
func (s Sketch) Text(rows [][]string, titled bool) string {
	var b strings.Builder
	if titled {
		padding := ""
		if s.Delimiter != " " {
			padding = strings.Repeat(s.Delimiter, len(rows[0])-1)
		}
		b.WriteString(s.Pick("title", "", "Table\n", "Friends\n\n", "Friends"+padding+"\n"+padding+"\n", "# a comment\n"))
	}
	for _, row := range rows {
		b.WriteString(strings.Join(row, s.Delimiter) + "\n")
	}
	return b.String()
}

// IsDigit reports whether a name starts with one.
func IsDigit(name string) bool { return name[0] <= '9' }
