package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// The grammar of an edge list fits nearly any table. These guards refuse one that is likely to mean something else.

const withoutWeights = "[Options.Weight] none ignores all weights"

func takeEnds(a, b int) string {
	return fmt.Sprintf("[Options.Source] %d [Options.Target] %d takes those for the ends", a+1, b+1)
}

func (e *edgeList) keepEnds() string {
	return fmt.Sprintf("[Options.Source] %d [Options.Target] %d reads it as an edge list all the same", e.source+1, e.target+1)
}

// plainName excludes what is likelier to be code, or an encoding of a graph.
var plainName = draft.Lazy(`^[^{}\[\]=|^~\\]+$`)

// guardEnds judges ends that no flag gave.
func (e *edgeList) guardEnds() error {
	sources := e.column(e.source)
	targets := e.column(e.target)
	switch {
	case e.isRagged():
		return refusal("the rows differ in length, so they may be lists of neighbours", asLists, e.keepEnds())
	case e.isRectangle():
		return refusal("each row has a name of its own and then numbers, as in a table of node values or a two-mode matrix", asTwoMode, e.keepEnds())
	case e.width < 2:
		return refusal("the rows have one cell each, so they are no edges", "if something else divides them, name it, as in [Options.Delimiter] ':'")
	case all(sources, isMissing) && !e.named && e.width > 2:
		return refusal("the first column is empty", takeEnds(e.margin(), e.margin()+1))
	case all(sources, isMissing):
		return refusal("every source is empty, so the table has no edges")
	case all(targets, isMissing):
		return refusal("every target is empty, so the table has no edges")
	case listSeparator(e.body, e.target) != "" && e.width == 2:
		return refusal(e.header.name(e.target)+" holds lists of nodes", asLists)
	case listSeparator(e.body, e.target) != "":
		return refusal(e.header.name(e.target) + " holds lists of nodes; write one edge on each row")
	case e.named || e.Options.Format == "edges":
		return nil
	case len(e.body) == 1 && e.header.cells == nil && !e.isLoneEdge():
		return refusal("the file has one row, "+e.body[0].quote()+", and no second to show that it is an edge list", e.keepEnds())
	case weightName.Names(e.header.at(e.target)):
		return refusal(e.header.name(e.target) + " cannot be an end of an edge, so a column seems to be missing")
	case e.describesNodes():
		return refusal("the header "+e.header.quote()+" is that of a table of node values or results, and not of edges", e.keepEnds())
	case len(e.body) > 2 && (share(sources, isFraction) > 0.5 || share(targets, isFraction) > 0.5):
		return refusal("the ends are fractions, so they look like measurements, such as coordinates, and not like nodes", e.keepEnds())
	case len(e.body) > 2 && all(targets, func(word string) bool { return isSign(word) && len(word) > 1 || isMissing(word) }):
		return refusal(e.header.name(e.target)+" holds truth values, and not the names of nodes", asTwoMode)
	}
	if a, b, found := e.otherEnds(); found {
		return refusal("the ends could be "+e.header.name(a, b), takeEnds(a, b), e.keepEnds())
	}
	if len(e.body) > 2 && all(sources, isWord) && draft.AllDiffer(sources) && all(targets, isQuantity) {
		other := asTwoMode
		if e.width == 2 && all(sources, func(name string) bool { return strings.Count(name, " ") == 1 }) {
			other = "[Options.Delimiter] space takes the two words of the first column for the ends"
		}
		return refusal("each row has a name of its own and then a number, as in a table of node values", other, e.keepEnds())
	}
	if e.isLists() {
		return refusal("the rows could be edges, or lists of neighbours", asLists, e.keepEnds())
	}
	return nil
}

