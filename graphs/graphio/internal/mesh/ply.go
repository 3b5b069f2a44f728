package mesh

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// plyType is a type of number in Turk's Polygon File Format.
type plyType struct {
	size int // in bytes
	kind byte
}

var plyTypes = map[string]plyType{
	"char": {1, 'i'}, "uchar": {1, 'u'}, "short": {2, 'i'}, "ushort": {2, 'u'}, "int": {4, 'i'}, "uint": {4, 'u'}, "float": {4, 'f'}, "double": {8, 'f'},
	"int8": {1, 'i'}, "uint8": {1, 'u'}, "int16": {2, 'i'}, "uint16": {2, 'u'}, "int32": {4, 'i'}, "uint32": {4, 'u'}, "float32": {4, 'f'}, "float64": {8, 'f'},
	"int64": {8, 'i'}, "uint64": {8, 'u'},
}

type plyProperty struct {
	name         string
	count, value plyType // the first is zero unless it is a list
}

type plyElement struct {
	name       string
	count      int
	properties []plyProperty
}

type plyReader struct {
	*mesh
	rest     []byte
	order    binary.ByteOrder // nil for text
	elements []plyElement
}

var errPLYEnd = errors.New("the file is truncated")

// PLY reads a mesh in the Polygon File Format, as text or binary.
func PLY(r *draft.Draft, data []byte) error {
	p := &plyReader{mesh: newMesh(r, 0)}
	if err := p.header(data); err != nil {
		return err
	}
	for _, e := range p.elements {
		if err := p.check(e); err != nil {
			return err
		}
	}
	// The format lets faces come before the vertices that they use, which then take a pass of their own.
	first := slices.IndexFunc(p.elements, func(e plyElement) bool { return plyNeeds[e.name] != nil })
	late := first >= 0 && p.elements[first].name != "vertex"
	if start := p.rest; late {
		if _, err := p.body(true, false); err != nil {
			return err
		}
		p.rest = start
	}
	long, err := p.body(!late, true)
	if err != nil {
		return err
	}
	r.NoteCount("lines with more numbers than the header declares, which are ignored", long)
	if len(bytes.Trim(p.rest, " \t\r\n\x00")) > 0 {
		return fmt.Errorf("%d bytes follow the elements that the header declares", len(p.rest))
	} else if len(p.mesh.elements) == 0 && len(p.points) > 0 {
		return errors.New("the file is a cloud of points, with no faces or edges")
	}
	return p.close()
}

// plyCorners names the properties that hold the vertices of a face or an edge.
var plyCorners = []string{"vertex_indices", "vertex_index", "vertex1", "vertex2"}

// plyNeeds has the elements that are read. Each needs one property from each of its lists.
var plyNeeds = map[string][][]string{"vertex": {{"x"}, {"y"}}, "face": {plyCorners[:2]}, "edge": {plyCorners}}

func (p *plyReader) check(e plyElement) error {
	has := func(names ...string) bool {
		return slices.ContainsFunc(e.properties, func(q plyProperty) bool { return slices.Contains(names, q.name) })
	}
	if e.count == 0 {
		return nil
	} else if e.name == "tristrips" {
		return draft.Foreign("a PLY mesh of triangle strips", "save it with faces")
	}
	for _, names := range plyNeeds[e.name] {
		if !has(names...) {
			return fmt.Errorf("the element %q has no property %s", e.name, strings.Join(names, " or "))
		}
	}
	if e.name == "edge" && has("weight", "value") && p.Weighs() {
		p.Note("the edges' weights are ignored, since every edge of a mesh has weight 1")
	}
	return nil
}

// body reads the vertices, the other elements or both, and counts the lines that have numbers to spare.
func (p *plyReader) body(vertices, others bool) (long int, err error) {
	byLines := p.order == nil && p.lineForEach()
	for _, e := range p.elements {
		use := e
		wanted := others
		if e.name == "vertex" {
			wanted = vertices
		}
		if !wanted {
			use.name = ""
		}
		for k := 0; k < e.count && len(e.properties) > 0; k++ {
			var later []byte
			if byLines {
				p.rest, later, _ = bytes.Cut(bytes.TrimLeft(p.rest, " \t\r\n"), []byte{'\n'})
			}
			if err := p.instance(use); err != nil {
				return 0, fmt.Errorf("%.20q %d of %d: %w", e.name, k+1, e.count, err)
			}
			if byLines {
				p.rest, long = later, long+min(len(draft.Trim(p.rest)), 1)
			}
		}
	}
	return long, nil
}

