package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/graphrf/qgrf/internal/input"
)

// edgeColumns is where an edge list keeps what.
type edgeColumns struct {
	*table
	header
	body                   []row
	source, target, weight int  // weight is −1 if there is none
	width                  int  // the most cells that a row may have
	named                  bool // the header or a flag says which columns are the ends

	tallies func() []tally
	usual   pair   // the ends, if nothing speaks for others
	pairs   []pair // all that were scored, the best first
}

func (c *edgeColumns) column(k int) []cell { return column(c.body, k) }

// told reports whether a flag gives the ends.
func (c *edgeColumns) told() bool { return c.Options.Source+c.Options.Target != "" }

// ownEnds returns the options that vouch for the ends as they are.
func (c *edgeColumns) ownEnds() options {
	return options{Source: place(c.source), Target: place(c.target)}
}

// layOut settles the columns. A comment can hold the header, as in SNAP's files.
func (t *table) layOut(comment row) (*edgeColumns, error) {
	title, headed := t.findHeader()
	c := &edgeColumns{table: t, body: t.rows[title:]}
	if len(c.body) == 0 {
		return nil, input.AtLine(t.rows[title-1].line, errors.New("the file has a header and no edges"))
	}
	c.width = commonWidth(c.body)
	switch {
	case headed:
		title--
		c.takeHeader(t.rows[title])
		t.Guess("header: line %d", c.line)
	case len(comment.cells) == c.width && t.Options.Header != "no" && namesEnds(comment.cells):
		c.header = header{comment}
		t.Guess("header: in a comment")
	default:
		t.Guess("header: none")
	}
	t.noteSkipped(t.rows[:title])
	c.tallies = sync.OnceValue(func() []tally { return tallies(t.start.from(c.body[0].line), c.width) })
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
func (c *edgeColumns) takeHeader(r row) {
	c.header = header{r}
	couldBeR := c.start.delimiter != ',' || c.body[0].quoted(0)
	numbers := c.column(0)
	if c.width == len(c.cells)+1 && couldBeR && numbers[0].text == "1" && all(numbers, isWhole) && allDiffer(numbers) {
		c.header = c.withCorner()
	}
	c.width = len(c.cells)
}

func (c *edgeColumns) findEnds() (err error) {
	o := c.Options
	c.source, c.target, c.named = namedEnds(c.cells)
	if !c.named && (o.Source == "" || o.Target == "") {
		c.scorePairs()
		c.source, c.target = c.pairs[0].a, c.pairs[0].b
	}
	c.named = c.named || c.told()
	widest := max(c.width, len(c.body[0].cells))
	if o.Source != "" {
		if c.source, err = c.find(o.Source, widest); err != nil {
			return err
		}
	}
	if o.Target != "" {
		c.target, err = c.find(o.Target, widest)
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
func (p pair) each(points float64, test func(name string, cells []cell) bool) float64 {
	return pointsIf(test(p.of.at(p.a).text, p.of.column(p.a)), points) + pointsIf(test(p.of.at(p.b).text, p.of.column(p.b)), points)
}

// aroundRelation reports whether the pair is the first and third columns, with words between them that are in neither.
func (p pair) aroundRelation() bool {
	c, counted := p.of, p.of.tallies()
	if p.a != 0 || p.b != 2 || c.cells != nil || all(c.column(0), isNumber) != all(c.column(2), isNumber) {
		return false
	}
	return !slices.ContainsFunc(c.body, func(r row) bool {
		middle := r.at(1)
		return len(r.cells) < 3 || isNumber(middle) || isDict(r.at(2)) || counted[0].counts[middle.text]+counted[2].counts[middle.text] > 0
	})
}

// isOutnumbered reports whether each of the usual columns has more names than the pair has in all, and could name nodes.
func (p pair) isOutnumbered() bool {
	c, counted := p.of, p.of.tallies()
	names := counted[p.a].union(counted[p.b])
	outnumbers := func(k int) bool {
		recur := len(counted[k].counts) < len(counted[k].cells)
		return len(counted[k].counts) > names && recur && share(c.column(k), isFraction) == 0
	}
	return outnumbers(c.usual.a) && outnumbers(c.usual.b)
}

// rivals returns the pairs that are about as strong as the best, leaving aside their places.
func (c *edgeColumns) rivals() (rivals []pair) {
	const aboutAs, farBehind, noticeable, most = 0.25, 0.8, 0.002, 4
	own := c.pairs[0].points
	strongest := slices.MaxFunc(c.pairs, func(p, q pair) int { return cmp.Compare(p.points, q.points) }).points
	least := max(own-aboutAs*math.Abs(own), min(own, 0)+noticeable, strongest-farBehind*math.Abs(strongest))
	for _, p := range c.pairs[1:] {
		near := p.points >= least
		if near && len(rivals) < most || p.isUsual() {
			rivals = append(rivals, p)
		}
	}
	return rivals
}

// asEnds returns the remedies that take a pair for the ends: as it is, with no weight if it might get one by guess,
// and with the first column of fractions for the weight.
func (p pair) asEnds() []remedy {
	c, change := p.of, options{Source: place(p.a), Target: place(p.b)}
	remedies := []remedy{{change, "takes " + c.list([]int{p.a, p.b})}}
	if c.Options.Weight != "" {
		return remedies
	}
	if share(c.column(p.b+1), isQuantity) > 0 {
		change.Weight = "none"
		remedies = append(remedies, remedy{change, "does so with no weights"})
	}
	for _, k := range unused(min(c.width, scoredColumns), p.a, p.b) {
		if slices.ContainsFunc(c.column(k), isFraction) {
			change.Weight = place(k)
			return append(remedies, remedy{change, "weighs them by " + c.name(k)})
		}
	}
	return remedies
}

// otherEnds returns the remedies for every rival.
func (c *edgeColumns) otherEnds() (remedies []remedy) {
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
		taken := remedy{change: c.ownEnds()}.flags(false)
		c.doubt(fmt.Sprintf("the ends are taken from %s, as with %s", c.list([]int{c.source, c.target}), taken), others...)
	}
	if c.start.delimiter != blanks && c.Options.Delimiter == "" && c.endsShareACell() {
		c.doubt("the two words in "+c.name(c.source)+" are read as one name", remedy{options{Delimiter: "space"}, "reads them as the ends"})
	}
	if c.cells != nil || c.Options.Header != "" || len(c.body) < 2 {
		return
	}
	top := c.body[0]
	numbered := top.line == 1 && c.start.delimiter != blanks && top.at(0).text == "0" && countUp(top.cells)
	alone := len(c.body) > 3 && !isNumber(top.at(c.source)) && !recurs(c.body, 0, c.source, c.target)
	if numbered || alone && len(setOf(slices.Concat(c.column(c.source), c.column(c.target)))) < 2*len(c.body) {
		c.doubt(fmt.Sprintf("line %d is read as an edge, though it could be a header", top.line), remedy{options{Header: "yes"}, "takes it for one"})
	}
}

// endsShareACell reports whether each source is two words, of which the first and the second draw on one set of names.
func (c *edgeColumns) endsShareACell() bool {
	firsts, shared := map[string]bool{}, false
	for _, source := range c.column(c.source) {
		first, _, found := strings.Cut(source.text, " ")
		if !found || strings.Count(source.text, " ") > 1 {
			return false
		}
		firsts[first] = true
	}
	for _, source := range c.column(c.source) {
		_, second, _ := strings.Cut(source.text, " ")
		shared = shared || firsts[second]
	}
	return shared && share(c.column(c.target), isQuantity) == 1
}

// checkEnds refuses ends that only say yes or no, as the cells of a matrix do.
func (c *edgeColumns) checkEnds() error {
	others := unused(min(c.width, glance), c.source, c.target)
	for _, end := range []int{c.source, c.target} {
		cells := c.column(end)
		// Single letters and the ids 0 and 1 are names too, unless other columns spell the same.
		spelledOut := all(cells, func(x cell) bool { return isTruth(x) && len(x.text) > 1 })
		inMatrix := len(others) > 1 && slices.ContainsFunc(others, func(k int) bool {
			return saysYesOrNo(slices.Concat(cells, c.column(k))) && len(setOf(c.column(k))) > 1
		})
		if kinds := len(setOf(cells)); len(cells) > 2 && (spelledOut && kinds <= 2 || inMatrix && kinds > 1) {
			return fmt.Errorf("%s holds truth values or marks, and not the names of nodes", c.name(end))
		}
	}
	return nil
}