// isLoneEdge reports whether the first row is two plain names and perhaps a weight. A bar can be a letter of graph6.
func (e *edgeList) isLoneEdge() bool {
	top := e.body[0]
	hasPlainEnds := plainName().MatchString(top.at(0) + top.at(1))
	endsInText := isWord(top.at(2)) && !isDict(top.at(2))
	return len(top.cells) <= 3 && hasPlainEnds && !endsInText && e.start.delimiter != '|'
}

// isRagged reports whether each row starts with a node of its own, and several are not of the usual width.
func (e *edgeList) isRagged() bool {
	odd := slices.DeleteFunc(slices.Clone(e.body), func(r row) bool { return len(r.cells) == e.width })
	isShort := e.width < 2 && len(odd) > 0
	isUneven := len(odd) > 1 && e.header.cells == nil
	return namedHeader(e.rows) < 0 && draft.AllDiffer(e.column(0)) && (isUneven || isShort)
}

// isRectangle reports whether each row has a name of its own and then entries, under a header with no usual names for the ends.
func (e *edgeList) isRectangle() bool {
	if e.header.cells == nil || namedHeader(e.rows) >= 0 || len(e.body) <= 2 || e.body[0].width <= 2 {
		return false
	}
	labels := e.column(0)
	areEntries := all(e.body, func(r row) bool { return len(r.cells) > 0 && all(r.cells[1:], isEntry) })
	hasSigns := slices.ContainsFunc(e.body, func(r row) bool { return slices.ContainsFunc(r.cells, isSign) })
	areLabels := all(labels, isWord) || e.width > narrow || hasSigns
	return areEntries && areLabels && draft.AllDiffer(labels)
}

// describesNodes reports whether the header is that of a table of node values, or of our own results.
func (e *edgeList) describesNodes() bool {
	first := e.header.at(0)
	second := e.header.at(1)
	source := e.header.at(e.source)
	target := e.header.at(e.target)
	isSurvey := first == "graph" && second == "graph_seed"
	isReproduction := first == "experiment" && second == "graph"
	isKeyedByNode := nodeWord.Names(source) && !strings.HasPrefix(draft.Fold(target), "neighbo")
	isListOfNodes := draft.Fold(first) == "id" && nodeName.Names(second)
	return isSurvey || isReproduction || isKeyedByNode || nodeWord.Names(target) || isListOfNodes
}

// otherEnds finds two columns that share names while the ends do not, or two of text while one end is all numbers.
func (e *edgeList) otherEnds() (a, b int, found bool) {
	var names []map[string]bool
	var texts []int
	for k := range min(e.width, maxTitle) {
		names = append(names, setOf(e.column(k)))
		if all(e.column(k), isWord) && len(names[k]) > 1 && !isDict(e.body[0].at(k)) {
			texts = append(texts, k)
		}
	}
	if len(shared(names[e.source], names[e.target])) == 0 {
		fewestInEnds := min(len(names[e.source]), len(names[e.target]))
		for b := range names {
			for a := e.source; a < b; a++ { // An index is no end.
				if min(len(names[a]), len(names[b])) >= fewestInEnds && shareNodes(names[a], names[b]) {
					return a, b, true
				}
			}
		}
	}
	isRelation := e.width > 2 && len(names[e.target]) == 1 && isWord(e.body[0].at(e.target)) && all(e.column(e.source), isNumber)
	if isRelation && len(e.body) > 2 {
		return 0, 2, true
	} else if len(texts) > 1 && all(e.column(e.source), isNumber) != all(e.column(e.target), isNumber) {
		return texts[0], texts[1], true
	}
	return 0, 0, false
}

// shareNodes reports whether two columns have a quarter of their names in common, and not by chance.
func shareNodes(a, b map[string]bool) bool {
	// Small weights look like nodes by chance, and so does a column with few names.
	const manyNames, digitsOfSmallWeight = 20, 2
	isNoWeight := func(name string) bool {
		return isWord(name) || draft.IsWhole(name) && len(name) > digitsOfSmallWeight
	}
	both := shared(a, b)
	beyondChance := len(both) >= manyNames || slices.ContainsFunc(both, isNoWeight)
	return beyondChance && 4*len(both) >= min(len(a), len(b))
}

