package table

import (
	"errors"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
)

var (
	weightName  = draft.Lazy(`^(edge)?weights?$`)
	weightAlias = draft.Lazy(`^(edge)?weight|^(w|wt|value|val|strength|data|attr)$`)
)

// findWeight takes the column that a flag gives, or else the one that the header names, or else the next after the ends.
func (c *edgeColumns) findWeight() (err error) {
	c.weight = -1
	next := max(c.source, c.target) + 1
	switch option := c.Options.Weight; {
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
	case c.Extension == "sif" && c.cells == nil && c.width > next && !c.told():
		return errors.New("a row of this SIF file has several targets; write one edge on each row")
	}
	guess, err := c.namedWeight()
	_, _, endsNamed := namedEnds(c.cells)
	if numeric := share(c.column(next), isQuantity); guess < 0 && !endsNamed && (numeric > 0.5 || numeric > 0 && c.cells == nil) {
		guess = next
	}
	if guess >= 0 && !anyRule(func(r rule) bool { return r.barsWeight != nil && r.barsWeight(c, guess) }) {
		c.weight = guess
	}
	return err
}

// namedWeight returns the column whose name says that it is the weight, or −1.
func (c *edgeColumns) namedWeight() (int, error) {
	for _, end := range []int{c.source, c.target} {
		if !c.named && weightName.Names(c.at(end).text) {
			return -1, fmt.Errorf("%s cannot be an end of an edge, so a column seems to be missing", c.name(end))
		}
	}
	for _, pattern := range []draft.Pattern{weightName, weightAlias} {
		for _, k := range unused(len(c.cells), c.source, c.target) {
			if pattern.Names(c.at(k).text) {
				return k, nil
			}
		}
	}
	return -1, nil
}

// dropsMost reports whether most rows would be no edge under a weight. That is meant only if it is called weight, or is the one
// value of a matrix in long form.
func (c *edgeColumns) dropsMost(k int) bool {
	if share(c.column(k), func(x cell) bool { return !isText(x) && !isMissing(x) && x.value == 0 }) <= 0.5 || weightName.Names(c.at(k).text) {
		return false
	}
	counted := c.tallies()
	return len(c.couldWeigh()) > 1 || max(c.source, c.target) >= len(counted) || !counted[c.source].listsEveryPair(counted[c.target])
}

// couldWeigh returns the columns of numbers or truth values beside the ends. Those that are named as ids or times count only if no other does.
func (c *edgeColumns) couldWeigh() []int {
	columns := slices.DeleteFunc(unused(min(c.width, glance), c.source, c.target), func(k int) bool {
		isIndex := c.cells != nil && indexName.Names(c.at(k).text) || k == 0 && c.usual.a == 1
		return isIndex || share(c.column(k), isQuantity) <= 0.5 && share(c.column(k), isFlag) < 1 || all(c.column(k), isMissing)
	})
	if likelier := slices.DeleteFunc(slices.Clone(columns), func(k int) bool { return draft.NotWeight.Names(c.at(k).text) }); len(likelier) > 0 {
		return likelier
	}
	return columns
}

// doubtWeight notes a weight that was a guess, and names every other column that could be it.
func (c *edgeColumns) doubtWeight() {
	c.NoteIfDistance(c.at(c.weight).text)
	if c.Options.Weight != "" || !c.Weighs() || weightName.Names(c.at(c.weight).text) {
		return
	}
	others := slices.DeleteFunc(c.couldWeigh(), func(k int) bool { return k == c.weight })
	var remedies []remedy
	for _, k := range others {
		effect := "takes " + c.name(k)
		if share(c.column(k), isQuantity) == 0 {
			effect = "keeps only the rows that are true in " + c.name(k)
		}
		remedies = append(remedies, remedy{options{Weight: place(k)}, effect})
	}
	// A lone column of fractions is the usual weighted list. Whole numbers may as well be layers, relations or ids.
	cells := c.column(c.weight)
	usual := weightAlias.Names(c.at(c.weight).text) || c.width == 3 && slices.ContainsFunc(cells, isFraction) || share(cells, isDict) > 0
	switch named, _ := c.namedWeight(); { // An error has ended the reading by now.
	case c.weight < 0 && named >= 0 && all(c.column(named), isEmpty):
		c.doubt(c.name(named)+" starts empty, so it is ignored and every weight is 1", remedies...)
	case c.weight < 0 && len(others) > 0:
		c.doubt("every weight is 1, though "+c.list(others)+" could give them", remedies...)
	case c.weight >= 0 && (len(others) > 0 || !usual):
		c.doubt(c.name(c.weight)+" is taken for the weight", append(remedies, remedy{options{Weight: "none"}, "ignores it"})...)
	case c.weight < 0 && c.cells == nil && c.width > 2 && !c.named && c.usual.a == 0 && c.target == 1:
		asEnd := remedy{options{Source: "1", Target: "3"}, "takes it for an end"}
		c.doubt("column 3 is ignored (names with blanks in them need --delimiter)", asEnd)
	}
}
