package declared

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// xmlElement is an open element of GraphML or GEXF, with what has been learnt of it.
type xmlElement struct {
	xml.StartElement
	line    int
	place   int    // of a node
	weight  []byte // of an edge
	rank    int    // of the attribute that gave the weight
	several bool   // another of that rank gave another
}

// set gives a node or an edge the value of an attribute.
func (d *collector) set(e *xmlElement, name string, value []byte) {
	switch rank := d.weightRank(name); {
	case e.Name.Local == "node":
		d.setAttribute(e.place, name, string(value))
	case rank > e.rank:
		e.weight, e.rank, e.several = append([]byte{}, value...), rank, false
	case rank == e.rank && rank > 0:
		first, _ := draft.ParseEither(string(e.weight))
		other, _ := draft.ParseEither(string(value))
		e.several = e.several || other != first
	default:
		d.passOver(name, value)
	}
}

// endDefaults lets any weight that an edge states beat those that it has so far.
func (e *xmlElement) endDefaults() { e.rank, e.several = 0, false }

// eachToken steps through an XML document that is already decoded.
func eachToken(data []byte, start func(t xml.StartElement, line int) error, end func() error, text func([]byte)) error {
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		switch t := token.(type) {
		case xml.StartElement:
			err = start(t, line)
		case xml.EndElement:
			err = end()
		case xml.CharData:
			text(t)
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			err = fmt.Errorf("the XML is truncated or malformed: %s", syntax.Msg)
		} else if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return input.AtLine(line, err)
		}
	}
}

// attribute is nil only if the element lacks it.
func attribute(t xml.StartElement, name string) []byte {
	for _, a := range t.Attr {
		if a.Name.Local == name {
			return append([]byte{}, draft.Trim([]byte(a.Value))...)
		}
	}
	return nil
}
