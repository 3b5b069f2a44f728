package declared

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
)

// gexfReader reads GEXF 1.1 to 1.3, and flattens nested nodes and time. gonum's gexf12
// does not serve: it takes only one version's namespace, and cannot tell a weight of 0
// from none.
type gexfReader struct {
	*collector
	open   []xmlElement
	titles map[[2]string]string // by class and id
	// defaults has, by class, the title and the value of the attributes that have one.
	defaults map[string][][2]string
	graphs   int

	several, parents int // edges with more than one weight, and references to a parent
}

// GEXF reads a graph in Gephi's exchange format.
func GEXF(r *draft.Draft, data []byte) error {
	g := &gexfReader{collector: newCollector(r, len(data)), titles: map[[2]string]string{}, defaults: map[string][][2]string{}}
	err := eachToken(data, g.start, g.end, g.text)
	if err == nil && g.graphs != 1 {
		err = fmt.Errorf("the file must hold one <graph>, and has %d", g.graphs)
	}
	if err != nil {
		return err
	}
	r.NoteCount("edges with several weights, as when they change over time, the first kept", g.several)
	r.NoteCount("links from a node to its parent, which are not edges", g.parents)
	return g.close()
}

// above returns the element some levels above the innermost, or an empty one.
func (g *gexfReader) above(levels int) *xmlElement {
	if levels >= len(g.open) {
		return new(xmlElement)
	}
	return &g.open[len(g.open)-1-levels]
}

func (g *gexfReader) start(t xml.StartElement, line int) (err error) {
	g.open = append(g.open, xmlElement{StartElement: t, line: line})
	if len(g.open) > maxNesting {
		return errNesting
	}
	e, text := g.above(0), func(name string) string { return string(attribute(t, name)) }
	switch t.Name.Local {
	case "graph":
		g.graphs++
		g.Edges.Directed = text("defaultedgetype") == "directed"
	case "attribute":
		g.titles[[2]string{string(attribute(g.above(1).StartElement, "class")), text("id")}] = cmp.Or(text("title"), text("id"))
	case "node":
		var isNew bool
		if e.place, isNew, err = g.declareOrMerge(attribute(t, "id")); err != nil {
			return err
		} else if isNew {
			g.setDefaults(e)
		}
		if text("pid") != "" {
			g.parents++
		}
		if attribute(t, "label") != nil {
			g.setAttribute(e.place, "label", text("label"))
		}
	case "edge":
		g.Edges.Directed = g.Edges.Directed || text("type") == "directed"
		g.setDefaults(e)
		for _, a := range t.Attr {
			if !slices.Contains([]string{"id", "source", "target", "label", "kind", "start", "end", "timestamp"}, a.Name.Local) {
				g.set(e, a.Name.Local, draft.Trim([]byte(a.Value)))
			}
		}
	case "parent":
		g.parents++
	case "attvalue":
		owner := g.above(2)
		id := cmp.Or(text("for"), text("id"))
		if value := attribute(t, "value"); value != nil {
			g.set(owner, cmp.Or(g.titles[[2]string{owner.Name.Local, id}], id), value)
		}
	}
	return nil
}

func (g *gexfReader) setDefaults(e *xmlElement) {
	for _, d := range g.defaults[e.Name.Local] {
		g.set(e, d[0], []byte(d[1]))
	}
	e.endDefaults()
}

func (g *gexfReader) text(value []byte) {
	value = draft.Trim(value)
	if g.above(0).Name.Local != "default" || len(value) == 0 {
		return
	}
	class := string(attribute(g.above(2).StartElement, "class"))
	title := g.titles[[2]string{class, string(attribute(g.above(1).StartElement, "id"))}]
	if n := len(g.defaults[class]); n < maxAttributes || g.weightRank(title) > 0 && n < 2*maxAttributes {
		g.defaults[class] = append(g.defaults[class], [2]string{title, string(value)})
	}
}

func (g *gexfReader) end() error {
	e := *g.above(0)
	g.open = g.open[:len(g.open)-1]
	if e.Name.Local != "edge" {
		return nil
	}
	if e.several {
		g.several++
	}
	return g.edge(attribute(e.StartElement, "source"), attribute(e.StartElement, "target"), e.weight, e.line)
}
