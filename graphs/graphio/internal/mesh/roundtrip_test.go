package mesh_test

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func binarySTL(triangles [][3][3]float32) string {
	data := binary.LittleEndian.AppendUint32(fmt.Appendf(nil, "%-80s", "solid, but binary"), uint32(len(triangles)))
	for _, corners := range triangles {
		data = append(tu.Must(binary.Append(append(data, make([]byte, 12)...), binary.LittleEndian, corners)), 0, 0)
	}
	return string(data)
}

func textSTL(triangles [][3][3]float32) string {
	text := "solid s\n"
	for _, corners := range triangles {
		text += "facet normal 0 0 0\n outer loop\n"
		for _, v := range corners {
			text += fmt.Sprintln("  vertex", v[0], v[1], v[2])
		}
		text += " endloop\nendfacet\n"
	}
	return text + "endsolid"
}

func textOBJ(triangles [][3][3]float32) (text string) {
	for _, corners := range triangles {
		for _, v := range corners {
			text += fmt.Sprintln("v", v[0], v[1], v[2])
		}
		text += "f -3 -2 -1\n"
	}
	return text
}

func TestMeshRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var triangles [][3][3]float32
		var seen []int
		want := map[[2]string]float64{}
		for _, corners := range rapid.SliceOfN(rapid.SliceOfNDistinct(rapid.IntRange(0, 11), 3, 3, rapid.ID), 1, 10).Draw(t, "faces") {
			var triangle [3][3]float32
			for k, v := range corners {
				if triangle[k] = [3]float32{float32(v) / 4, float32(v * v), float32(v * v * v)}; !slices.Contains(seen, v) {
					seen = append(seen, v)
				}
			}
			for k, v := range corners {
				a, b := strconv.Itoa(slices.Index(seen, v)), strconv.Itoa(slices.Index(seen, corners[(k+1)%3]))
				want[[2]string{min(a, b), max(a, b)}] = 1
			}
			triangles = append(triangles, triangle)
		}
		first := tu.Must(readtest.Read(binarySTL(triangles), graphio.Options{}))
		for _, r := range []*graphio.Result{first, tu.Must(readtest.Read(textSTL(triangles), graphio.Options{})), tu.Must(readtest.Read(textOBJ(triangles), graphio.Options{}))} {
			if !maps.Equal(readtest.EdgeSet(r.Graph, strconv.Itoa), want) || !slices.Equal(r.Normals, first.Normals) {
				t.Fatalf("%s is read as %s, with normals %v", r.Format, readtest.Describe(r.Graph), r.Normals)
			}
		}
	})
}

func TestTruncationIsRefused(t *testing.T) {
	triangles := [][3][3]float32{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{1, 0, 0}, {1, 1, 0}, {0, 1, 0}}}
	readtest.RefusesEveryCut(t, "x.stl", binarySTL(triangles))
	readtest.RefusesEveryCut(t, "x.stl", textSTL(triangles))
}

// TestWeldIsRelative scales and moves a square whose two triangles meet at rounded copies.
func TestWeldIsRelative(t *testing.T) {
	for _, size := range []float64{1e-12, 1, 1e9} {
		for gap, want := range map[float64]int{1e-10: 4, 1e-4: 6} {
			text := ""
			for _, v := range [][2]float64{{0, 0}, {1, 0}, {0, 1}, {1 + gap, 0}, {1, 1}, {0, 1 + gap}} {
				text += fmt.Sprintln("v", size*(v[0]+3), size*(v[1]-5), size)
			}
			if g := tu.Must(readtest.Read(text+"f 1 2 3\nf 4 5 6\n", graphio.Options{})).Graph; g.NumNodes() != want {
				t.Errorf("at the size %v, a gap of %v gives %s", size, gap, readtest.Describe(g))
			}
		}
	}
}

// TestNormalsAreCrossProducts uses a triangle in general position.
func TestNormalsAreCrossProducts(t *testing.T) {
	a, b, c := r3.Vec{X: 1, Y: 2, Z: 3}, r3.Vec{X: 4, Y: -1, Z: 5}, r3.Vec{X: -2, Y: 7, Z: 11}
	want := r3.Unit(r3.Cross(r3.Sub(b, a), r3.Sub(c, a)))
	for _, n := range tu.Must(readtest.Read("v 1 2 3\nv 4 -1 5\nv -2 7 11\nf 1 2 3\n", graphio.Options{})).Normals {
		if r3.Norm(r3.Sub(r3.Vec{X: n[0], Y: n[1], Z: n[2]}, want)) > 1e-12 {
			t.Errorf("the normal is %v, want %v", n, want)
		}
	}
}

// TestPLYIntegers has an index that needs every bit of each type.
func TestPLYIntegers(t *testing.T) {
	for kind, c := range map[string]struct{ size, last int }{
		"uchar": {1, 200}, "uint8": {1, 200}, "short": {2, 300}, "ushort": {2, 40000}, "uint16": {2, 40000}, "int": {4, 70000}, "uint": {4, 70000},
	} {
		data := fmt.Appendf(nil, "ply\nformat binary_little_endian 1.0\nelement vertex %d\nproperty float x\nproperty float y\n"+
			"element face 1\nproperty list uchar %s vertex_indices\nend_header\n", c.last+1, kind)
		for v := range c.last + 1 {
			data = tu.Must(binary.Append(data, binary.LittleEndian, []float32{float32(v), float32(v % 2)}))
		}
		data = append(data, 3)
		for _, v := range []int{0, 1, c.last} {
			data = append(data, binary.LittleEndian.AppendUint32(nil, uint32(v))[:c.size]...)
		}
		g := tu.Must(readtest.Read(string(data), graphio.Options{LargestComponent: true})).Graph
		if got := readtest.Describe(g); got != fmt.Sprintf("0-1 0-%d 1-%[1]d", c.last) {
			t.Errorf("%s gives %s", kind, got)
		}
	}
}
