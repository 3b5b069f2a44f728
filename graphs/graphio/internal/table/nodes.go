package table

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/sheet"
)

// finder looks up the nodes that a table names.
type finder struct {
	graph   *graphs.Graph
	dropped map[string]bool // the nodes outside the largest component, if the graph is that
	welded  bool            // several vertices of a mesh may be one node
}

func newFinder(g *graphs.Graph) finder {
	labels := g.Labels()
	f := finder{graph: g, dropped: map[string]bool{}, welded: len(labels.Welded) > 0}
	for _, label := range labels.Dropped {
		f.dropped[label] = true
	}
	for vertex, first := range labels.Welded {
		if f.dropped[strconv.FormatInt(first, 10)] {
			f.dropped[strconv.FormatInt(vertex, 10)] = true
		}
	}
	return f
}

// outside is the index of a node that was dropped.
const outside = -1

// index also undoes what spreadsheets and our own files do to a label.
func (f finder) index(label string) (int, bool) {
	spellings := []string{label, norm.NFC.String(label)}
	if plain := sheet.Unescape(label); sheet.Escape(plain) == label {
		spellings = []string{plain, label, spellings[1]}
	}
	if whole, ok := draft.WholeNumber(label); ok {
		spellings = append(spellings, whole)
	}
	for _, spelling := range spellings {
		if i, ok := f.graph.Index(spelling); ok {
			return i, true
		} else if f.dropped[spelling] {
			return outside, true
		}
	}
	return 0, false
}

func (f finder) isNode(name string) bool {
	_, ok := f.index(name)
	return ok
}

// nearest returns the node that a name could be a slip for, or "". That is one whose name
// differs in case or punctuation, or, if it has three letters, by one letter.
func (f finder) nearest(name string) string {
	wanted := []rune(draft.Fold(name))
	if len(wanted) == 0 || draft.IsNumber(name) {
		return ""
	}
	for i := range f.graph.NumNodes() {
		label := f.graph.Label(i)
		a, b := wanted, []rune(draft.Fold(label))
		for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
			a, b = a[1:], b[1:]
		}
		for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
			a, b = a[:len(a)-1], b[:len(b)-1]
		}
		swapped := len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
		slip := len(wanted) > 2 && (max(len(a), len(b)) == 1 || swapped) && draft.Fold(stem(label)) != string(wanted)
		if len(a)+len(b) == 0 || slip {
			return label
		}
	}
	return ""
}

// unknown returns the error for a name that is not a node.
func (f finder) unknown(name string) error {
	if f.dropped[name] {
		return fmt.Errorf("the node %s is outside the largest component", quote(name))
	} else if near := f.nearest(name); near != "" {
		return fmt.Errorf("the graph has no node %s, but it has %s", quote(name), quote(near))
	}
	return fmt.Errorf("the graph has no node %s", quote(name))
}

// ReadNodes reads a list of nodes: one on each line, all on one, or a column of a table.
func ReadNodes(d *draft.Draft, data []byte, g *graphs.Graph) ([]int, error) {
	f := newFinder(g)
	// A label may hold any character, so whole lines are tried before the text is a table.
	if names, ok := f.wholeLines(data, d.Options); ok {
		d.Reading = "a node on each line"
		return f.all(names)
	}
	if m := bracketed().FindSubmatch(data); m != nil && d.Options.Source == "" {
		d.Reading = "a list of nodes in brackets"
		separator := ","
		if !bytes.Contains(m[1], []byte(separator)) {
			separator = " "
		}
		return f.all(listed(strings.Join(strings.Fields(string(m[1])), " "), separator))
	}
	t, err := open(d, data)
	if err != nil {
		return nil, err
	}
	return (&nodeTable{table: t, finder: f}).readNodes()
}

// wholeLines returns the lines, less a heading, and whether each of them is a node.
func (f finder) wholeLines(data []byte, o draft.Options) (names []string, ok bool) {
	heading := o.Header != "no"
	for number, line := range bytes.Split(data, []byte{'\n'}) {
		name := string(draft.Trim(line))
		isNode := f.isNode(name)
		comment := !isNode && strings.HasPrefix(name, "#")
		if number < o.SkipLines || name == "" || comment {
			continue
		}
		isHeading := heading && (o.Header == "yes" || !isNode && nodeName.Names(name))
		heading = false
		if !isHeading && !isNode {
			return nil, false
		} else if !isHeading {
			names = append(names, name)
		}
	}
	return names, len(names) > 0 && o.Source == ""
}

func (f finder) all(names []string) ([]int, error) {
	nodes := make([]int, len(names))
	for k, name := range names {
		var ok bool
		if nodes[k], ok = f.index(name); !ok || nodes[k] == outside {
			return nil, f.unknown(name)
		}
	}
	return nodes, nil
}

// bracketed matches a list as Python, NumPy, JSON or R prints it.
var bracketed = draft.Lazy(`(?s)\A\s*(?:c|array|tensor)?[\[({]+([^\[\](){}]*)[\])}]+\s*\z`)

func (t *nodeTable) readNodes() (nodes []int, err error) {
	top := t.rows[0]
	isSlip := func(name string) bool { return !t.isNode(name) && t.nearest(name) != "" }
	areNodes := share(top.cells, t.isNode) > 0.5 || slices.ContainsFunc(top.cells, isSlip)
	if len(t.rows) == 1 && t.Options.Source == "" && areNodes {
		t.Reading = "nodes side by side"
		return t.all(top.cells)
	}
	// Blanks divide columns only if every row has as many.
	uneven := slices.ContainsFunc(t.rows, func(r row) bool { return r.width != top.width })
	if uneven && t.start.delimiter == blanks && t.Options.Delimiter == "" {
		t.start.delimiter = '\t'
		t.begin(t.start, sampleRows)
	}
	if err := t.findHeader(true); err != nil {
		return nil, err
	}
	if err := t.findNodeColumn(nil, true); err != nil {
		return nil, err
	}
	t.Reading = "nodes in " + t.header.name(t.node) + t.header.account(unused(t.width, t.node)...)
	s := t.start.from(t.body[0].line)
	for s.next() {
		name := string(s.at(t.node))
		if i, ok := t.index(name); ok && i != outside {
			nodes = append(nodes, i)
		} else if !s.is(t.header.cells) {
			return nil, s.wrap(t.unknown(name))
		}
	}
	return nodes, t.finish(s)
}
