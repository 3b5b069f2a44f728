package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
	"github.com/graphrf/qgrf/internal/files/input"
)

// edgeColumns is where an edge list keeps what.
type edgeColumns struct {
	*graphTable
	scan.Header
	body                   []scan.Row
	source, target, weight int  // weight is −1 if there is none
	width                  int  // the most cells that a row may have
	named                  bool // the header or a flag says which columns are the ends

	tallies func() []tally
	usual   pair   // the ends, if nothing speaks for others
	pairs   []pair // all that were scored, the best first
}

func (c *edgeColumns) column(k int) []scan.Cell { return scan.Column(c.body, k) }

// told reports whether a flag gives the ends.
func (c *edgeColumns) told() bool { return c.Options.Source+c.Options.Target != "" }

// ownEnds returns the options that vouch for the ends as they are.
func (c *edgeColumns) ownEnds() options {
	return options{Source: scan.Place(c.source), Target: scan.Place(c.target)}
}

// layOut settles the columns. A comment can hold the header, as in SNAP's files.
func (t *graphTable) layOut(comment scan.Row) (*edgeColumns, error) {
	title, headed := t.findHeader()
	c := &edgeColumns{graphTable: t, body: t.Rows[title:]}
	if len(c.body) == 0 {
		return nil, input.AtLine(t.Rows[title-1].Line, errors.New("the file has a header and no edges"))
	}
	c.width = scan.CommonWidth(c.body)
	switch {
	case headed:
		title--
		c.takeHeader(t.Rows[title])
		t.Guess("header: line %d", c.Line)
	case len(comment.Cells) == c.width && t.Options.Header != "no" && namesEnds(comment.Cells):
		c.Header = scan.Header{Row: comment}
		t.Guess("header: in a comment")
	default:
		t.Guess("header: none")
	}
	t.NoteSkipped(t.Rows[:title])
	c.tallies = sync.OnceValue(func() []tally { return tallies(t.Start.From(c.body[0].Line), c.width) })
	if err := c.findEnds(); err != nil {
		return nil, err
	}
	if err := c.findWeight(); err != nil {
		return nil, err
	}
	if c.source == c.target || c.weight == c.source || c.weight == c.target {
		return nil, errors.New("the source, target and weight must be three different columns")
	}
	c.width = max(c.width, c.weight+1, c.source+1, c.target+1)
	return c, nil
}

// takeHeader allows for R, which gives its rows' numbers no heading. Between commas, a cell too many is more often a decimal comma.
func (c *edgeColumns) takeHeader(r scan.Row) {
	c.Header = scan.Header{Row: r}
	couldBeR := c.Start.Delimiter != ',' || c.body[0].Quoted(0)
	numbers := c.column(0)
	if c.width == len(c.Cells)+1 && couldBeR && numbers[0].Text == "1" && scan.All(numbers, scan.IsWhole) && scan.AllDiffer(numbers) {
		c.Header = c.WithCorner()
	}
	c.width = len(c.Cells)
}

func (c *edgeColumns) findEnds() (err error) {
	o := c.Options
	c.source, c.target, c.named = scan.NamedEnds(c.Cells)
	if !c.named && (o.Source == "" || o.Target == "") {
		c.scorePairs()
		c.source, c.target = c.pairs[0].a, c.pairs[0].b
	}
	c.named = c.named || c.told()
	widest := max(c.width, len(c.body[0].Cells))
	if o.Source != "" {
		if c.source, err = c.Find(o.Source, widest); err != nil {
			return err
		}
	}
	if o.Target != "" {
		c.target, err = c.Find(o.Target, widest)
	}
	return err
}

// pair is two columns that could be the ends, with the points that the rules give them.
type pair struct {
	of     *edgeColumns
	a, b   int
	points float64
}

// headStart is what the usual pair has over the others. One that makes it up is clearly stronger.
const headStart = 0.35

