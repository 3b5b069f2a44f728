package table

import (
	"bytes"
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/memory"
)

// options are those of graphio. In a remedy, what is zero stays as it was.
type options = draft.Options

// remedy is a way to read a table otherwise.
type remedy struct {
	change options
	effect string
}

// place spells a column as an option does.
func place(column int) string { return strconv.Itoa(column + 1) }

// over returns some options with the remedy's change.
func (r remedy) over(o options) options {
	c := r.change
	o.Format, o.Delimiter, o.Header = cmp.Or(c.Format, o.Format), cmp.Or(c.Delimiter, o.Delimiter), cmp.Or(c.Header, o.Header)
	o.Decimal, o.Comment, o.SkipLines = cmp.Or(c.Decimal, o.Decimal), cmp.Or(c.Comment, o.Comment), cmp.Or(c.SkipLines, o.SkipLines)
	o.Source, o.Target, o.Weight = cmp.Or(c.Source, o.Source), cmp.Or(c.Target, o.Target), cmp.Or(c.Weight, o.Weight)
	o.TwoMode, o.ByRow = c.TwoMode || o.TwoMode, c.ByRow || o.ByRow
	return o
}

var plainWord = draft.Lazy(`^[\w.-]*$`)

// flags spells the change for a shell. A table of values has flags of its own.
func (r remedy) flags(ofValues bool) string {
	c, prefix, source, weight := r.change, "--", "source", "weight"
	if ofValues {
		prefix, source, weight = "--values-", "node", "columns"
	}
	var words []string
	for _, flag := range [][2]string{
		{"format", c.Format}, {"delimiter", c.Delimiter}, {"skip-lines", strconv.Itoa(c.SkipLines)}, {"header", c.Header},
		{"decimal", c.Decimal}, {"comment", c.Comment}, {source, c.Source}, {"target", c.Target}, {weight, c.Weight},
		{"two-mode", strconv.FormatBool(c.TwoMode)}, {"by-row", strconv.FormatBool(c.ByRow)},
	} {
		switch name, value := prefix+flag[0], flag[1]; {
		case value == "" || value == "0" || value == "false":
		case value == "true":
			words = append(words, name)
		case plainWord().MatchString(value):
			words = append(words, name, value)
		default:
			words = append(words, name, "'"+strings.ReplaceAll(value, "'", `'\''`)+"'")
		}
	}
	return strings.Join(words, " ")
}

// suggest records a remedy for the error that is about to be returned.
func (t *table) suggest(change options, effect string) {
	t.remedies = append(t.remedies, remedy{change, effect})
}

// doubt notes a reading that may not be meant, with the remedies that give another.
func (t *table) doubt(statement string, others ...remedy) {
	t.Note("%s%s", statement, t.offerOnHead(others))
}

// offerOnHead tries remedies on the start of the file. More would slow a file that is in order.
func (t *table) offerOnHead(remedies []remedy) string {
	const enough = 1 << 20
	if t.whole || len(t.data) <= enough {
		return t.offer(t.data, remedies)
	}
	return t.offer(t.data[:bytes.LastIndexByte(t.data[:enough], '\n')+1], remedies)
}

// offer describes the remedies with which the data can be read.
func (t *table) offer(data []byte, remedies []remedy) (text string) {
	const bytesPerByte = 32 // of a graph, at most, for each of its text
	if t.trial || memory.Check(bytesPerByte*float64(len(data)), "") != nil {
		return ""
	}
	tried := map[options]bool{t.Options: true}
	for _, r := range remedies {
		changed := r.over(t.Options)
		again := &table{Draft: draft.New(changed, t.Extension), data: data, job: t.job, trial: true}
		if !tried[changed] && again.run() == nil {
			text += fmt.Sprintf("; %s %s", r.flags(t.ofValues), r.effect)
		}
		tried[changed] = true
	}
	return text
}
