package mesh

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// weldDigits is how many decimals two vertices must share on a mesh of size 1 to 10.
	// That is a little finer than a float32, in which most meshes are stored.
	weldDigits = 8
	// maxSidesAcross caps the size in typical sides, so that one stray vertex far away
	// cannot make the rest look like a point.
	maxSidesAcross = 1e5
	// sidesSampled is enough to find a typical side.
	sidesSampled = 1000
)

// size returns the longest edge of the box around the mesh.
func (m *mesh) size() float64 {
	low, high := m.points[0], m.points[0]
	for _, p := range m.points {
		low = r3.Vec{X: min(low.X, p.X), Y: min(low.Y, p.Y), Z: min(low.Z, p.Z)}
		high = r3.Vec{X: max(high.X, p.X), Y: max(high.Y, p.Y), Z: max(high.Z, p.Z)}
	}
	box := r3.Sub(high, low)
	size := max(box.X, box.Y, box.Z)

	var sides []float64
	for corners := range m.eachElement {
		if length := r3.Norm(r3.Sub(m.points[corners[0]], m.points[corners[1]])); length > 0 {
			sides = append(sides, length)
		}
		if len(sides) == sidesSampled {
			break
		}
	}
	if len(sides) == 0 {
		return size
	}
	slices.Sort(sides)
	return min(size, maxSidesAcross*sides[(len(sides)-1)/2])
}

// weld makes one node of the vertices that agree to weldDigits, relative to the mesh's
// size. Afterwards points and corners are by node. A node is named by the number of its
// first vertex, and the numbers of the others lead to it too.
func (m *mesh) weld() {
	const smallest = 1e-100 // It keeps the scale finite for a mesh that is one point.
	magnitude := math.Floor(math.Log10(max(m.size(), smallest)))
	scale := math.Pow10(weldDigits - int(magnitude))
	round := func(x float64) float64 { return math.RoundToEven(x * scale) }

	nodeAt := map[r3.Vec]int32{}
	nodeOf := make([]int32, len(m.points))
	m.Labels.Welded = map[int64]int64{}
	for vertex, p := range m.points {
		place := r3.Vec{X: round(p.X), Y: round(p.Y), Z: round(p.Z)}
		node, seen := nodeAt[place]
		if !seen {
			node = int32(len(nodeAt))
			nodeAt[place] = node
			m.points[node] = p
		}
		nodeOf[vertex] = node

		number := int64(m.base + vertex)
		switch {
		case m.base == unnumbered:
		case seen:
			m.Labels.Welded[number] = m.Labels.IDs[node]
		default:
			m.Labels.IDs = append(m.Labels.IDs, number)
		}
	}
	for k, vertex := range m.corners {
		m.corners[k] = nodeOf[vertex]
	}
	m.Nodes = len(nodeAt)
	m.NoteCount("vertices welded to an earlier one", len(m.Labels.Welded))
}