func (c *edgeColumns) scorePairs() {
	c.usual = pair{of: c, a: 0, b: 1}
	c.pairs = []pair{c.usual}
	if c.width <= 2 {
		return
	}
	if anyRule(func(r rule) bool { return r.isIndex != nil && r.isIndex(c) }) {
		c.usual = pair{of: c, a: 1, b: 2}
	}
	c.pairs = nil
	for b := range c.tallies() {
		for a := range b {
			p := pair{of: c, a: a, b: b}
			for _, r := range rules {
				if r.points != nil {
					p.points += r.points(p)
				}
			}
			c.pairs = append(c.pairs, p)
		}
	}
	slices.SortStableFunc(c.pairs, func(p, q pair) int { return cmp.Compare(q.total(), p.total()) })
}

func (p pair) isUsual() bool { return p.a == p.of.usual.a && p.b == p.of.usual.b }

func (p pair) total() float64 { return p.points + pointsIf(p.isUsual(), headStart) }

func pointsIf(holds bool, points float64) float64 {
	if holds {
		return points
	}
	return 0
}

// each gives some points for each of the two columns that passes a test.
func (p pair) each(points float64, test func(name string, cells []scan.Cell) bool) float64 {
	return pointsIf(test(p.of.At(p.a).Text, p.of.column(p.a)), points) + pointsIf(test(p.of.At(p.b).Text, p.of.column(p.b)), points)
}

// aroundRelation reports whether the pair is the first and third columns, with words between them that are in neither.
func (p pair) aroundRelation() bool {
	c, counted := p.of, p.of.tallies()
	if p.a != 0 || p.b != 2 || c.Cells != nil || scan.All(c.column(0), scan.IsNumber) != scan.All(c.column(2), scan.IsNumber) {
		return false
	}
	return !slices.ContainsFunc(c.body, func(r scan.Row) bool {
		middle := r.At(1)
		isEnd := counted[0].counts[middle.Text]+counted[2].counts[middle.Text] > 0
		return len(r.Cells) < 3 || scan.IsNumber(middle) || scan.IsDict(r.At(2)) || isEnd
	})
}

// isOutnumbered reports whether each of the usual columns has more names than the pair has in all, and could name nodes.
func (p pair) isOutnumbered() bool {
	c, counted := p.of, p.of.tallies()
	names := counted[p.a].union(counted[p.b])
	outnumbers := func(k int) bool {
		recur := len(counted[k].counts) < len(counted[k].cells)
		return len(counted[k].counts) > names && recur && scan.Share(c.column(k), scan.IsFraction) == 0
	}
	return outnumbers(c.usual.a) && outnumbers(c.usual.b)
}

// rivals returns the pairs that are about as strong as the best, leaving aside their places.
func (c *edgeColumns) rivals() (rivals []pair) {
	const (
		aboutAs    = 0.25  // of the best pair's points, that a rival may lack
		byChance   = 0.1   // points, which a few small numbers can share by chance
		farBehind  = 0.8   // of the strongest pair's points, which no rival lacks
		noticeable = 0.002 // points, as where a few names in a thousand recur
		most       = 4     // rivals in one note
	)
	own := c.pairs[0].points
	strongest := slices.MaxFunc(c.pairs, func(p, q pair) int { return cmp.Compare(p.points, q.points) }).points
	least := max(own-max(aboutAs*math.Abs(own), byChance), min(own, 0)+noticeable, strongest-farBehind*math.Abs(strongest))
	for _, p := range c.pairs[1:] {
		near := p.points >= least
		if near && len(rivals) < most || p.isUsual() {
			rivals = append(rivals, p)
		}
	}
	return rivals
}

// numbersFollow reports whether the next column after an end could be taken for the weight.
func (c *edgeColumns) numbersFollow(end int) bool {
	return scan.Share(c.column(end+1), scan.IsQuantity) > 0
}

