// Package mesh reads STL, OBJ, PLY and OFF, and makes the graph of a mesh's edges.
package mesh

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
)

// mesh collects vertices and the elements that join them. Nothing is welded until all
// are known, since how near two vertices must be depends on the size of the whole.
type mesh struct {
	*draft.Draft
	base     int // the number of the file's first vertex, or unnumbered
	points   []r3.Vec
	corners  []int32 // the vertices of every element, and then of the one being read
	elements []element
	closed   int // how many of the corners belong to finished elements
}

// unnumbered is the base of a format whose vertices have no numbers.
const unnumbered = -1

// element is a face, or a line through some vertices.
type element struct {
	corners int32
	face    bool
}

func newMesh(d *draft.Draft, base int) *mesh { return &mesh{Draft: d, base: base} }

// addVertex takes the first three words for coordinates.
func (m *mesh) addVertex(words [][]byte) error {
	var xyz [3]float64
	if len(words) < len(xyz) {
		return errors.New("a vertex needs three coordinates; is the file truncated?")
	}
	for k := range xyz {
		var err error
		if xyz[k], err = draft.Point.Finite(words[k], "coordinate"); err != nil {
			return err
		}
	}
	return m.addPoint(r3.Vec{X: xyz[0], Y: xyz[1], Z: xyz[2]})
}

func (m *mesh) addPoint(v r3.Vec) error {
	const farthest = 1e100 // Areas and their squares then stay finite.
	if finite := r3.Norm(v) < farthest; !finite {
		return fmt.Errorf("the vertex (%v, %v, %v) is not finite, or is beyond 1e100", v.X, v.Y, v.Z)
	}
	m.points = append(m.points, v)
	return nil
}

// addCorner adds a vertex, by its number from 0, to the element that is being read.
func (m *mesh) addCorner(k float64) error {
	if k != math.Trunc(k) || k < 0 || k >= float64(len(m.points)) {
		return fmt.Errorf("the vertex %v is not among the %d declared so far", k, len(m.points))
	}
	m.corners = append(m.corners, int32(k))
	return nil
}

// addLast adds the latest vertex to the element that is being read.
func (m *mesh) addLast() { m.corners = append(m.corners, int32(len(m.points)-1)) }

// open returns how many corners the element that is being read has.
func (m *mesh) open() int { return len(m.corners) - m.closed }

// endElement makes a face of the open corners, or a line through them.
func (m *mesh) endElement(face bool) error {
	if m.open() < 2 || face && m.open() < 3 {
		return fmt.Errorf("the element has only %d vertices; is the file truncated?", m.open())
	}
	m.elements = append(m.elements, element{int32(m.open()), face})
	m.closed = len(m.corners)
	return nil
}

// eachElement yields the corners of each element, and whether it is a face.
func (m *mesh) eachElement(yield func(corners []int32, face bool) bool) {
	rest := m.corners
	for _, e := range m.elements {
		if !yield(rest[:e.corners], e.face) {
			return
		}
		rest = rest[e.corners:]
	}
}

// close welds the vertices, and adds each side once, since faces share their sides by design.
func (m *mesh) close() error {
	if len(m.elements) == 0 {
		return errors.New("the mesh has no faces; is the file truncated?")
	}
	m.weld()
	added := map[[2]int32]bool{}
	for corners, face := range m.eachElement {
		for k, a := range corners {
			if k+1 == len(corners) && !face {
				break
			}
			b := corners[(k+1)%len(corners)]
			if side := [2]int32{min(a, b), max(a, b)}; !added[side] {
				added[side] = true
				m.Add(a, b, 1)
			}
		}
	}
	m.setNormals()
	return nil
}

// setNormals gives each node the mean direction of its faces. A face's normal comes
// from the order of its corners, as those stored in files are often zero or stale.
func (m *mesh) setNormals() {
	const noArea = 1e-300  // Smaller vectors cannot be scaled to length 1.
	const cancelled = 1e-9 // This is what rounding leaves of unit vectors that cancel.
	sums := make([]r3.Vec, m.Nodes)
	for corners, face := range m.eachElement {
		area := m.area(corners)
		if !face || r3.Norm(area) <= noArea {
			continue
		}
		for _, node := range corners {
			sums[node] = r3.Add(sums[node], r3.Unit(area))
		}
	}
	m.Normals = make([][3]float64, m.Nodes)
	for i, sum := range sums {
		if r3.Norm(sum) > cancelled {
			n := r3.Unit(sum)
			m.Normals[i] = [3]float64{n.X, n.Y, n.Z}
		}
	}
}

// area returns the vector that is normal to a polygon, and twice its area long.
func (m *mesh) area(corners []int32) (sum r3.Vec) {
	origin := m.points[corners[0]]
	for k, node := range corners {
		next := corners[(k+1)%len(corners)]
		from := r3.Sub(m.points[node], origin)
		to := r3.Sub(m.points[next], origin)
		sum = r3.Add(sum, r3.Cross(from, to))
	}
	return sum
}
