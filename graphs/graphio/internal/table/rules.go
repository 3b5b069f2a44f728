package table

import (
	"slices"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
)

// rule is one piece of judgement about a table that could be read in more than one way. The file
// testdata/rules/NAME.txt is misread without it. One of its functions is set.
type rule struct {
	name, says string

	// An edge list has a header if any rule says so, and the same goes for an index and for a bar on a weight.
	// Its ends are the pair with the most points.
	isHeader   func(top scan.Row, rest []scan.Row) bool
	isIndex    func(c *edgeColumns) bool
	points     func(p pair) float64
	barsWeight func(c *edgeColumns, column int) bool

	// Another reading has the strength that the first rule to hold gives it.
	byName, byPlace, twoMode func(f *frame) bool
	lists                    func(l *listing) bool
	gives                    strength
	// A matrix that any rule doubts is at most possible.
	doubtsMatrix func(f *frame) bool
}

func anyRule(holds func(r rule) bool) bool { return slices.ContainsFunc(rules, holds) }

// firstRule returns the strength of the first rule that holds, or else the given one.
func firstRule(otherwise strength, holds func(r rule) bool) strength {
	if k := slices.IndexFunc(rules, holds); k >= 0 {
		return rules[k].gives
	}
	return otherwise
}

// stampWords head a column that says which record a row is, or when or where it holds.
const stampWords = `(edge|row|interaction)id|record(id)?|layer|time|timestamp|date|year`

var (
	stampWord  = draft.Lazy(`^(` + stampWords + `)$`)
	columnWord = draft.Lazy(`^(` + stampWords + `|id|type|relation|label|weight|score|value|count)$`)
)

