package declared

import (
	"cmp"
	"encoding/xml"
	"errors"
	"slices"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
)

// graphMLKey is the declaration of an attribute.
type graphMLKey struct {
	name, domain string
	fallback     []byte
}

type graphMLElement struct {
	xmlElement
	text []byte
}

func (e *graphMLElement) attr(name string) string { return string(attribute(e.StartElement, name)) }

// graphMLReader flattens nested graphs, and passes over whatever is inside data.
type graphMLReader struct {
	*collector
	keys     map[string]*graphMLKey
	defaults []*graphMLKey // the keys that have one
	open     []graphMLElement
	opaque   int // the depth of the outermost open element whose children mean nothing, or 0
	graphs   int
}

// GraphML reads a graph in GraphML.
func GraphML(r *draft.Draft, data []byte) error {
	g := &graphMLReader{collector: newCollector(r, len(data)), keys: map[string]*graphMLKey{}}
	err := eachToken(data, g.start, g.end, func(text []byte) {
		if g.opaque > 0 && g.opaque == len(g.open) {
			g.open[g.opaque-1].text = append(g.open[g.opaque-1].text, text...)
		}
	})
	if err == nil && g.graphs == 0 {
		err = errors.New("there is no <graph> inside <graphml>")
	}
	if err != nil {
		return err
	}
	return g.close()
}

func (g *graphMLReader) start(t xml.StartElement, line int) (err error) {
	g.open = append(g.open, graphMLElement{xmlElement: xmlElement{StartElement: t, line: line}})
	if len(g.open) > maxNesting {
		return errNesting
	}
	e := &g.open[len(g.open)-1]
	switch name := t.Name.Local; {
	case g.opaque > 0, name == "graphml":
	case name == "key":
		g.keys[e.attr("id")] = &graphMLKey{name: cmp.Or(e.attr("attr.name"), e.attr("id")), domain: cmp.Or(e.attr("for"), "all")}
	case name == "graph":
		if len(g.open) <= 2 {
			g.graphs++
			if g.graphs > 1 {
				return errors.New("the file holds more than one graph")
			}
		}
		g.Edges.Directed = g.Edges.Directed || e.attr("edgedefault") == "directed"
	case name == "node":
		var isNew bool
		if e.place, isNew, err = g.declareOrMerge(attribute(t, "id")); isNew {
			g.setDefaults(e)
		}
	case name == "edge":
		g.Edges.Directed = g.Edges.Directed || e.attr("directed") == "true"
		g.setDefaults(e)
		for _, a := range e.Attr { // Not in the standard, but some tools write it.
			if !slices.Contains([]string{"id", "source", "target"}, a.Name.Local) || g.weightRank(a.Name.Local) > 0 {
				g.set(&e.xmlElement, a.Name.Local, []byte(a.Value))
			}
		}
	case name == "hyperedge":
		return errors.New("a hyperedge cannot be read as an edge")
	default:
		g.opaque = len(g.open)
	}
	return err
}

func (g *graphMLReader) setDefaults(e *graphMLElement) {
	for _, key := range g.defaults {
		if key.domain == "all" || key.domain == e.Name.Local {
			g.set(&e.xmlElement, key.name, key.fallback)
		}
	}
	e.endDefaults()
}

func (g *graphMLReader) end() error {
	depth := len(g.open)
	e := g.open[depth-1]
	g.open = g.open[:depth-1]
	switch {
	case g.opaque == 0 && e.Name.Local == "edge":
		return g.edge(attribute(e.StartElement, "source"), attribute(e.StartElement, "target"), e.weight, e.line)
	case g.opaque != depth:
		return nil
	}
	g.opaque = 0
	if depth == 1 {
		return nil
	}
	parent := &g.open[depth-2]
	if key := g.keys[parent.attr("id")]; e.Name.Local == "default" && parent.Name.Local == "key" && key != nil {
		key.fallback = draft.Trim(e.text)
		if len(g.defaults) < maxAttributes || key.name == "weight" && len(g.defaults) < 2*maxAttributes {
			g.defaults = append(g.defaults, key)
		}
	} else if name := e.attr("key"); e.Name.Local == "data" {
		if key := g.keys[name]; key != nil {
			name = key.name
		}
		g.set(&parent.xmlElement, name, draft.Trim(e.text))
	}
	return nil
}
