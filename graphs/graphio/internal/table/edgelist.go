package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/memory"
)

// edgeList is the reading with an edge on each row.
func (t *graphTable) edgeList(forced bool) reading {
	r := reading{what: "an edge list", change: options{Format: "edges"}, strength: usual}
	p := readPreamble(t.Start, t.Rows[0].Line)
	// The columns are tried on a draft of their own, whose notes count only if this is chosen.
	copied := *t.Table
	copied.Draft = draft.New(t.Options, t.Extension)
	aside := graphTable{&copied, t.endsRow}
	c, err := aside.layOut(p.header)
	if err == nil && !forced && !c.named {
		err = c.checkEnds()
	}
	if err != nil {
		r.strength = ruledOut
		r.read = func() error {
			s := t.Start.From(t.Rows[len(t.Rows)-1].Line)
			for range 2 { // An error in the row after the sample is the likelier cause.
				s.Next()
			}
			t.Suggest(options{Format: "edges"}, "reads it as an edge list all the same")
			if c != nil {
				t.Remedies = append(t.Remedies, c.otherEnds()...)
			}
			return cmp.Or(s.Err, err)
		}
		return r
	}
	r.read = func() error {
		t.Guesses = append(t.Guesses, aside.Guesses...)
		t.Notes = append(t.Notes, aside.Notes...)
		c.graphTable = t
		err := (&edgePass{edgeColumns: c, preamble: p, names: draft.NewNamer(len(t.Data))}).run()
		if err != nil {
			t.Remedies = append(t.Remedies, c.otherEnds()...)
		}
		return err
	}
	return r
}

// maxWaiting is how many edges between small ids are looked up together, so that they miss
// the cache at once.
const maxWaiting = 128

// edgePass is the pass over the rows of an edge list.
type edgePass struct {
	*edgeColumns
	preamble preamble
	scan     *scan.Scanner
	names    *draft.Namer
	numbers  scan.Numbers

	waitingIDs     []uint32
	waitingWeights []float64

	edges, bare, lone    int // bare rows have no weight, and lone ones have one end
	lastBare, hasDictKey bool
	sum                  float64
}

func (e *edgePass) run() (err error) {
	top := e.body[0]
	e.Format = "edges"
	e.Edges.Directed = e.preamble.directed || slices.Contains(scan.Texts(top.Cells[min(2, len(top.Cells)):]), "Directed")
	e.scan = e.Start.From(top.Line)
	if e.Cells != nil {
		e.scan = e.Start.From(e.Line + 1)
	}
	if e.Cells != nil && e.scan.Delimiter != scan.Blanks && e.Options.Comment == "" {
		e.scan.AdmitNames(e.width, e.body)
	}
	if e.preamble.rowLike && len(e.preamble.header.Cells) == e.width {
		e.scan.Comments++
	}
	e.numbers.Flags = scan.All(e.column(e.weight), scan.IsFlag)
	if e.weight >= 0 && !scan.IsDict(top.At(e.weight)) {
		if e.numbers.Spelling, err = e.SpellingOf(*e.scan, func(column int) bool { return column == e.weight }); err != nil {
			return err
		}
	}
	if err := e.readRows(); err != nil {
		return err
	}
	if err := e.checkWhole(); err != nil {
		return err
	}
	rows := e.edges
	if e.named {
		rows = 0
	}
	if err := e.setLabels(e.names, rows); err != nil {
		return err
	}
	e.report()
	return nil
}

func (e *edgePass) readRows() error {
	s := e.scan
	const shortestRow = len("1 2\n")
	lines := min(bytes.Count(s.Lines.Rest, []byte{'\n'}), len(s.Lines.Rest)/shortestRow)
	if err := memory.Check(store.EdgeBytes*float64(lines), fmt.Sprintf("an edge list of %d lines", lines)); err != nil {
		return err
	}
	e.Edges.Reserve(lines + 1)
	for s.Next() {
		if s.Is(e.Cells) || e.isTotal() { // Files joined end to end repeat the header.
			continue
		}
		if err := e.readRow(); err != nil {
			hasNumber := slices.ContainsFunc(s.Cells, func(word []byte) bool { return draft.IsNumber(string(word)) })
			if e.edges == 0 && !hasNumber {
				e.Suggest(options{SkipLines: s.Line}, "passes over the row, if it gives units or groups")
			}
			return s.Wrap(err)
		}
	}
	e.flush()
	return e.Finish(s)
}