// lineForEach reports whether a text has one line for each vertex, face and so on. MeshLab
// can write more on a line than it declares, and only the lines then tell them apart.
func (p *plyReader) lineForEach() bool {
	left := 0.0
	for _, e := range p.elements {
		left += float64(e.count)
	}
	for line := range bytes.Lines(p.rest) {
		left -= float64(min(len(draft.Trim(line)), 1))
	}
	return left == 0
}

func (p *plyReader) header(data []byte) error {
	lines, formatted := input.Lines{Rest: data}, false
	for len(lines.Rest) > 0 {
		line, err := lines.Next()
		if err != nil {
			return err
		}
		words, ok := strings.Fields(string(line)), true
		switch {
		case len(words) == 3 && words[0] == "format":
			p.order, formatted = map[string]binary.ByteOrder{
				"ascii":                nil,
				"binary_little_endian": binary.LittleEndian,
				"binary_big_endian":    binary.BigEndian,
			}[words[1]]
			ok = formatted
		case len(words) == 3 && words[0] == "element":
			count, err := strconv.Atoi(words[2])
			p.elements = append(p.elements, plyElement{name: strings.ToLower(words[1]), count: count})
			ok = err == nil && count >= 0
		case len(words) > 0 && words[0] == "property":
			ok = p.property(words[1:])
		case len(words) > 0 && words[0] == "end_header":
			p.rest, ok = lines.Rest, formatted
			if ok {
				return nil
			}
		}
		if !ok {
			return lines.Wrap(fmt.Errorf("%s is not valid here in a PLY header", input.Quote(line)))
		}
	}
	return fmt.Errorf("%w: there is no end_header", errPLYEnd)
}

func (p *plyReader) property(words []string) (ok bool) {
	var property plyProperty
	if len(words) == 4 && words[0] == "list" {
		if property.count, ok = plyTypes[words[1]]; !ok {
			return false
		}
		words = words[2:]
	}
	if len(words) != 2 || len(p.elements) == 0 {
		return false
	}
	property.name = strings.ToLower(words[1])
	property.value, ok = plyTypes[words[0]]
	e := &p.elements[len(p.elements)-1]
	e.properties = append(e.properties, property)
	return ok
}

func (p *plyReader) number(t plyType) (float64, error) {
	if p.order == nil {
		p.rest = bytes.TrimLeft(p.rest, " \t\r\n")
		end := bytes.IndexAny(p.rest, " \t\r\n")
		if end < 0 {
			end = len(p.rest)
		}
		word := p.rest[:end]
		p.rest = p.rest[end:]
		if end == 0 {
			return 0, errPLYEnd
		} else if v, ok := draft.Point.Parse(word); ok {
			return v, nil
		}
		return 0, fmt.Errorf("%s is not a number", input.Quote(word))
	}
	if len(p.rest) < t.size {
		return 0, errPLYEnd
	}
	v := input.Number(p.rest, t.kind, t.size, p.order)
	p.rest = p.rest[t.size:]
	return v, nil
}

// instance reads one vertex, face or edge, and passes over anything else.
func (p *plyReader) instance(e plyElement) (err error) {
	point := r3.Vec{X: math.NaN(), Y: math.NaN()}
	for _, property := range e.properties {
		count := 1.0
		if property.count.size > 0 {
			if count, err = p.number(property.count); err != nil {
				return err
			} else if count < 0 || count != math.Trunc(count) {
				return fmt.Errorf("a list has the length %v", count)
			}
		}
		for ; count >= 1; count-- {
			v, err := p.number(property.value)
			switch name := property.name; {
			case err != nil:
			case name == "x":
				point.X = v
			case name == "y":
				point.Y = v
			case name == "z":
				point.Z = v
			case e.name == "face" && slices.Contains(plyCorners[:2], name), e.name == "edge" && slices.Contains(plyCorners, name):
				err = p.addCorner(v)
			}
			if err != nil {
				return err
			}
		}
	}
	switch e.name {
	case "vertex":
		return p.addPoint(point)
	case "face", "edge":
		return p.endElement(e.name == "face" && p.open() > 2)
	}
	return nil
}
