package table

import (
	"bytes"
	"errors"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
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
		return "the attribute " + quote(e.dictKey()) + " in " + e.header.name(e.weight)
	}
	other := ""
	_ = eachEntry([]byte(e.body[0].at(e.weight)), func(key string, value []byte) { // Every row has been read.
		if draft.IsNumber(string(value)) {
			other = "; [Options.Weight] " + key + " takes that one"
		}
	})
	if other != "" || e.dictKey() != "weight" {
		e.Note("no edge has the attribute %s, so every weight is 1%s", quote(e.dictKey()), other)
	}
	return "none"
}
