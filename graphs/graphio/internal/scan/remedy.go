package scan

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

// Remedy is a way to read a table otherwise.
type Remedy struct {
	change options
	effect string
}

// Try returns the remedy that makes a change. The effect ends a sentence that starts with its flags.
func Try(change draft.Options, effect string) Remedy { return Remedy{change, effect} }

// Place spells a column as an option does.
func Place(column int) string { return strconv.Itoa(column + 1) }

// over returns some options with the remedy's change.
func (r Remedy) over(o options) options {
	c := r.change
	o.Format = cmp.Or(c.Format, o.Format)
	o.Delimiter = cmp.Or(c.Delimiter, o.Delimiter)
	o.Header = cmp.Or(c.Header, o.Header)
	o.Decimal = cmp.Or(c.Decimal, o.Decimal)
	o.Comment = cmp.Or(c.Comment, o.Comment)
	o.SkipLines = cmp.Or(c.SkipLines, o.SkipLines)
	o.Source = cmp.Or(c.Source, o.Source)
	o.Target = cmp.Or(c.Target, o.Target)
	o.Weight = cmp.Or(c.Weight, o.Weight)
	o.TwoMode = cmp.Or(c.TwoMode, o.TwoMode)
	o.ByRow = cmp.Or(c.ByRow, o.ByRow)
	return o
}

var plainWord = draft.Lazy(`^[\w.-]*$`)

// Flags spells the change for a shell. A table of values has flags of its own.
func (r Remedy) Flags(ofValues bool) string {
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

// Suggest records a remedy for the error that is about to be returned.
func (t *Table) Suggest(change options, effect string) {
	t.Remedies = append(t.Remedies, Remedy{change, effect})
}

// Doubt notes a reading that may not be meant, with the remedies that give another.
func (t *Table) Doubt(statement string, others ...Remedy) {
	t.Note("%s%s", statement, t.OfferOnHead(others))
}

// OfferOnHead tries remedies on the start of the file. More would slow a file that is in order.
func (t *Table) OfferOnHead(remedies []Remedy) string {
	const enough = 1 << 20
	if t.Whole || len(t.Data) <= enough {
		return t.offer(t.Data, remedies)
	}
	return t.offer(t.Data[:bytes.LastIndexByte(t.Data[:enough], '\n')+1], remedies)
}

// offer describes the remedies with which the data can be read.
func (t *Table) offer(data []byte, remedies []Remedy) (text string) {
	const bytesPerByte = 32 // of a graph, at most, for each of its text
	if t.Trial || memory.Check(bytesPerByte*float64(len(data)), "") != nil {
		return ""
	}
	tried := map[options]bool{t.Options: true}
	for _, r := range remedies {
		changed := r.over(t.Options)
		again := &Table{Draft: draft.New(changed, t.Extension), Data: data, job: t.job, Trial: true}
		if !tried[changed] && again.do() == nil {
			text += fmt.Sprintf("; %s %s", r.Flags(t.ofValues), r.effect)
		}
		tried[changed] = true
	}
	return text
}
