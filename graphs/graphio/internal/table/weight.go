package table

import (
	"errors"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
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
	case option == "none" && c.Cells == nil:
		c.width = max(c.width, next+1)
		return nil
	case option == "none":
		return nil
	case scan.Share(c.column(next), scan.IsDict) > 0.5 && !draft.IsNumber(option):
		c.weight = next
		return nil
	case option != "":
		c.weight, err = c.Find(option, max(c.width, len(c.body[0].Cells)))
		return err
	case c.Extension == "sif" && c.Cells == nil && c.width > next && !c.told():
		return errors.New("a row of this SIF file has several targets; write one edge on each row")
	}
	guess, err := c.namedWeight()
	_, _, endsNamed := scan.NamedEnds(c.Cells)
	numeric := scan.Share(c.column(next), scan.IsQuantity)
	holdsNumbers := numeric > 0.5 || numeric > 0 && c.Cells == nil
	if guess < 0 && !endsNamed && holdsNumbers {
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
		if !c.named && weightName.Names(c.At(end).Text) {
			return -1, fmt.Errorf("%s cannot be an end of an edge, so a column seems to be missing", c.Name(end))
		}
	}
	for _, pattern := range []draft.Pattern{weightName, weightAlias} {
		for _, k := range scan.Unused(len(c.Cells), c.source, c.target) {
			if pattern.Names(c.At(k).Text) {
				return k, nil
			}
		}
	}
	return -1, nil
}

// dropsMost reports whether most rows would be no edge under a weight. That is meant only if it is called weight, or is the one
// value of a matrix in long form.
func (c *edgeColumns) dropsMost(k int) bool {
	isZero := func(x scan.Cell) bool { return !scan.IsText(x) && !scan.IsMissing(x) && x.Value == 0 }
	if scan.Share(c.column(k), isZero) <= 0.5 || weightName.Names(c.At(k).Text) {
		return false
	}
	counted := c.tallies()
	return len(c.couldWeigh()) > 1 || max(c.source, c.target) >= len(counted) || !counted[c.source].listsEveryPair(counted[c.target])
}

// couldWeigh returns the columns of numbers or truth values beside the ends. Those that are named as ids or times
// count only if no other does.
func (c *edgeColumns) couldWeigh() []int {
	columns := slices.DeleteFunc(scan.Unused(min(c.width, scan.Glance), c.source, c.target), func(k int) bool {
		isIndex := c.Cells != nil && scan.IndexName.Names(c.At(k).Text) || k == 0 && c.usual.a == 1
		cells := c.column(k)
		weighs := scan.Share(cells, scan.IsQuantity) > 0.5 || scan.Share(cells, scan.IsFlag) == 1
		return isIndex || !weighs || scan.All(cells, scan.IsMissing)
	})
	if likelier := slices.DeleteFunc(slices.Clone(columns), func(k int) bool { return draft.NotWeight.Names(c.At(k).Text) }); len(likelier) > 0 {
		return likelier
	}
	return columns
}

// doubtWeight notes a weight that was a guess, and names every other column that could be it.
func (c *edgeColumns) doubtWeight() {
	c.NoteIfDistance(c.At(c.weight).Text)
	if c.Options.Weight != "" || !c.Weighs() || weightName.Names(c.At(c.weight).Text) {
		return
	}
	others := slices.DeleteFunc(c.couldWeigh(), func(k int) bool { return k == c.weight })
	var remedies []scan.Remedy
	for _, k := range others {
		effect := "takes " + c.Name(k)
		if scan.Share(c.column(k), scan.IsQuantity) == 0 {
			effect = "keeps only the rows that are true in " + c.Name(k)
		}
		remedies = append(remedies, scan.Try(options{Weight: scan.Place(k)}, effect))
	}
	// A lone column of fractions is the usual weighted list. Whole numbers may as well be layers, relations or ids.
	cells := c.column(c.weight)
	loneFractions := c.width == 3 && slices.ContainsFunc(cells, scan.IsFraction)
	usual := weightAlias.Names(c.At(c.weight).Text) || loneFractions || scan.Share(cells, scan.IsDict) > 0
	switch named, _ := c.namedWeight(); { // An error has ended the reading by now.
	case c.weight < 0 && named >= 0 && scan.All(c.column(named), scan.IsEmpty):
		c.Doubt(c.Name(named)+" starts empty, so it is ignored and every weight is 1", remedies...)
	case c.weight < 0 && len(others) > 0:
		c.Doubt("every weight is 1, though "+c.List(others)+" could give them", remedies...)
	case c.weight >= 0 && (len(others) > 0 || !usual):
		c.Doubt(c.Name(c.weight)+" is taken for the weight", append(remedies, scan.Try(options{Weight: "none"}, "ignores it"))...)
	case c.weight < 0 && c.Cells == nil && c.width > 2 && !c.named && c.usual.a == 0 && c.target == 1:
		asEnd := scan.Try(options{Source: "1", Target: "3"}, "takes it for an end")
		c.Doubt("column 3 is ignored (names with blanks in them need --delimiter)", asEnd)
	}
}