// isTotal reports whether the present row is the last, and sums the others up.
func (e *edgePass) isTotal() bool {
	s := e.scan
	const padding = 64 // bytes of blank rows that may follow
	if len(s.Lines.Rest) > padding || len(bytes.Trim(s.Lines.Rest, " \t\r\n,;")) > 0 {
		return false
	}
	source := scan.Guessed(string(s.Cell(e.source)))
	target := scan.Guessed(string(s.Cell(e.target)))
	sums := e.edges > 1 && near(scan.Guessed(string(s.Cell(e.weight))).Value, e.sum)
	open := scan.IsMissing(source) || scan.IsMissing(target) || len(s.Cells) < e.width
	labelled := scan.IsTotal(source) || scan.IsTotal(target) || scan.TotalName().Match(s.Cell(0))
	total := scan.IsTotal(source) && sums || open && labelled
	if total {
		e.Note("line %d, %s, is a total and is skipped", s.Line, s.Quote())
	}
	return total
}

// checkWhole looks for signs that the file was cut short.
func (e *edgePass) checkWhole() error {
	if e.lastBare && e.bare == 1 && e.edges > 2 {
		return e.scan.Wrap(errors.New("only the last row has no weight, so the file seems to be truncated"))
	}
	if e.edges < e.preamble.edges && !e.Trial {
		e.Suggest(options{SkipLines: e.body[0].Line - 1}, "reads it, if it was cut on purpose")
		return e.scan.Wrap(fmt.Errorf("the file is truncated: its comments declare %d edges and it has %d",
			e.preamble.edges, e.edges))
	}
	return nil
}

// setLabels checks the names that have been read, and gives them to the draft.
func (t *graphTable) setLabels(names *draft.Namer, rows int) error {
	if merged, to := names.MergeWholeNumbers(); merged != nil {
		t.Edges.Renumber(to)
		names = merged
		t.Guess("node ids: whole numbers, some written as floats")
	}
	t.Nodes, t.Labels = int(names.Count), names.Labels
	if err := t.checkLabels(names.Labels.Names, rows); err != nil {
		return err
	}
	t.OrderByNumber()
	return nil
}

