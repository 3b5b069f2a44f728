package mesh

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// A binary STL file is 80 free bytes, a count, and that many triangles. The free
// bytes often start with "solid", so only the size tells it from a text.
const stlHeader, stlTriangle = 84, 50

func stlCount(data []byte) int { return int(binary.LittleEndian.Uint32(data[stlHeader-4:])) }

// WholeBinarySTL reports whether the data has just the size that a binary STL header declares.
func WholeBinarySTL(data []byte) bool {
	return len(data) > stlHeader && len(data) == stlHeader+stlTriangle*stlCount(data)
}

// IsBinarySTL reports whether an STL file is binary, even if it is damaged.
func IsBinarySTL(data []byte) bool {
	return WholeBinarySTL(data) || bytes.IndexByte(data, 0) >= 0 && !bytes.HasPrefix(data, []byte("\xff\xfe"))
}

// BinarySTL reads a binary STL mesh.
func BinarySTL(r *draft.Draft, data []byte) error {
	if len(data) < stlHeader {
		return errors.New("the file is truncated within its header")
	}
	count, body := stlCount(data), data[stlHeader:]
	if len(body)/stlTriangle != count {
		return fmt.Errorf("the file is truncated or damaged: it declares %d triangles and has room for %d",
			count, len(body)/stlTriangle)
	}
	r.Guess("layout: binary")
	m := newMesh(r, unnumbered)
	for t := range count {
		if err := m.addTriangle(body[t*stlTriangle:]); err != nil {
			return fmt.Errorf("triangle %d: %w", t+1, err)
		}
	}
	return m.close()
}

// addTriangle reads a normal, which is ignored, and three corners, each of three float32.
func (m *mesh) addTriangle(record []byte) error {
	number := func(k int) float64 {
		bits := binary.LittleEndian.Uint32(record[4*k:])
		return float64(math.Float32frombits(bits))
	}
	for corner := 1; corner <= 3; corner++ {
		point := r3.Vec{X: number(3 * corner), Y: number(3*corner + 1), Z: number(3*corner + 2)}
		if err := m.addPoint(point); err != nil {
			return err
		}
		m.addLast()
	}
	return m.endElement(true)
}

// TextSTL reads an STL mesh that is written as text.
func TextSTL(r *draft.Draft, data []byte) error {
	m := newMesh(r, unnumbered)
	lines := input.Lines{Rest: data}
	closed := false
	var words [][]byte
	for {
		var err error
		if words, err = lines.Words(words, '#'); err != nil {
			return err
		} else if len(words) == 0 {
			break
		}
		keyword := strings.ToLower(string(words[0]))
		closed = keyword == "endsolid" || keyword == "end" && len(words) > 1
		switch keyword {
		case "vertex":
			err = m.addVertex(words[1:])
			m.addLast()
		case "endloop":
			err = m.endElement(true)
		case "solid", "facet", "outer", "endfacet", "endsolid", "end", "color":
		default:
			err = fmt.Errorf("%s is not a keyword of STL; is the file truncated?", input.Quote(words[0]))
		}
		if err != nil {
			return lines.Wrap(err)
		}
	}
	if !closed || m.open() > 0 {
		return lines.Wrap(errors.New("the file is truncated: it does not end with endsolid"))
	}
	return m.close()
}
