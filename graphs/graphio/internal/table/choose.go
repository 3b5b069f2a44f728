// Package table reads graphs from plain tables.
//
// Each reading says how strongly the first rows support it, by the rules in rules.go. The strongest is
// carried out, row by row, and says which cells it left out.
package table

import (
	"fmt"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
)

type options = draft.Options

// strength is how far the cells support a reading.
type strength int

const (
	ruledOut strength = iota
	weak              // offered only if the table is refused
	possible          // offered in a note
	usual             // an edge list that passes its checks, which is taken if nothing is likelier
	likely
	certain // taken without a word on the others
)

// reading is one graph that a table could be.
type reading struct {
	what     string
	change   options // that asks for it
	strength strength
	// read fills the draft, or says why the table cannot be read in this way.
	read func() error
}

// graphTable is a table that holds a graph.
type graphTable struct {
	*scan.Table
	endsRow int // that of the sample which names the two ends of an edge, or −1
}

// ReadGraph reads an edge list, a matrix, an edge index or lists of neighbours.
func ReadGraph(d *draft.Draft, data []byte) error {
	return scan.Run(d, data, false, func(t *scan.Table) error { return (&graphTable{t, scan.NamedHeader(t.Rows)}).readGraph() })
}

func (t *graphTable) readGraph() error {
	switch o := t.Options; {
	case o.TwoMode:
		return t.twoMode().read()
	case o.Format == "adjacency":
		return t.matrix(true).read()
	case o.Format == "adjlist":
		return t.neighbourLists().read()
	case o.Format == "edge-index":
		return t.edgeIndex().read()
	case o.Format == "edges" || o.Source+o.Target != "":
		return t.edgeList(true).read()
	}
	return t.choose(t.edgeList(false), t.matrix(false), t.twoMode(), t.neighbourLists(), t.edgeIndex())
}

// choose carries out the strongest reading, unless another is as strong. If none is as
// strong as a usual edge list, the first says what is wrong.
func (t *graphTable) choose(readings ...reading) error {
	best := readings[0]
	for _, r := range readings {
		if r.strength > max(best.strength, usual) {
			best = r
		}
	}
	var rivals []scan.Remedy
	var tie error
	for _, r := range readings {
		if r.what == best.what || r.strength == ruledOut {
			continue
		}
		other := scan.Try(r.change, "reads it as "+r.what)
		t.Remedies = append(t.Remedies, other)
		if r.strength >= possible && best.strength < certain {
			rivals = append(rivals, other)
		}
		if r.strength == best.strength && r.strength > usual {
			tie = fmt.Errorf("the table could be %s or %s", best.what, r.what)
		}
	}
	if tie != nil {
		t.Suggest(best.change, "reads it as "+best.what)
		return tie
	}
	if err := best.read(); err != nil {
		return err
	}
	if offers := t.OfferOnHead(rivals); offers != "" {
		t.Note("the table is read as %s%s", best.what, offers)
	}
	return nil
}
