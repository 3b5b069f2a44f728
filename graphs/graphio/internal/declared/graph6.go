package declared

import (
	"bytes"
	"fmt"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/graph6"
	"github.com/graphrf/qgrf/internal/files/input"
)

// Graph6 reads a file that has one graph, in graph6 or sparse6.
func Graph6(r *draft.Draft, data []byte) (err error) {
	graphs, number := 0, 0
	for line := range bytes.Lines(data) {
		number++
		text := graph6.Trim(line)
		if len(text) == 0 {
			continue
		}
		graphs++
		if graphs > 1 {
			continue
		}
		r.Format = graph6.FormatOf(text)
		if r.Nodes, err = graph6.Decode(&r.Edges, text); err != nil {
			return input.AtLine(number, err)
		}
	}
	if graphs > 1 {
		return fmt.Errorf("it has %d graphs, one on each line; keep one, or give them all to `qgrf survey`", graphs)
	}
	return nil
}
