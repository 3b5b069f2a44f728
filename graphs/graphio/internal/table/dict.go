package table

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
)

// eachEntry visits the keys and values of a Python dict, as NetworkX writes an edge's
// attributes. Values may be strings or nested, and may hold anything.
func eachEntry(dict []byte, visit func(key string, value []byte)) error {
	depth, start, colon := 0, 1, 0
	for i, quote := 0, byte(0); i < len(dict); i++ {
		switch c := dict[i]; {
		case quote != 0 && c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '\'' || c == '"':
			quote = c
		case c == '{' || c == '[' || c == '(':
			depth++
		case depth == 1 && c == ':':
			colon = i
		case depth == 1 && (c == ',' || c == '}'):
			if colon > start { // NumPy 2 prints np.float64(2.0).
				value := dict[colon+1 : i]
				visit(string(bytes.Trim(dict[start:colon], ` '"`)), bytes.Trim(value[bytes.IndexByte(value, '(')+1:], ` '")`))
			}
			start = i + 1
			if c == '}' {
				return nil
			}
		case c == '}' || c == ']' || c == ')':
			depth--
		}
	}
	return errors.New("the edge's attributes are never closed, so the file seems to be truncated")
}

// dictKey returns the attribute that is the weight.
func (e *edgePass) dictKey() string {
	if key := e.Options.Weight; key != "" && !draft.IsNumber(key) {
		return key
	}
	return "weight"
}

func (e *edgePass) dictWeight(dict []byte) (float64, error) {
	weight := []byte("1")
	wanted := e.dictKey()
	err := eachEntry(dict, func(key string, value []byte) {
		if strings.EqualFold(key, wanted) {
			weight, e.hasDictKey = value, true
		}
	})
	if err != nil {
		return 0, err
	}
	return draft.Point.Finite(weight, "weight")
}

// describeDict says which attribute gave the weights. If none did, it names those that could.
func (e *edgePass) describeDict() string {
	if e.hasDictKey {
		e.NoteIfDistance(e.dictKey())
		return "the attribute " + scan.Quote(e.dictKey()) + " in " + e.Name(e.weight)
	}
	var others []scan.Remedy
	for _, dict := range e.column(e.weight) {
		_ = eachEntry([]byte(dict.Text), func(key string, value []byte) { // Every row has been read.
			other := scan.Try(options{Weight: key}, "takes that one")
			if draft.IsNumber(string(value)) && len(others) < scan.Glance && !slices.Contains(others, other) {
				others = append(others, other)
			}
		})
	}
	if others != nil || e.dictKey() != "weight" {
		e.Doubt("no edge has the attribute "+scan.Quote(e.dictKey())+", so every weight is 1", others...)
	}
	return "none"
}
