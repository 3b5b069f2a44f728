// Package declared reads the formats that declare their nodes or their size: GML,
// GraphML, GEXF, Pajek, METIS, Matrix Market, and the arrays of NumPy and SciPy.
package declared

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// Limits for GML, GraphML and GEXF.
const (
	maxNesting    = 200
	maxAttributes = 64 // further names are not kept
)

var errNesting = fmt.Errorf("the nesting is deeper than the limit of %d", maxNesting)

// collector gathers a graph whose nodes must be declared, before or after the
// edges that use them.
type collector struct {
	*draft.Draft
	names *draft.Namer
	// By the namer's number: 1 + the place among the declarations, or minus the
	// line of the first use.
	place []int

	weighted, plain int    // edges with and without a weight
	repeated        int    // declarations of nodes that had one
	unused          string // the first attribute of an edge that is a number and not its weight
}

func newCollector(r *draft.Draft, fileSize int) *collector {
	r.Attributes = map[string][]string{}
	return &collector{Draft: r, names: draft.NewNamer(fileSize)}
}

func (d *collector) use(id []byte, line int) int32 {
	node := d.names.Node(id)
	if int(node) == len(d.place) {
		d.place = append(d.place, -line)
	}
	return node
}

// declare returns the node's place.
func (d *collector) declare(id []byte) (int, error) {
	if id == nil {
		return 0, errors.New("a node has no id")
	}
	node := d.use(id, 0)
	if d.place[node] > 0 {
		return 0, fmt.Errorf("the node %s is declared twice", input.Quote(id))
	}
	d.Nodes++
	d.place[node] = d.Nodes
	return d.Nodes - 1, nil
}

// declareOrMerge is declare for the formats in which NetworkX merges a repeated node. It reports whether the node is new.
func (d *collector) declareOrMerge(id []byte) (place int, isNew bool, err error) {
	if id != nil {
		node := d.use(id, 0)
		if earlier := d.place[node]; earlier > 0 {
			d.repeated++
			return earlier - 1, false, nil
		}
	}
	place, err = d.declare(id)
	return place, true, err
}

func (d *collector) setAttribute(place int, name, value string) {
	values, known := d.Attributes[name]
	if known || len(d.Attributes) < maxAttributes || name == d.Options.NodeName {
		values = append(values, make([]string, max(0, place+1-len(values)))...)
		values[place] = value
		d.Attributes[name] = values
	}
}

// weightRank orders the attributes that may hold an edge's weight. It is 0 for
// the others.
func (d *collector) weightRank(name string) int {
	candidates := []string{"value", "weight"}
	if d.Options.Weight != "" {
		candidates = []string{d.Options.Weight}
	}
	return 1 + slices.IndexFunc(candidates, func(c string) bool { return strings.EqualFold(c, name) && c != "none" })
}

// passOver remembers an attribute of an edge that might have been meant for its weight.
func (d *collector) passOver(name string, value []byte) {
	if d.unused == "" && draft.IsNumber(string(value)) && !draft.NotWeight().MatchString(draft.Fold(name)) {
		d.unused = name
	}
}

// edge adds an edge. Its weight is nil if it has none.
func (d *collector) edge(source, target, weight []byte, line int) error {
	if source == nil || target == nil {
		return errors.New("an edge lacks its source or its target")
	}
	if weight == nil {
		d.plain++
		d.Add(d.use(source, line), d.use(target, line), 1)
		return nil
	}
	d.weighted++
	if slices.Contains(weight, ',') {
		return fmt.Errorf("the weight %s has a comma; the format allows only a decimal point", input.Quote(weight))
	}
	w, err := draft.Point.Finite(draft.Trim(weight), "weight")
	if err != nil {
		return fmt.Errorf("%w; [Options.Weight] picks another attribute, or none", err)
	}
	d.Add(d.use(source, line), d.use(target, line), w)
	return nil
}

// close puts the nodes in the order of their declarations.
func (d *collector) close() error {
	to, labels := make([]int32, len(d.place)), make([]string, d.Nodes)
	for node, place := range d.place {
		if place <= 0 {
			return input.AtLine(-place, fmt.Errorf("an edge uses the undeclared node %s", input.Quote([]byte(d.names.Labels.Of(node)))))
		}
		to[node] = int32(place - 1)
		labels[place-1] = d.names.Labels.Of(node)
	}
	d.Edges.Renumber(to)
	d.NoteCount("nodes declared again, and merged", d.repeated)
	for name, values := range d.Attributes {
		d.Attributes[name] = append(values, make([]string, d.Nodes-len(values))...)
	}
	if d.weighted == 0 && d.plain > 0 && d.weightRank(d.Options.Weight) > 0 {
		return fmt.Errorf("no edge has the attribute %q", d.Options.Weight)
	}
	if d.weighted == 0 && d.unused != "" && d.Weighs() {
		d.Note("the edges' attribute %.40q is ignored and every weight is 1; [Options.Weight] %.40[1]q would use it", d.unused)
	}
	if d.weighted > 0 && d.plain > 0 {
		d.Note("edges with no weight, given weight 1: %d", d.plain)
	}
	if name := d.Options.NodeName; name != "" && name != "id" {
		labels = slices.Clone(d.Attributes[name])
		if sorted := slices.Compact(slices.Sorted(slices.Values(labels))); len(sorted) != d.Nodes || slices.Contains(sorted, "") {
			return fmt.Errorf("the attribute %q cannot name the nodes: some lack it, or share a value", name)
		}
	}
	d.Labels.Names = labels
	return nil
}
