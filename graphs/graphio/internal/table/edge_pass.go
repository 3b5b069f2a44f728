package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/memory"
)

// maxWaiting is how many edges between small ids are looked up together, so that they miss the cache at once.
const maxWaiting = 128

// edgePass is the pass over the rows of an edge list.
type edgePass struct {
	*edgeList
	scan      *scanner
	names     *draft.Namer
	weights   numbers
	bipartite bool // as a comment declares, with each side numbered from 1

	waitingIDs     []uint32
	waitingWeights []float64

	edges, lone int  // lone rows have one end
	firstRecurs bool // an end of the first edge is in another
	hasDictKey  bool
}

var (
	konectKind = draft.Lazy(`\A%\s*(sym|asym|bip)\s+\w+\s*?\n(?:%\s*(\d+)\s+\d+\s+\d+\s*?\n)?`)
	snapCounts = draft.Lazy(`(?m)^#\s*Nodes:\s*\d+\s+Edges:\s*(\d+)`)
)

func (t *table) readEdges() error {
	list, err := t.layOut()
	if err == nil && !list.told() {
		err = list.guardEnds()
	}
	if err == nil {
		err = list.findWeight()
	}
	if err != nil {
		s := t.start.from(t.rows[len(t.rows)-1].line)
		for range 2 { // An error in the row after the sample is the likelier cause.
			s.next()
		}
		return cmp.Or(s.err, err)
	}
	if list.source == list.target || list.weight == list.source || list.weight == list.target {
		return errors.New("the source, target and weight must be three different columns")
	}
	e := &edgePass{edgeList: list, names: draft.NewNamer(len(t.data)), scan: t.start.from(list.body[0].line)}
	declared := e.readComments()
	if err := e.readRows(); err != nil {
		return err
	}
	if e.edges < declared {
		return e.scan.wrap(refusal(fmt.Sprintf("the file is truncated: its comments declare %d edges and it has %d", declared, e.edges),
			fmt.Sprintf("[Options.SkipLines] %d reads it, if it was cut on purpose", e.body[0].line-1)))
	}
	t.setLabels(e.names)
	e.report()
	return e.guardFirstRow()
}

// readComments takes what SNAP and KONECT declare above the rows, and returns the number of edges, or 0.
func (e *edgePass) readComments() (edges int) {
	text := e.start.lines.Rest
	text = text[:min(len(text)-len(e.scan.lines.Rest), sniffed)]
	e.Edges.Directed = bytes.Contains(text, []byte("# Directed")) || slices.Contains(e.body[0].cells, "Directed")
	if m := konectKind().FindSubmatch(text); m != nil {
		e.Edges.Directed = string(m[1]) == "asym"
		e.bipartite = string(m[1]) == "bip"
		edges, _ = strconv.Atoi(string(m[2]))
	} else if m := snapCounts().FindSubmatch(text); m != nil {
		edges, _ = strconv.Atoi(string(m[1]))
	}
	return edges
}

func (e *edgePass) readRows() (err error) {
	if e.header.cells != nil && e.start.delimiter != blanks && e.Options.Comment == "" {
		e.scan = e.start.from(e.header.line + 1)
		e.scan.admitNames(e.width, e.body)
	}
	s := e.scan
	e.weights.signs = all(e.column(e.weight), func(word string) bool { return !isQuantity(word) })
	if e.weight >= 0 && !isDict(e.body[0].at(e.weight)) {
		if e.weights.spelling, err = e.spellingOf(*s, func(k int) bool { return k == e.weight }); err != nil {
			return err
		}
	}
	const shortestRow = len("1 2\n")
	lines := min(bytes.Count(s.lines.Rest, []byte{'\n'}), len(s.lines.Rest)/shortestRow)
	if err := memory.Check(store.EdgeBytes*float64(lines), fmt.Sprintf("an edge list of %d lines", lines)); err != nil {
		return err
	}
	e.Edges.Reserve(lines + 1)
	for s.next() {
		if s.is(e.header.cells) || e.isTotal() { // Files joined end to end repeat the header.
			continue
		}
		if err := e.readRow(); err != nil {
			return s.wrap(err)
		}
	}
	e.flush()
	return e.finish(s)
}

// isTotal reports whether the present row is the last, is labelled as a total, and lacks an end.
func (e *edgePass) isTotal() bool {
	s := e.scan
	const padding = 64 // bytes of blank rows that may follow
	if len(s.lines.Rest) > padding || len(bytes.Trim(s.lines.Rest, " \t\r\n,;")) > 0 || !totalName().Match(s.at(0)) {
		return false
	}
	target := string(s.at(e.target))
	total := isMissing(target) || isTotal(target) || len(s.cells) < e.width && e.weight >= 0
	if total {
		e.Note("line %d, %s, is a total and is skipped", s.line, s.quote())
	}
	return total
}

