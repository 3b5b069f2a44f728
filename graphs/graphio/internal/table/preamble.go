package table

import (
	"bytes"
	"strconv"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
	"github.com/graphrf/qgrf/internal/files/input"
)

// preamble is what the comments above an edge list declare.
type preamble struct {
	header              scan.Row // the last comment, which may name the columns
	edges               int
	directed, bipartite bool
	rowLike             bool // the last comment could be a row whose first node starts with #
}

var (
	konectKind = draft.Lazy(`\A%\s*(sym|asym|bip)\s+\w+\s*?\n(?:%\s*(\d+)\s+\d+\s+\d+\s*?\n)?`)
	snapCounts = draft.Lazy(`(?m)^#\s*Nodes:\s*\d+\s+Edges:\s*(\d+)`)
)

func readPreamble(s scan.Scanner, firstLine int) (p preamble) {
	text := s.Lines.Rest
	var last []byte
	for s.Lines.Number+1 < firstLine {
		if line, _ := s.Lines.Next(); len(draft.Trim(line)) > 0 { // The sample has passed these lines.
			last, p.header.Line = line, s.Lines.Number
		}
	}
	text = text[:min(len(text)-len(s.Lines.Rest), scan.Sniffed)]
	if m := konectKind().FindSubmatch(text); m != nil {
		p.directed = string(m[1]) == "asym"
		p.bipartite = string(m[1]) == "bip"
		p.edges, _ = strconv.Atoi(string(m[2])) // No count is a count of 0.
	} else if m := snapCounts().FindSubmatch(text); m != nil {
		p.directed = bytes.Contains(text, []byte("# Directed"))
		p.edges, _ = strconv.Atoi(string(m[1]))
	}
	s.Lines = input.Lines{Rest: bytes.TrimLeft(last, "#%/ \t")}
	if rows, _ := s.Sample(1, false); len(rows) > 0 {
		cells := rows[0].Cells
		p.header.Cells = cells
		p.rowLike = len(last) > 1 && last[1] > ' ' && scan.IsNumber(cells[len(cells)-1])
	}
	return p
}