func (e *edgePass) readRow() error {
	s := e.scan
	source := s.Cell(e.source)
	target := s.Cell(e.target)
	from, smallFrom := e.names.SmallID(source)
	to, smallTo := e.names.SmallID(target)
	small := smallFrom && smallTo && !e.preamble.bipartite
	if !small || len(e.waitingWeights) == maxWaiting {
		e.flush()
	}
	if !small && (e.isGap(e.source) || e.isGap(e.target)) {
		return e.readLone()
	}
	if len(s.Cells) > e.width && !e.told() {
		e.Suggest(e.ownEnds(), "passes over the other cells")
		return fmt.Errorf("the row has %d cells and the table %d columns; quote a cell that holds the "+
			"delimiter, or use --delimiter", len(s.Cells), e.width)
	}
	w, err := e.readWeight()
	if err != nil {
		e.Suggest(options{Weight: "none"}, "ignores all weights")
		return err
	}
	e.edges++
	e.sum += w
	if small {
		e.waitingIDs = append(e.waitingIDs, from, to)
		e.waitingWeights = append(e.waitingWeights, w)
		return nil
	}
	if e.preamble.bipartite {
		source, target = append([]byte{'L'}, source...), append([]byte{'R'}, target...)
	}
	e.Add(e.names.Node(source), e.names.Node(target), w)
	return nil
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

// isGap reports whether an end of the present row is missing. NA may be a name, unless the
// other names are numbers, or it alone has no quotes.
func (e *edgePass) isGap(end int) bool {
	name := e.scan.Cell(end)
	if len(name) == 0 || len(name) > len("#N/A") || name[0]-'0' <= 9 {
		return len(name) == 0
	}
	if c, listed := scan.Words[strings.ToLower(string(name))]; !listed || !scan.IsMissing(c) {
		return false
	}
	unquoted := e.scan.Quotes>>end&1 == 0
	return !slices.ContainsFunc(e.body, func(r scan.Row) bool {
		c := r.At(end)
		setApart := unquoted && r.Quoted(end)
		return !scan.IsMissing(c) && !scan.IsNumber(c) && !setApart
	})
}

// readLone keeps the one end of a row, which is how a join writes a node with no edges.
func (e *edgePass) readLone() error {
	s := e.scan
	cut := len(s.Lines.Rest) == 0 && e.Data[len(e.Data)-1] != '\n'
	if !e.named || cut || s.Width <= max(e.source, e.target) {
		e.Suggest(e.ownEnds(), "keeps such a row's node, without an edge")
		return fmt.Errorf("the row %s lacks a source or a target, so the file may be truncated or need --delimiter", s.Quote())
	}
	e.lone++
	for _, end := range []int{e.source, e.target} {
		if !e.isGap(end) {
			e.names.Node(s.Cell(end))
		}
	}
	return nil
}

func (e *edgePass) readWeight() (float64, error) {
	if e.weight < 0 {
		return 1, nil
	}
	word := e.scan.Cell(e.weight)
	e.lastBare = len(word) == 0
	switch {
	case e.lastBare && e.Cells == nil && e.scan.Delimiter == scan.Blanks:
		e.bare++
		return 1, nil
	case e.lastBare && e.numbers.Flags && e.isMarked():
		return 0, nil
	case e.lastBare:
		return 0, errors.New("the weight is missing")
	case word[0] == '{':
		return e.dictWeight(word)
	case len(word) == 1 && word[0]-'0' <= 9:
		return float64(word[0] - '0'), nil
	}
	return e.numbers.Read(word, "weight")
}

// isMarked reports whether the weights are marks, so that an empty cell is no edge.
func (e *edgePass) isMarked() bool {
	return slices.ContainsFunc(e.body, func(r scan.Row) bool { return r.At(e.weight).Kind == scan.Mark })
}

// report says how the list was read, and what in it may not be meant.
func (e *edgePass) report() {
	weight := "none"
	if scan.Share(e.column(e.weight), scan.IsDict) > 0.5 {
		weight = e.describeDict()
	} else if e.weight >= 0 {
		weight = e.Name(e.weight)
	}
	e.Guess("source: %s", e.Name(e.source))
	e.Guess("target: %s", e.Name(e.target))
	e.Guess("weight: %s", weight)
	e.Reading = fmt.Sprintf("an edge list from %s to %s; weight: %s", e.Name(e.source), e.Name(e.target), weight)
	e.Reading += e.Account(e.width, e.source, e.target, e.weight)

	e.NoteUnit(e.numbers)
	e.NoteCount("rows with no weight, given weight 1", e.bare)
	e.NoteCount("rows with an end that is missing or NA, which give a node and no edge", e.lone)
	if e.scan.Names > 0 {
		e.Doubt(fmt.Sprintf("rows that start with # and have every column, read as edges: %d",
			e.scan.Names), scan.Try(options{Comment: "#"}, "skips them"))
	}
	if e.preamble.bipartite {
		e.Note("the graph is declared bipartite, so the first column's nodes are named L1, L2, … and the second's R1, R2, …")
	}
	top := e.body[0]
	countsEdges := top.Cells[len(top.Cells)-1].Text == strconv.Itoa(e.edges-1)
	if e.Cells == nil && e.edges > scan.Narrow && countsEdges && top.At(0).Value >= float64(e.Nodes-2) {
		asCounts := scan.Try(options{SkipLines: top.Line}, "passes over it")
		e.Doubt(fmt.Sprintf("line %d is read as an edge, though it could count the nodes and edges", top.Line), asCounts)
	}
	e.doubtEnds()
	e.doubtWeight()
}
