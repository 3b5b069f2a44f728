package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/input"
)

// edgeColumns is where an edge list keeps what.
type edgeColumns struct {
	header
	body                   []row
	source, target, weight int  // weight is −1 if there is none
	width                  int  // the most cells that a row may have
	named                  bool // the header or a flag says which columns are the ends
}

func (c *edgeColumns) column(k int) []cell { return column(c.body, k) }

var (
	indexName   = draft.Lazy(`^(|unnamed0|index|idx|id|edge|edgeid|no|nr|row|rowid|x)$`)
	weightName  = draft.Lazy(`^(edge)?weights?$`)
	weightAlias = draft.Lazy(`^(edge)?weight|^(w|wt|value|val|strength|data|attr)$`)
)

// layOut settles the columns. A comment can hold the header, as in SNAP's files.
func (t *table) layOut(comment row) (*edgeColumns, error) {
	title, headed := t.findHeader()
	c := &edgeColumns{body: t.rows[title:]}
	if len(c.body) == 0 {
		return nil, input.AtLine(t.rows[title-1].line, errors.New("the file has a header and no edges"))
	}
	c.width = commonWidth(c.body)
	_, _, commentNames := namedEnds(comment.cells)
	switch {
	case headed:
		title--
		c.header = header{t.rows[title]}
		// Between commas, a cell too many is more often a decimal comma.
		couldBeR := t.start.delimiter != ',' || c.body[0].quoted(0)
		rowNames := c.column(0)
		if c.width == len(c.cells)+1 && couldBeR && rowNames[0].text == "1" && all(rowNames, isWhole) && allDiffer(rowNames) {
			c.header = c.withCorner()
		}
		c.width = len(c.cells)
		t.Guess("header: line %d", c.line)
	case commentNames && len(comment.cells) == c.width && t.Options.Header != "no":
		c.header = header{comment}
		t.Guess("header: in a comment")
	default:
		t.Guess("header: none")
	}
	t.noteSkipped(t.rows[:title])
	if err := t.findEnds(c); err != nil {
		return nil, err
	}
	if err := t.findWeight(c); err != nil {
		return nil, err
	}
	if c.source == c.target || c.weight == c.source || c.weight == c.target {
		return nil, errors.New("the source, target and weight must be three different columns")
	}
	c.width = max(c.width, c.weight+1, c.source+1, c.target+1)
	return c, nil
}

// relationInMiddle reports whether the second of three columns holds words that are in
// neither of the others, as the relation of a triple does, and whether those two share a name.
func (c *edgeColumns) relationInMiddle() (relation, shared bool) {
	firsts := c.column(0)
	thirds := c.column(2)
	for _, r := range c.body {
		middle := r.at(1)
		if len(r.cells) < 3 || isNumber(middle) || isDict(r.at(2)) || slices.Contains(firsts, middle) || slices.Contains(thirds, middle) {
			return false, false
		}
		shared = shared || slices.Contains(firsts, r.at(2))
	}
	return c.cells == nil && all(firsts, isNumber) == all(thirds, isNumber), shared
}

// startsWithIndex reports whether the first column only numbers the edges.
func (c *edgeColumns) startsWithIndex() bool {
	corner, counts := c.at(0).text, countUp(c.column(0))
	namedSo := corner == "" || counts && indexName.Names(corner)
	if c.cells != nil && namedSo {
		return c.width > 2
	}
	namesFollow := share(c.column(1), isNumber) == 0 && share(c.column(2), isQuantity)+share(c.column(2), isDict) == 0
	return c.width > 2 && counts && namesFollow && share(c.column(2), isFlag) < 1
}

func (t *table) findEnds(c *edgeColumns) (err error) {
	o := t.Options
	c.source, c.target, c.named = namedEnds(c.cells)
	relation, shared := c.relationInMiddle()
	switch {
	case c.named || o.Source != "" && o.Target != "":
	case c.width > 2 && c.cells != nil && c.at(0).text+c.at(1).text == "": // pandas' two levels of index
		c.target = 1
	case relation && (t.Extension == "sif" || shared && !isNumber(c.body[0].at(2))):
		c.target = 2
	case c.startsWithIndex():
		c.source, c.target = 1, 2
	default:
		c.target = 1
	}
	c.named = c.named || o.Source+o.Target != ""
	if o.Source != "" {
		if c.source, err = c.find(o.Source, c.width); err != nil {
			return err
		}
	}
	if o.Target != "" {
		c.target, err = c.find(o.Target, c.width)
	}
	return err
}

func (t *table) findWeight(c *edgeColumns) (err error) {
	c.weight = -1
	next := max(c.source, c.target) + 1
	switch option := t.Options.Weight; {
	case option == "none" && c.cells == nil:
		c.width = max(c.width, next+1)
		return nil
	case option == "none":
		return nil
	case share(c.column(next), isDict) > 0.5 && !draft.IsNumber(option):
		c.weight = next
		return nil
	case option != "":
		c.weight, err = c.find(option, max(c.width, len(c.body[0].cells)))
		return err
	}
	for rank, pattern := range []draft.Pattern{weightName, weightAlias} {
		for k, name := range c.cells {
			isEnd := k == c.source || k == c.target
			switch {
			case !pattern.Names(name.text):
			case isEnd && rank == 0 && !c.named:
				return fmt.Errorf("%s cannot be an end of an edge, so a column seems to be missing", c.name(k))
			case isEnd:
			case strings.Join(texts(c.column(k)), "") == "": // Gephi writes the column even if there are no weights.
				t.Note("%s starts empty, so it is ignored and every weight is 1", c.name(k))
				return nil
			default:
				c.weight = k
				return nil
			}
		}
	}
	_, _, endsNamed := namedEnds(c.cells)
	switch numeric := share(c.column(next), isQuantity); {
	case t.Extension == "sif" && c.cells == nil && c.width > next:
		return errors.New("a row of this SIF file has several targets; write one edge on each row")
	case c.cells == nil && numeric > 0,
		!endsNamed && next < len(c.cells) && numeric > 0.5 && !draft.NotWeight.Names(c.at(next).text):
		c.weight = next
	}
	return nil
}