func (e *edgePass) readRow() error {
	s := e.scan
	source := s.at(e.source)
	target := s.at(e.target)
	from, smallFrom := e.names.SmallID(source)
	to, smallTo := e.names.SmallID(target)
	small := smallFrom && smallTo && !e.bipartite && e.firstRecurs
	if !small || len(e.waitingWeights) == maxWaiting {
		e.flush()
	}
	if !small && (e.isGap(e.source) || e.isGap(e.target)) {
		return e.readLone()
	}
	if len(s.cells) > max(e.width, e.weight+1) && !e.ignoresRest() {
		return e.uneven(fmt.Sprintf("the row has %d cells and the table %d columns", len(s.cells), e.width), e.keepEnds())
	}
	w, err := e.readWeight()
	if err != nil {
		return err
	}
	e.edges++
	if small {
		e.waitingIDs = append(e.waitingIDs, from, to)
		e.waitingWeights = append(e.waitingWeights, w)
		return nil
	}
	if e.bipartite {
		source, target = append([]byte{'L'}, source...), append([]byte{'R'}, target...)
	}
	i := e.names.Node(source)
	j := e.names.Node(target)
	// In a long list of ids the first row is no header, and the quick road must not wait for it.
	e.firstRecurs = e.firstRecurs || e.edges > 1 && min(i, j) < 2 || e.edges > sampleRows && smallFrom
	e.Add(i, j, w)
	return nil
}

// ignoresRest reports whether the flags leave no doubt about cells beyond the usual ones.
func (e *edgePass) ignoresRest() bool {
	return e.told() || e.Options.Weight == "none" && e.header.cells == nil
}

// uneven refuses a row of another width. With no header, the rows may be lists of neighbours.
func (e *edgePass) uneven(cause, remedy string) error {
	if e.header.cells == nil && draft.AllDiffer(e.column(0)) {
		return refusal(cause, asLists, remedy)
	}
	return refusal(cause, remedy)
}

// flush adds the edges that are waiting.
func (e *edgePass) flush() {
	if len(e.waitingIDs) == 0 {
		return
	}
	e.names.Queue(e.waitingIDs)
	for k, w := range e.waitingWeights {
		e.Add(int32(e.waitingIDs[2*k]), int32(e.waitingIDs[2*k+1]), w)
	}
	e.waitingIDs, e.waitingWeights = e.waitingIDs[:0], e.waitingWeights[:0]
}

// isGap reports whether an end of the present row is missing. NA may be a name, unless the other names are numbers, or have quotes.
func (e *edgePass) isGap(end int) bool {
	name := e.scan.at(end)
	if len(name) == 0 || len(name) > len("#N/A") || name[0]-'0' <= 9 || !isMissing(string(name)) {
		return len(name) == 0
	}
	setApart := e.scan.quotes>>end&1 == 0 && e.body[0].quoted
	return setApart || !slices.ContainsFunc(e.body, func(r row) bool { return isWord(r.at(end)) })
}

// readLone keeps the one end of a row, which is how a join writes a node with no edges.
func (e *edgePass) readLone() error {
	s := e.scan
	cut := len(s.lines.Rest) == 0 && e.data[len(e.data)-1] != '\n'
	switch {
	case s.quotes == 1 && len(s.cells) == 1:
		return errors.New("the whole row is in quotes, which make it one cell; remove them")
	case !e.named || cut || s.width <= max(e.source, e.target):
		return e.uneven("the row "+s.quote()+" lacks a source or a target", "otherwise the file may be truncated")
	}
	e.lone++
	for _, end := range []int{e.source, e.target} {
		if !e.isGap(end) {
			e.names.Node(s.at(end))
		}
	}
	return nil
}

func (e *edgePass) readWeight() (float64, error) {
	word := e.scan.at(e.weight)
	switch {
	case e.weight < 0:
		return 1, nil
	case len(word) == 0 && e.weights.signs && !isDict(e.body[0].at(e.weight)): // Beside marks, an empty cell is no edge.
		return 0, nil
	case len(word) == 0 && e.edges == 0 && e.header.cells == nil:
		return 0, refusal("the weight is missing", fmt.Sprintf("[Options.SkipLines] %d passes over the row, if it is a title or a count", e.scan.line), withoutWeights)
	case len(word) == 0:
		return 0, e.uneven("the weight is missing, so the file may be truncated", withoutWeights)
	case word[0] == '{':
		return e.dictWeight(word)
	case len(word) == 1 && word[0]-'0' <= 9:
		return float64(word[0] - '0'), nil
	}
	w, err := e.weights.read(word, "weight")
	if err != nil && e.edges == 0 {
		return 0, refusal(err.Error(), withoutWeights, fmt.Sprintf("[Options.SkipLines] %d passes over the row, if it gives units or groups", e.scan.line))
	} else if err != nil {
		return 0, refusal(err.Error(), withoutWeights)
	}
	return w, nil
}

// report says how the list was read.
func (e *edgePass) report() {
	weight := "none"
	if isDict(e.body[0].at(e.weight)) {
		weight = e.describeDict()
	} else if e.weight >= 0 {
		weight = e.header.name(e.weight)
	}
	ignored := unused(e.width, e.source, e.target, e.weight)
	e.Format = "edges"
	e.Reading = fmt.Sprintf("an edge list from %s to %s; weight: %s", e.header.name(e.source), e.header.name(e.target), weight)
	e.Reading += e.header.account(ignored...)
	e.NoteCount("rows with an end that is missing or NA, which give a node and no edge", e.lone)
	if e.bipartite {
		e.Note("the graph is declared bipartite, so the first column's nodes are named L1, L2, … and the second's R1, R2, …")
	}
	if k := slices.IndexFunc(ignored, func(k int) bool { return all(e.column(k), isSign) }); k >= 0 && e.weight < 0 {
		e.Note("%s is ignored; [Options.Weight] %d keeps only the rows that are true in it", e.header.name(ignored[k]), ignored[k]+1)
	}
}
