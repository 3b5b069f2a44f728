package table

import (
	"bytes"
	"errors"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
)

// dictWeight finds the weight in a Python dict, as NetworkX writes an edge's
// attributes. Other values may be strings or nested, and may hold anything.
func dictWeight(dict []byte, key string) (float64, error) {
	if key == "" || draft.IsNumber(key) {
		key = "weight"
	}
	weight, depth, start, colon := []byte("1"), 0, 1, 0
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
			if colon > start && strings.EqualFold(string(bytes.Trim(dict[start:colon], ` '"`)), key) {
				weight = dict[colon+1 : i]
			}
			start = i + 1
			if c == '}' {
				// NumPy 2 prints np.float64(2.0).
				return draft.Point.Finite(bytes.Trim(weight[bytes.IndexByte(weight, '(')+1:], ` '")`), "weight")
			}
		case c == '}' || c == ']' || c == ')':
			depth--
		}
	}
	return 0, errors.New("the edge's attributes are never closed, so the file seems to be truncated")
}