func shared(a, b map[string]bool) (both []string) {
	for name := range a {
		if b[name] && name != "" {
			both = append(both, name)
		}
	}
	return both
}

// isLists reports whether each node has one row of several others, whose rows list it in turn.
func (e *edgeList) isLists() bool {
	lists := map[string][]string{}
	for _, r := range e.body {
		lists[r.at(0)] = r.cells[1:]
	}
	isMutual := func(r row) bool {
		return all(r.cells[1:], func(other string) bool { return other != r.at(0) && slices.Contains(lists[other], r.at(0)) })
	}
	return e.width > 2 && len(lists) == len(e.body) && all(e.body, isMutual)
}

// isTime reports whether a number could be seconds since 1970, or finer parts of them.
func isTime(word string) bool {
	const in1980 = 3e8
	value, _ := valueOf(word)
	return value > in1980 && draft.IsWhole(word)
}

// guardWeight judges a weight that was guessed, as the first of some columns of numbers.
func (e *edgeList) guardWeight(numeric []int) error {
	cells := e.column(e.weight)
	name := e.header.name(e.weight)
	keep := fmt.Sprintf("[Options.Weight] %d takes it", e.weight+1)
	const oftenZero = 0.25
	switch last := numeric[len(numeric)-1]; {
	case len(numeric) > 1 && e.source == 0 && countUp(e.column(0)) && all(cells, draft.IsWhole):
		return refusal("the first column could be an index", takeEnds(1, 2), keep+" for an end, and "+name+" for the weight")
	case len(numeric) > 1:
		return refusal("the weight could be "+e.header.name(numeric...), fmt.Sprintf("[Options.Weight] %d takes the last of them", last+1), withoutWeights)
	case draft.DistanceName.Names(e.header.at(e.weight)):
		return refusal(name+" is a distance or a cost, but a larger weight means nearer", fmt.Sprintf("[Options.Weight] 1/%d takes its inverse", e.weight+1), withoutWeights)
	case share(cells, func(word string) bool { return word == "0" }) > oftenZero && len(cells) > narrow:
		return refusal(name+" is often 0, so it may be a code and no weight", withoutWeights, keep)
	case all(cells, isTime):
		return refusal(name+" looks like a time, and not like a weight", withoutWeights, keep)
	}
	return nil
}

// guardFirstRow judges a first row that was read as an edge, once all have been.
func (e *edgePass) guardFirstRow() error {
	top := e.body[0]
	if e.header.cells != nil || e.Options.Header != "" || e.Options.SkipLines > 0 || e.edges < narrow {
		return nil
	}
	asEdge := "[Options.Header] no reads it as an edge"
	nodes, _ := strconv.Atoi(top.at(0))
	// Its two numbers may each have made a node.
	countsNodes := nodes >= int(e.names.Count)-2 && nodes <= int(e.names.Count)
	countsEdges := top.cells[len(top.cells)-1] == strconv.Itoa(e.edges-1)
	isSize := len(top.cells) <= 2 || top.at(0) == top.at(1)
	margin := e.margin()
	standsAlone := !e.firstRecurs && int(e.names.Count) < 2*e.edges && all(top.cells[margin:], isWord) && !isDict(top.at(2))
	numbered := top.line == 1 && e.start.delimiter == ',' && top.at(0) == "0" && countUp(top.cells) && !e.firstRecurs
	if countsNodes && countsEdges && isSize {
		return input.AtLine(top.line, refusal("the row could count the nodes and the edges", fmt.Sprintf("[Options.SkipLines] %d passes over it", top.line), asEdge))
	} else if standsAlone || numbered {
		return input.AtLine(top.line, refusal("the ends of "+top.quote()+" never recur, so it could be a header", "[Options.Header] yes takes it for one", asEdge))
	}
	return nil
}
