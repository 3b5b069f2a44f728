package declared

import (
	"bytes"
	"errors"
	"fmt"
	"html"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// gmlScanner reads Himsolt's Graph Modelling Language: a list of keys, each with
// a number, a string or a list.
type gmlScanner struct {
	text        []byte
	line, depth int
}

var (
	errGMLEnd = errors.New("the file is truncated: a list, a string or a key is left open")
	// The HTML rule that lets a semicolon be left out would misread R&notes.
	entity = draft.Lazy(`&#?\w+;`)
)

// unescape replaces the entities in a label.
func unescape(label []byte) []byte {
	if bytes.IndexByte(label, '&') < 0 {
		return label
	}
	return []byte(entity().ReplaceAllStringFunc(string(label), html.UnescapeString))
}

// token returns nil at the end. A string keeps its opening quote.
func (s *gmlScanner) token() ([]byte, error) {
	for len(s.text) > 0 && (s.text[0] <= ' ' || s.text[0] == '#') {
		skip := 1
		switch s.text[0] {
		case '\n':
			s.line++
		case '#':
			comment, _, _ := bytes.Cut(s.text, []byte{'\n'})
			skip = len(comment)
		}
		s.text = s.text[skip:]
	}
	text, end := s.text, 1
	switch {
	case len(text) == 0:
		return nil, nil
	case text[0] == '"':
		end += bytes.IndexByte(text[1:], '"')
		if end == 0 {
			return nil, errGMLEnd
		}
		s.line, s.text = s.line+bytes.Count(text[:end], []byte{'\n'}), text[end+1:]
		return text[:end], nil
	case text[0] != '[' && text[0] != ']':
		for end < len(text) && text[end] > ' ' && text[end] != '[' && text[end] != ']' && text[end] != '"' {
			end++
		}
	}
	s.text = text[end:]
	return text[:end], nil
}

// list calls visit for each key up to the end of the present list. The value is
// nil for a list, which visit must then read.
func (s *gmlScanner) list(visit func(key string, value []byte) error) error {
	s.depth++
	if s.depth > maxNesting {
		return errNesting
	}
	for {
		key, err := s.token()
		switch {
		case err != nil:
			return err
		case key == nil && s.depth > 1:
			return errGMLEnd
		case key == nil, key[0] == ']' && s.depth > 1:
			s.depth--
			return nil
		case key[0] != '_' && (key[0]|0x20 < 'a' || key[0]|0x20 > 'z'):
			return fmt.Errorf("a key must start with a letter, and %s does not", input.Quote(key))
		}
		value, err := s.token()
		switch {
		case err != nil:
			return err
		case value == nil:
			return errGMLEnd
		case value[0] == ']':
			return fmt.Errorf("the key %s has no value", input.Quote(key))
		case value[0] == '[':
			value = nil
		case value[0] == '"':
			value = unescape(value[1:])
		case slices.Contains([]string{"id", "source", "target"}, string(key)):
			if id, err := strconv.ParseInt(string(value), 10, 64); err == nil { // These are integers, so 02 is 2.
				value = strconv.AppendInt(nil, id, 10)
			}
		}
		if err := visit(string(key), value); err != nil {
			return err
		}
	}
}

// skip reads past a list that is of no use, and does nothing for a value.
func (s *gmlScanner) skip(_ string, value []byte) error {
	if value != nil {
		return nil
	}
	return s.list(s.skip)
}

// GML reads a graph in the Graph Modelling Language.
func GML(r *draft.Draft, data []byte) error {
	s, d, found := &gmlScanner{text: data, line: 1}, newCollector(r, len(data)), false
	err := s.list(func(key string, value []byte) error {
		if !strings.EqualFold(key, "graph") || value != nil {
			return s.skip(key, value)
		}
		if found {
			return errors.New("the file holds more than one graph")
		}
		found = true
		return s.list(func(key string, value []byte) error {
			switch {
			case strings.EqualFold(key, "node") && value == nil:
				return s.node(d)
			case strings.EqualFold(key, "edge") && value == nil:
				return s.edge(d)
			case strings.EqualFold(key, "directed"):
				r.Edges.Directed = string(value) == "1"
			}
			return s.skip(key, value)
		})
	})
	if err == nil && !found {
		err = errors.New("there is no graph [ … ]")
	}
	if err != nil {
		return input.AtLine(s.line, err)
	}
	return d.close()
}

func (s *gmlScanner) node(d *collector) error {
	var id []byte
	err := s.list(func(key string, value []byte) error {
		if strings.EqualFold(key, "id") && id == nil {
			id = value
		} else if value != nil {
			d.setAttribute(d.Nodes, key, string(value))
		}
		return s.skip(key, value)
	})
	if err == nil {
		_, err = d.declare(id)
	}
	return err
}

func (s *gmlScanner) edge(d *collector) error {
	var source, target, weight []byte
	best, line := 0, s.line
	err := s.list(func(key string, value []byte) error {
		switch rank := d.weightRank(key); {
		case strings.EqualFold(key, "source") && source == nil:
			source = value
		case strings.EqualFold(key, "target") && target == nil:
			target = value
		case rank > best && value != nil:
			weight, best = value, rank
		default:
			d.passOver(key, value)
		}
		return s.skip(key, value)
	})
	if err != nil {
		return err
	}
	return d.edge(source, target, weight, line)
}
