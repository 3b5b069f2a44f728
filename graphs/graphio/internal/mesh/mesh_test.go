package mesh_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

const (
	plyText     = "ply\nformat ascii 1.0\n"
	plyVertices = "element vertex 3\nproperty float x\nproperty float y\nproperty float Z\n"
	plyFace     = "element face 1\nproperty list char int vertex_indices\n"
	triangle    = "0 0 0\n0 0 1\n0 1 0\n"
)

// files has texts by the graph that they hold, and texts with the start of their error.
var files = readtest.Files{
	Ordinary: map[string][]string{
		"1-2 2-3": {
			"v 0 0 0\nv 1 0 0\nv 2 0 0\nl 1 2 -1\n",
			"v 0 0 0\nv 1 0 0\nv 2 0 0\nl 1 2\\\n3\n",
		},
		"0-1 0-2 1-2": {
			"OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n",
			"# c\nCOFF3 1 3\n0 0 0 9 9 9 1\n1 0 0 9 9 9 1 # x\n0 1 0 9 9 9 1\n3 0 1 2 255 0 0\n",
			"ply\r\nformat ascii 1.0\r\ncomment x\r\nelement vertex 3\r\nproperty float x\r\nproperty float y\r\nelement face 1\r\nproperty list uchar float uv\r\nproperty list uchar int vertex_index\r\nend_header\r\n0 0\r\n1 0\r\n0 1\r\n1 nan 3 0 1 2\r\n",
			"ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nelement edge 3\nproperty int vertex1\nproperty int vertex2\nend_header\n0 0 9\n1 0 9\n0 1 9\n0 1\n1 2\n2 0\n",
			"ply\nformat binary_big_endian 1.0\nelement vertex 3\nproperty char x\nproperty char y\nproperty char z\nelement face 1\nproperty list uchar short vertex_indices\nend_header\n\x00\x00\x00\x0a\x00\x00\x00\xff\x00\x03\x00\x00\x00\x01\x00\x02",
		},
	},
	Refused: map[string]string{
		"OFF\n3 1 0\n" + triangle + "4 0 1 2\n": `line 6: a face declares "4" vertices and has 3`,
		binarySTL([][3][3]float32{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{0, 0, 0}, {1, 0, 0}, {float32(math.Inf(1)), 1, 0}}}): "triangle 2:",
		"OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n":                                                                               "line 5: the file is truncated",
		"OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 3\n":                                                                      "line 6: the vertex 3 is not among",
		"ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\nend_header\n0 0\n":                  "the file is a cloud of points",
		"ply\nformat binary_little_endian 1.0\nelement vertex 99999999\nproperty float x\nproperty float y\nend_header\n": `"vertex" 1 of 99999999: the file is truncated`,
		"solid x\nfacet normal 0 0 0\nouter loop\nvertex 0 0 0\n":                                                         "line 4: the file is truncated",
		"v 0 0 0\nv 1 0 0\nf 1 2 3\n":                                                                                     `line 3: the vertex "3"`,
	},
	Corners: []readtest.Corner{
		{Name: "reversed.ply", Text: plyText + plyFace + plyVertices + "end_header\n3 0 1 2\n" + triangle,
			Graph: "0-1 0-2 1-2", Says: ""},
		{Name: "line.ply", Text: plyText + plyVertices + "element edge 1\nproperty list uchar int vertex_index\nproperty float weight\nend_header\n" + triangle + "3 0 1 2 5\n",
			Graph: "0-1 1-2", Says: "weights are ignored"},
		{Name: "ends.ply", Text: plyText + plyVertices + "element edge 1\nproperty int v1\nproperty int v2\nend_header\n" + triangle + "0 1\n",
			Graph: "", Says: `"edge" has no property vertex_indices or`},
		{Name: "fraction.ply", Text: plyText + plyVertices + plyFace + "end_header\n" + triangle + "3.5 0 1 2\n",
			Graph: "", Says: "the length 3.5"},
		{Name: "negative.ply", Text: plyText + plyVertices + plyFace + "end_header\n" + triangle + "-3 0 1 2\n",
			Graph: "", Says: "the length -3"},
		{Name: "point.off", Text: "OFF\n3 2 0\n" + triangle + "2 0 1\n1 2 255 0 0\n",
			Graph: "0-1 2", Says: ""},
		{Name: "bare.off", Text: "3 1 0\n" + triangle + "3 0 1 2\n",
			Graph: "0-1 0-2 1-2", Says: ""},
		{Name: "dimension.off", Text: "nOFF\n3\n3 1 0\n" + triangle + "3 0 1 2\n",
			Graph: "", Says: "states its dimension"},
	},
}

func TestFiles(t *testing.T) { files.Check(t) }

func FuzzSTL(f *testing.F) { files.Fuzz(f, "stl") }
func FuzzOBJ(f *testing.F) { files.Fuzz(f, "obj") }
func FuzzPLY(f *testing.F) { files.Fuzz(f, "ply") }
func FuzzOFF(f *testing.F) { files.Fuzz(f, "off") }

func TestMesh(t *testing.T) {
	// Two squares at a right angle. Vertex 7 is vertex 2 again, to eight decimals.
	r := tu.Must(readtest.Read("v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 1 0 -1\nv 1 1 -1\nv 1.000000001 -0 0\nf 1/1 2/1 3/1 4/1\nf 7//1 5 \\\n6 3\n", graphio.Options{}))
	if got := readtest.Describe(r.Graph); got != "1-2 1-4 2-3 2-5 3-4 3-6 5-6" {
		t.Errorf("the edges are %s", got)
	}
	if got := fmt.Sprintf("%.3f", [][3]float64{r.Normals[0], r.Normals[1], r.Normals[4]}); got != "[[0.000 0.000 1.000] [0.707 0.000 0.707] [1.000 0.000 0.000]]" {
		t.Errorf("the normals are %s", got)
	}
}
