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
	"github.com/graphrf/qgrf/internal/sheet"
	"github.com/graphrf/qgrf/internal/store"
)

// finder looks up the nodes that a table names.
type finder struct {
	graph   *graphs.Graph
	dropped map[string]bool // the nodes outside the largest component, if the graph is that
	welded  bool            // several vertices of a mesh may be one node
}

func newFinder(g *graphs.Graph) finder {
	labels := (*store.Graph)(g).Labels()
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

func (f finder) isNode(c cell) bool {
	_, ok := f.index(c.text)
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
func ReadNodes(d *draft.Draft, data []byte, g *graphs.Graph) (nodes []int, err error) {
	f := newFinder(g)
	job := func(t *table) error {
		found, err := t.readNodes(f)
		if !t.trial {
			nodes = found
		}
		return err
	}
	// A label may hold any character, so whole lines are tried before the text is a table.
	t := &table{Draft: d, data: data, job: job, ofValues: true}
	if names, ok := t.wholeLines(f); ok {
		t.Reading = "a node on each line"
		return f.all(names)
	}
	if names := inBrackets(data); names != nil && d.Options.Source == "" {
		t.Reading = "a list of nodes in brackets"
		return f.all(names)
	}
	err = t.run()
	return nodes, err
}

// wholeLines returns the lines, less a heading, and whether each of them is a node.
func (t *table) wholeLines(f finder) (names []cell, ok bool) {
	heading := t.Options.Header != "no"
	for number, line := range bytes.Split(t.data, []byte{'\n'}) {
		name := cell{text: string(draft.Trim(line))}
		isNode := f.isNode(name)
		comment := !isNode && strings.HasPrefix(name.text, "#")
		if number < t.Options.SkipLines || name.text == "" || comment {
			continue
		}
		isHeading := heading && (t.Options.Header == "yes" || !isNode && nodeName.Names(name.text))
		heading = false
		if !isHeading && !isNode {
			return nil, false
		} else if !isHeading {
			names = append(names, name)
		}
	}
	return names, len(names) > 0 && t.Options.Source == ""
}

func (f finder) all(names []cell) ([]int, error) {
	nodes := make([]int, len(names))
	for k, name := range names {
		var ok bool
		if nodes[k], ok = f.index(name.text); !ok || nodes[k] == outside {
			return nil, f.unknown(name.text)
		}
	}
	return nodes, nil
}

// bracketed matches a list as Python, NumPy, JSON or R prints it.
var bracketed = draft.Lazy(`(?s)\A\s*(?:c|array|tensor)?[\[({]+([^\[\](){}]*)[\])}]+\s*\z`)

// inBrackets returns the names of a list in brackets, or nil.
func inBrackets(data []byte) (names []cell) {
	m := bracketed().FindSubmatch(data)
	if m == nil {
		return nil
	}
	separator := ","
	if !bytes.Contains(m[1], []byte(separator)) {
		separator = " "
	}
	oneLine := strings.Join(strings.Fields(string(m[1])), " ")
	for _, name := range listed(oneLine, separator) {
		names = append(names, cell{text: name})
	}
	return names
}

func (t *table) readNodes(f finder) (nodes []int, err error) {
	names := t.rows[0].cells
	isSlip := func(c cell) bool { return !f.isNode(c) && f.nearest(c.text) != "" }
	oneLine := len(t.rows) == 1 && t.Options.Source == ""
	if oneLine && (share(names, f.isNode) > 0.5 || slices.ContainsFunc(names, isSlip)) {
		t.Reading = "nodes side by side"
		return f.all(names)
	}
	// Blanks divide columns only if every row has as many, and cannot be a label as a whole.
	last := t.rows[len(t.rows)-1]
	uneven := slices.ContainsFunc(t.rows[min(1, len(t.rows)-1):], func(r row) bool { return r.width != last.width })
	misspelt := slices.ContainsFunc(t.rows[:min(len(t.rows), narrow)], func(r row) bool {
		return isText(r.at(1)) && strings.Contains(f.nearest(strings.Join(texts(r.cells), " ")), " ")
	})
	overhangs := f.isNode(t.rows[0].at(0)) && t.rows[0].width != last.width
	wholeLines := uneven || misspelt || overhangs
	if wholeLines && t.start.delimiter == blanks && t.Options.Delimiter == "" {
		t.start.delimiter = '\t'
		t.begin(t.start)
	}
	c, err := t.findNodeColumn(f, true)
	if err != nil {
		return nil, err
	}
	t.Reading = "nodes in " + c.name(c.node) + c.account(c.width, c.node)
	s := t.start.from(c.body[0].line)
	for s.next() {
		name := string(s.cell(c.node))
		if i, ok := f.index(name); ok && i != outside {
			nodes = append(nodes, i)
		} else if !s.is(c.cells) {
			return nil, s.wrap(f.unknown(name))
		}
	}
	return nodes, t.finish(s)
}
