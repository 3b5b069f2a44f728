package nodetable

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/files/sheet"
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

func (f finder) isNode(c scan.Cell) bool {
	_, ok := f.index(c.Text)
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
		slip := len(wanted) > 2 && (max(len(a), len(b)) == 1 || swapped) && draft.Fold(scan.Stem(label)) != string(wanted)
		if len(a)+len(b) == 0 || slip {
			return label
		}
	}
	return ""
}

// unknown returns the error for a name that is not a node.
func (f finder) unknown(name string) error {
	if f.dropped[name] {
		return fmt.Errorf("the node %s is outside the largest component", scan.Quote(name))
	} else if near := f.nearest(name); near != "" {
		return fmt.Errorf("the graph has no node %s, but it has %s", scan.Quote(name), scan.Quote(near))
	}
	return fmt.Errorf("the graph has no node %s", scan.Quote(name))
}

// ReadNodes reads a list of nodes: one on each line, all on one, or a column of a table.
func ReadNodes(d *draft.Draft, data []byte, g *graphs.Graph) (nodes []int, err error) {
	f := newFinder(g)
	// A label may hold any character, so whole lines are tried before the text is a table.
	if names, ok := f.wholeLines(data, d.Options); ok {
		d.Reading = "a node on each line"
		return f.all(names)
	}
	if names := inBrackets(data); names != nil && d.Options.Source == "" {
		d.Reading = "a list of nodes in brackets"
		return f.all(names)
	}
	err = scan.Run(d, data, true, func(t *scan.Table) error {
		found, err := (&nodeTable{t}).readNodes(f)
		if !t.Trial {
			nodes = found
		}
		return err
	})
	return nodes, err
}

// wholeLines returns the lines, less a heading, and whether each of them is a node.
func (f finder) wholeLines(data []byte, o options) (names []scan.Cell, ok bool) {
	heading := o.Header != "no"
	for number, line := range bytes.Split(data, []byte{'\n'}) {
		name := scan.Cell{Text: string(draft.Trim(line))}
		isNode := f.isNode(name)
		comment := !isNode && strings.HasPrefix(name.Text, "#")
		if number < o.SkipLines || name.Text == "" || comment {
			continue
		}
		isHeading := heading && (o.Header == "yes" || !isNode && nodeName.Names(name.Text))
		heading = false
		if !isHeading && !isNode {
			return nil, false
		} else if !isHeading {
			names = append(names, name)
		}
	}
	return names, len(names) > 0 && o.Source == ""
}

func (f finder) all(names []scan.Cell) ([]int, error) {
	nodes := make([]int, len(names))
	for k, name := range names {
		var ok bool
		if nodes[k], ok = f.index(name.Text); !ok || nodes[k] == outside {
			return nil, f.unknown(name.Text)
		}
	}
	return nodes, nil
}

// bracketed matches a list as Python, NumPy, JSON or R prints it.
var bracketed = draft.Lazy(`(?s)\A\s*(?:c|array|tensor)?[\[({]+([^\[\](){}]*)[\])}]+\s*\z`)

// inBrackets returns the names of a list in brackets, or nil.
func inBrackets(data []byte) (names []scan.Cell) {
	m := bracketed().FindSubmatch(data)
	if m == nil {
		return nil
	}
	separator := ","
	if !bytes.Contains(m[1], []byte(separator)) {
		separator = " "
	}
	oneLine := strings.Join(strings.Fields(string(m[1])), " ")
	for _, name := range scan.Listed(oneLine, separator) {
		names = append(names, scan.Cell{Text: name})
	}
	return names
}

func (t *nodeTable) readNodes(f finder) (nodes []int, err error) {
	names := t.Rows[0].Cells
	isSlip := func(c scan.Cell) bool { return !f.isNode(c) && f.nearest(c.Text) != "" }
	oneLine := len(t.Rows) == 1 && t.Options.Source == ""
	if oneLine && (scan.Share(names, f.isNode) > 0.5 || slices.ContainsFunc(names, isSlip)) {
		t.Reading = "nodes side by side"
		return f.all(names)
	}
	// Blanks divide columns only if every row has as many, and cannot be a label as a whole.
	last := t.Rows[len(t.Rows)-1]
	uneven := slices.ContainsFunc(t.Rows[min(1, len(t.Rows)-1):], func(r scan.Row) bool { return r.Width != last.Width })
	misspelt := slices.ContainsFunc(t.Rows[:min(len(t.Rows), scan.Narrow)], func(r scan.Row) bool {
		return scan.IsText(r.At(1)) && strings.Contains(f.nearest(strings.Join(scan.Texts(r.Cells), " ")), " ")
	})
	overhangs := f.isNode(t.Rows[0].At(0)) && t.Rows[0].Width != last.Width
	wholeLines := uneven || misspelt || overhangs
	if wholeLines && t.Start.Delimiter == scan.Blanks && t.Options.Delimiter == "" {
		t.Start.Delimiter = '\t'
		t.Begin(t.Start)
	}
	c, err := t.findNodeColumn(f, true)
	if err != nil {
		return nil, err
	}
	t.Reading = "nodes in " + c.Name(c.node) + c.Account(c.width, c.node)
	s := t.Start.From(c.body[0].Line)
	for s.Next() {
		name := string(s.Cell(c.node))
		if i, ok := f.index(name); ok && i != outside {
			nodes = append(nodes, i)
		} else if !s.Is(c.Cells) {
			return nil, s.Wrap(f.unknown(name))
		}
	}
	return nodes, t.Finish(s)
}