// asEnds returns the remedies that take a pair for the ends: as it is, with no weight if it might get one by guess,
// and with the first column of fractions for the weight.
func (p pair) asEnds() []scan.Remedy {
	c, change := p.of, options{Source: scan.Place(p.a), Target: scan.Place(p.b)}
	remedies := []scan.Remedy{scan.Try(change, "takes "+c.List([]int{p.a, p.b}))}
	if c.Options.Weight != "" {
		return remedies
	}
	if c.numbersFollow(p.b) {
		change.Weight = "none"
		remedies = append(remedies, scan.Try(change, "does so with no weights"))
	}
	for _, k := range scan.Unused(min(c.width, scoredColumns), p.a, p.b) {
		if slices.ContainsFunc(c.column(k), scan.IsFraction) {
			change.Weight = scan.Place(k)
			return append(remedies, scan.Try(change, "weighs them by "+c.Name(k)))
		}
	}
	return remedies
}

// otherEnds returns the remedies for every rival.
func (c *edgeColumns) otherEnds() (remedies []scan.Remedy) {
	if !c.named {
		for _, p := range c.rivals() {
			remedies = append(remedies, p.asEnds()...)
		}
	}
	return remedies
}

// doubtEnds notes ends that were a guess, and a first row that could be their header.
func (c *edgeColumns) doubtEnds() {
	if c.named {
		return
	}
	if others := c.otherEnds(); others != nil {
		own := c.ownEnds()
		if c.weight < 0 && c.numbersFollow(c.target) {
			own.Weight = "none"
		}
		taken := scan.Try(own, "").Flags(false)
		c.Doubt(fmt.Sprintf("the ends are taken from %s, as with %s", c.List([]int{c.source, c.target}), taken), others...)
	}
	if c.Start.Delimiter != scan.Blanks && c.Options.Delimiter == "" && c.endsShareACell() {
		c.Doubt("the two words in "+c.Name(c.source)+" are read as one name", scan.Try(options{Delimiter: "space"}, "reads them as the ends"))
	}
	if c.Cells != nil || c.Options.Header != "" || len(c.body) < 2 {
		return
	}
	top := c.body[0]
	numbered := top.Line == 1 && c.Start.Delimiter != scan.Blanks && top.At(0).Text == "0" && scan.CountUp(top.Cells)
	alone := len(c.body) > 3 && !scan.IsNumber(top.At(c.source)) && !scan.Recurs(c.body, 0, c.source, c.target)
	if numbered || alone && len(scan.SetOf(slices.Concat(c.column(c.source), c.column(c.target)))) < 2*len(c.body) {
		c.Doubt(fmt.Sprintf("line %d is read as an edge, though it could be a header", top.Line),
			scan.Try(options{Header: "yes"}, "takes it for one"))
	}
}

// endsShareACell reports whether each source is two words, of which the first and the second draw on one set of names.
func (c *edgeColumns) endsShareACell() bool {
	firsts, shared := map[string]bool{}, false
	for _, source := range c.column(c.source) {
		first, _, found := strings.Cut(source.Text, " ")
		if !found || strings.Count(source.Text, " ") > 1 {
			return false
		}
		firsts[first] = true
	}
	for _, source := range c.column(c.source) {
		_, second, _ := strings.Cut(source.Text, " ")
		shared = shared || firsts[second]
	}
	return shared && scan.Share(c.column(c.target), scan.IsQuantity) == 1
}

// checkEnds refuses ends that only say yes or no, as the cells of a matrix do.
func (c *edgeColumns) checkEnds() error {
	others := scan.Unused(min(c.width, scan.Glance), c.source, c.target)
	for _, end := range []int{c.source, c.target} {
		cells := c.column(end)
		// Single letters and the ids 0 and 1 are names too, unless other columns spell the same.
		spelledOut := scan.All(cells, func(x scan.Cell) bool { return scan.IsTruth(x) && len(x.Text) > 1 })
		inMatrix := len(others) > 1 && slices.ContainsFunc(others, func(k int) bool {
			return scan.SaysYesOrNo(slices.Concat(cells, c.column(k))) && len(scan.SetOf(c.column(k))) > 1
		})
		kinds := len(scan.SetOf(cells))
		yesOrNo := spelledOut && kinds <= 2 || inMatrix && kinds > 1
		if len(cells) > 2 && yesOrNo {
			return fmt.Errorf("%s holds truth values or marks, and not the names of nodes", c.Name(end))
		}
	}
	return nil
}