var rules = []rule{
	{
		name: "text-above-values", says: "Text above a column of numbers, times or truth values is a header.",
		isHeader: func(top scan.Row, rest []scan.Row) bool {
			return slices.ContainsFunc(scan.Unused(len(top.Cells)), func(k int) bool {
				name := top.At(k)
				below := scan.Column(rest, k)
				truths := k > 1 && scan.IsText(name) && scan.Share(below, scan.IsTruth) == 1
				typed := scan.Share(below, scan.IsQuantity) == 1 || scan.Share(below, isTime) == 1 || truths
				return scan.IsWord(name) && !isTime(name) && typed
			})
		},
	},
	{
		name: "twin-header", says: "Names such as gene_a and gene_b are a header, unless the nodes below are named like them.",
		isHeader: func(top scan.Row, rest []scan.Row) bool {
			a, _, found := twinColumns(top.Cells)
			name := draft.Fold(top.At(a).Text)
			return found && !slices.ContainsFunc(scan.Column(rest, a), func(c scan.Cell) bool {
				below := draft.Fold(c.Text)
				return len(below) == len(name) && below[:len(name)-1] == name[:len(name)-1]
			})
		},
	},
	{
		name: "column-word", says: "Beyond two columns, a word such as layer or id is a header, unless it recurs below.",
		isHeader: func(top scan.Row, rest []scan.Row) bool {
			return len(top.Cells) > 2 && slices.ContainsFunc(top.Cells, func(name scan.Cell) bool {
				return columnWord.Names(name.Text) && !slices.ContainsFunc(rest, func(r scan.Row) bool { return slices.Contains(r.Cells, name) })
			})
		},
	},

	{
		name: "named-index", says: "A first column is an index if it alone has no name, or if it counts the rows and is named so.",
		isIndex: func(c *edgeColumns) bool {
			corner := c.At(0).Text
			return c.Cells != nil && corner+c.At(1).Text != "" && (corner == "" || scan.IndexName.Names(corner) && scan.CountUp(c.column(0)))
		},
	},
	{
		name: "count-before-words", says: "So is one of row numbers, records, times or layers, before two columns of words.",
		isIndex: func(c *edgeColumns) bool {
			first := c.column(0)
			third := c.column(2)
			stamps := scan.CountUp(first) || scan.All(first, isTime) || stampWord.Names(c.At(0).Text)
			worded := scan.Share(c.column(1), scan.IsNumber)+scan.Share(third, scan.IsQuantity)+scan.Share(third, scan.IsDict) == 0
			return stamps && worded && scan.Share(third, scan.IsFlag) < 1
		},
	},
	{
		name: "shared-names", says: "The ends draw on one set of names.",
		points: func(p pair) float64 { return p.of.tallies()[p.a].sharing(p.of.tallies()[p.b]) },
	},
	{
		name: "twin-ends", says: "Their columns are often named alike, as Protein A and Protein B are.",
		points: func(p pair) float64 { return pointsIf(areTwins(p.of.At(p.a).Text, p.of.At(p.b).Text), 0.3) },
	},
	{
		name: "relation", says: "Words between two columns are a relation, if those share a word or the file is SIF.",
		points: func(p pair) float64 {
			first, third := p.of.tallies()[0], p.of.tallies()[2]
			sharesWord := first.union(third) < len(first.counts)+len(third.counts) && !scan.IsNumber(p.of.body[0].At(2))
			return pointsIf(p.aroundRelation(), 0.1+pointsIf(sharesWord || p.of.Extension == "sif", 2*headStart))
		},
	},
	{
		name: "other-word", says: "A column called layer, time or the like is less likely an end.",
		points: func(p pair) float64 {
			return p.each(-0.1, func(name string, _ []scan.Cell) bool { return columnWord.Names(name) })
		},
	},
	{
		name: "serial-end", says: "So is one of times, of numbers that only rise, or of one value.",
		points: func(p pair) float64 {
			return p.each(-0.03, func(_ string, cells []scan.Cell) bool {
				return len(cells) > 3 && (isSerial(cells) || len(scan.SetOf(cells)) == 1)
			})
		},
	},
	{
		name: "fractions", says: "Fractions are measurements far more often than names.",
		points: func(p pair) float64 {
			return max(p.each(-0.3, func(_ string, cells []scan.Cell) bool { return scan.Share(cells, scan.IsFraction) > 0.5 }), -0.3)
		},
	},
	{
		name: "two-mode-list", says: "First columns with many names stay the ends, even if they share none and two attributes do.",
		points: func(p pair) float64 { return pointsIf(p.isOutnumbered(), headStart-1) },
	},

	{
		name: "empty-weight", says: "A column that starts empty is no weight. Gephi writes one even if there are none.",
		barsWeight: func(c *edgeColumns, k int) bool { return scan.All(c.column(k), scan.IsEmpty) },
	},
	{
		name: "other-number", says: "Nor is one that is named as an id, a time or a layer.",
		barsWeight: func(c *edgeColumns, k int) bool {
			return draft.NotWeight.Names(c.At(k).Text) && !weightAlias.Names(c.At(k).Text)
		},
	},
	{
		name: "unix-time", says: "Nor is one of Unix times that has no name.",
		barsWeight: func(c *edgeColumns, k int) bool { return c.Cells == nil && scan.Share(c.column(k), isTime) == 1 },
	},
	{
		name: "second-name", says: "Nor is one that could be an end itself, where the ends stand apart with their ids between.",
		barsWeight: func(c *edgeColumns, k int) bool {
			isTwinPair := func(p pair) bool { return p.a == c.source+1 && p.b == k && p.points > headStart }
			return c.target > c.source+1 && slices.ContainsFunc(c.pairs, isTwinPair)
		},
	},
	{
		name: "one-of-several", says: "Nor is one of several with other names, where the ends are not in their usual place.",
		barsWeight: func(c *edgeColumns, k int) bool {
			endsMoved := !c.named && !c.pairs[0].isUsual()
			return endsMoved && c.Cells != nil && !weightAlias.Names(c.At(k).Text) && len(c.couldWeigh()) > 1
		},
	},
	{
		name: "mostly-zero", says: "Nor is one that would drop most edges.",
		barsWeight: (*edgeColumns).dropsMost,
	},

	{
		name: "words-in-matrix", says: "A header whose names all recur down a column is a matrix's, whatever the cells hold.",
		byName: func(f *frame) bool {
			return f.complete && f.regular && !f.numbered && len(f.rows) > 2 && !f.listsLabels()
		}, gives: certain,
	},
	{
		name: "text-entries", says: "Otherwise, text in more than a few cells is no matrix.",
		byName: func(f *frame) bool { return scan.Share(f.values, scan.IsText) > faultShare }, gives: ruledOut,
	},
	{
		name: "letter-entries", says: "Cells such as x, y and n are more likely the names of nodes.",
		byName: func(f *frame) bool {
			return areLetters(slices.Concat(f.block...)) && (areLetters(f.values) || !slices.ContainsFunc(f.values, scan.IsNumber))
		}, gives: weak,
	},
	{
		name: "corner-entry", says: "Numbers on top and on the left may be the first entries of a symmetric matrix.",
		byName: func(f *frame) bool { return f.numbered && f.cornerIsEntry() && (!f.told || !f.forced && !f.isWide()) }, gives: possible,
	},
	{
		name: "words-match", says: "Words that match on both sides are proof.",
		byName: func(f *frame) bool { return !f.numbered && f.mostMatch() }, gives: certain,
	},
	{
		name: "mirror-matches", says: "So are numbers, around a symmetric block that is no list of edges.",
		byName: func(f *frame) bool { return f.complete && symmetric(f.block) && !simpleEdges(f.rows, 1) }, gives: certain,
	},
	{
		name: "numbers-match", says: "Other numbers that all match are likely labels.",
		byName: func(f *frame) bool { return f.complete && (f.regular || !f.madeCorner) }, gives: likely,
	},
	{
		name: "most-numbers-match", says: "So are many that mostly match.",
		byName: func(f *frame) bool { return f.isWide() && f.mostMatch() }, gives: likely,
	},

	{
		name: "letter-square", says: "A square of letters is more likely names.",
		byPlace: func(f *frame) bool { return areLetters(f.values) }, gives: weak,
	},
	{
		name: "total-top", says: "A total is no node.",
		byPlace: func(f *frame) bool { return f.left() && scan.IsTotal(f.tops()[len(f.columns)-1]) }, gives: weak,
	},
	{
		name: "numbers-beside-triangle", says: "Numbers that do not count are entries of a triangle, and not its labels.",
		byPlace: func(f *frame) bool { return f.scatteredLeft() && isTriangle(f.block) }, gives: weak,
	},
	{
		name: "numbers-above-edges", says: "A few numbers above a block that is not symmetric are no header.",
		byPlace: func(f *frame) bool { return f.numberedTop() && !symmetric(f.block) && !f.isWide() }, gives: weak,
	},
	{
		name: "blank-above-count", says: "An empty row above rows that are counted is no node.",
		byPlace: func(f *frame) bool { return scan.IsBlank(f.rows[0]) && scan.CountUp(scan.Column(f.rows[1:], 0)) }, gives: weak,
	},
	{
		name: "empty-corner", says: "One empty cell at the start of the diagonal is a corner.",
		byPlace: func(f *frame) bool {
			return f.isBare() && !isWorded(f.values) && f.shape.name == "" && scan.IsMissing(f.block[0][0]) && !scan.IsMissing(f.block[1][1])
		}, gives: weak,
	},
	{
		name: "two-by-two", says: "Two rows of two whole numbers are as likely edges.",
		byPlace: func(f *frame) bool {
			return len(f.columns) == 2 && !isWorded(f.values) && (f.numberedTop() && !f.left() || f.isBare() && scan.All(f.values, scan.IsWhole))
		}, gives: possible,
	},
	{
		name: "few-numbers-left", says: "A few numbers on the left that do not count are as likely sources.",
		byPlace: func(f *frame) bool { return f.scatteredLeft() && !f.isWide() }, gives: possible,
	},
	{
		name: "two-sets", says: "Different names on the two sides of a block that is not symmetric may be two kinds of node.",
		byPlace: func(f *frame) bool {
			return f.left() && !f.unnamedColumns() && !scan.CountUp(f.rowLabels()) && !scan.CountUp(f.tops()) && !symmetric(f.block)
		}, gives: possible,
	},
	{
		name: "counted-rows", says: "Numbered rows that are not symmetric may be edges after an index.",
		byPlace: func(f *frame) bool {
			return (f.numberedLeft() || !f.left() && scan.CountUp(scan.Column(f.rows, 0))) && !symmetric(f.block)
		}, gives: possible,
	},
	{
		name: "wide-square", says: "A square that is wider than an edge list is likely a matrix.",
		byPlace: (*frame).isWide, gives: likely,
	},
	{
		name: "worded-square", says: "So is one of truth values, marks or percentages.",
		byPlace: func(f *frame) bool { return isWorded(f.values) }, gives: likely,
	},
	{
		name: "symmetric-square", says: "So is a symmetric one that is no list of edges.",
		byPlace: func(f *frame) bool {
			return symmetric(f.block) && !simpleEdges(f.rows, 0) && !simpleEdges(f.rows, f.first())
		}, gives: likely,
	},
	{
		name: "rows-skipped", says: "A matrix does not pass over rows that look like those below.",
		doubtsMatrix: (*frame).skipsRows,
	},
	{
		name: "narrow-gaps", says: "A table as narrow as an edge list is no matrix by the help of gaps or margins alone.",
		doubtsMatrix: func(f *frame) bool { return !f.forced && f.fitsOnlyWithGaps() },
	},

	{
		name: "one-set", says: "The two sides of a two-mode matrix share no label.",
		twoMode: func(f *frame) bool {
			return slices.ContainsFunc(f.rowLabels(), func(c scan.Cell) bool { return slices.Contains(f.tops(), c) })
		}, gives: weak,
	},
	{
		name: "numbered-edges", says: "Numbered rows that are a clean list of edges are that.",
		twoMode: func(f *frame) bool {
			return scan.All(f.rowLabels(), scan.IsNumber) && (simpleEdges(f.rows, 0) || simpleEdges(f.rows, 1))
		}, gives: weak,
	},
	{
		name: "attribute-top", says: "A column called time, score or the like belongs to an edge list.",
		twoMode: func(f *frame) bool {
			return slices.ContainsFunc(f.tops(), func(c scan.Cell) bool { return columnWord.Names(c.Text) })
		}, gives: possible,
	},
	{
		name: "row-on-top", says: "A first row that starts like the next is no header.",
		twoMode: func(f *frame) bool { return isTime(f.At(0)) || scan.Alike(f.At(0).Text, f.rows[0].At(0).Text) }, gives: weak,
	},
	{
		name: "rectangle", says: "Labels are of two kinds of node if the corner is empty, or the cells are sparse or say yes and no.",
		twoMode: (*frame).isTabular, gives: likely,
	},

	{
		name: "closed-lists", says: "Rows of three lengths or more, which list only nodes that have rows, are likely lists.",
		lists: func(l *listing) bool { return l.closed && l.lengths > 2 }, gives: likely,
	},
	{
		name: "long-mutual-lists", says: "So are long rows that list each other.",
		lists: func(l *listing) bool { return l.closed && l.mutual && scan.CommonWidth(l.rows) > 3 }, gives: likely,
	},
	{
		name: "mutual-lists", says: "Short rows that list each other may be lists.",
		lists: func(l *listing) bool { return l.mutual }, gives: possible,
	},
	{
		name: "uneven-rows", says: "So may any that differ in length, below no title.",
		lists: func(l *listing) bool { return l.lengths > 1 && titleRows(l.rows) == 0 }, gives: possible,
	},
}
