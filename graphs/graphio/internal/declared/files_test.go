package declared_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
)

func gexf(attributes, nodes, edges string) string {
	return `<gexf xmlns="http://gexf.net/1.3"><graph><attributes class="edge">` + attributes + `</attributes><nodes><node id="a"/>` + nodes + `</nodes><edges>` + edges + `</edges></graph></gexf>`
}

func graphML(body string) string {
	return `<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">` + body + `</graphml>`
}

const nodeB = `<node id="b"/>`

// files has texts by the graph that they hold, and texts with the start of their error.
var files = readtest.Files{
	Ordinary: map[string][]string{
		"1-2 2-3": {
			"%%MatrixMarket matrix coordinate pattern symmetric\n% c\n3 3 2\n2 1\n3 2\n",
			"%%MatrixMarket matrix array integer symmetric\n3 3\n0\n1\n0\n0\n1\n0\n",
			`Creator "x" graph[node[id 1]node[id 2 graphics[x 1]]edge[source 2 target 3]node[id 3]edge[source 1 target 2]]`,
			`graph[node[id 01]node[id 2]node[id +3]edge[source 1 target 02]edge[source 2 target 3]]`,
			"*Vertices 3\n*Edges\n1 2\n2 3 c Blue\n",
			"*Network x\r\n*vertices 3\r\n*Arcslist\r\n2 1 3\r\n*Partition p\r\n*Vertices 3\r\n1\r\n1\r\n2\r\n",
			"% c\n*Vertices 3\n1 a\n2 a\n*Matrix\n0 1 0\n1 0\n1 0 1 0\n",
			"% METIS\n3 2 10\n7 2\n7 1 3\n7 2\n",
		},
		"a-b:0.5 b-c:2": {
			"*Vertices 3\n1 \"a\" 0.1 0.2\n2 b\n3 \"c\"\n*Arcs :1 \"x\"\n1 2 0.5\n*Edges\n1: 2 3 2\n",
			`<gexf xmlns="http://gexf.net/1.3"><graph><attributes class="edge"><attribute id="0" title="weight"/></attributes><nodes><node id="a"/><node id="b" label="B"><nodes><node id="c"/></nodes></node></nodes>` +
				`<edges><edge source="a" target="b" weight="0.5"/><edge source="b" target="c"><attvalues><attvalue for="0" value="2"/></attvalues></edge></edges></graph></gexf>`,
			`graph [ directed 1 node [ id "a" ] node [ id "b" ] node [ id "&#99;" ] edge [ source "a" target "b" value 9 weight 0.5 ] edge [ source "b" target "c" value 2 ] ]`,
			graphML(`<key id="w" for="edge" attr.name="Weight"><default>2</default></key><graph><node id="a"/><node id="b"><data key="y"><node id="no"/></data><graph><node id="c"/></graph></node>` +
				`<edge source="a" target="b"><data key="w"> 0.5 </data></edge><edge source="b" target="c"/></graph>`),
		},
		"1-2:5 2-3": {
			"3 2 111 2\n9 8 8 2 5\n9 8 8 1 5 3 1\n9 8 8 2 1\n",
			"%%MatrixMarket matrix coordinate real general\n3 3 4\n1 2 2\n1 2 3\n2 1 4\n3 2 1\n",
			"3 2 1\n2 5\n1 5 3 1\n2 1\n",
		},
		"1-2:-3 3": {
			"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 -3D0\n2 1 2\n",
		},
	},
	Refused: map[string]string{
		"*Vertices 2\n*Edges\n1 3\n":    "line 3: the node \"3\" is not among",
		"*Vertices 2\n*Matrix\n0 1 1\n": "the matrix is truncated",
		`<gexf><graph><edges><edge source="a" target="b"/></edges></graph></gexf>`: "line 1: an edge uses the undeclared",
		"graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]":                      `line 2: an edge uses the undeclared node "2"`,
		"graph [\nnode [ id 1 ]":                                  "line 2: the file is truncated",
		"graph [ node [ id 1 ] node [ id 1 ] ]":                   `line 1: the node "1" is declared twice`,
		"graph [ ]":                                               "the graph has no nodes",
		"graph [ ] graph [ ]":                                     "line 1: the file holds more",
		"graph [" + strings.Repeat("a [", 500):                    "line 1: the nesting",
		graphML(strings.Repeat("<a>", 500)):                       "line 1: the nesting",
		graphML("<graph>\n<edge source='a' target='b'/></graph>"): "line 2: an edge uses the undeclared",
		"<graphml><graph><node id='a'/>":                          "line 1: the XML is truncated",
		graphML("<graph><hyperedge/></graph>"):                    "line 1: a hyperedge",
		`<!DOCTYPE x [<!ENTITY e "y">]><graphml><graph><node id="&e;"/></graph></graphml>`: "line 1: the XML",
		"%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n":                    "line 3: the file is truncated",
		"%%MatrixMarket matrix coordinate real general\n2 2 1\n0 1 1\n":                    `line 3: the index "0"`,
		"%%MatrixMarket matrix coordinate real general\n2 3 0\n":                           "the matrix is 2 × 3",
		"%%MatrixMarket matrix coordinate complex general\n":                               `line 1: the banner says "complex"`,
		"%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 1\n1 2 1\n":  "2000000000 nodes with only",
		"%%MatrixMarket matrix array real general\n1000000 1000000\n1\n":                   "line 2: the file is truncated",
		"PK\x03\x04": "the archive is truncated",
	},
	Corners: []readtest.Corner{
		{Name: "default.gexf", Text: gexf(`<attribute id="0" title="weight"><default> 5 </default></attribute>`, nodeB+`<node id="c"/>`, `<edge source="a" target="b"/><edge source="b" target="c" weight="2"/>`),
			Graph: "a-b:5 b-c:2", Says: ""},
		{Name: "dynamic.gexf", Text: gexf(`<attribute id="w" title="Weight"/>`, nodeB, `<edge source="a" target="b"><attvalues><attvalue for="w" value="2" start="1"/><attvalue for="w" value="7" start="3"/></attvalues></edge>`),
			Graph: "a-b:2", Says: "several weights"},
		{Name: "twice.gexf", Text: gexf(`<attribute id="w" title="weight"/>`, nodeB, `<edge id="4" source="a" target="b" weight="2.0" start="9"><attvalues><attvalue for="w" value="2"/></attvalues></edge>`),
			Graph: "a-b:2", Says: ""},
		{Name: "cardinal.gexf", Text: gexf("", nodeB, `<edge source="a" target="b" cardinal="4"/>`),
			Graph: "a-b", Says: `--weight "cardinal"`},
		{Name: "tree.gexf", Text: gexf("", `<node id="b" pid="a"/><node id="c"><parents><parent for="a"/></parents></node>`, ""),
			Graph: "a b c", Says: "its parent, which are not edges: 2"},
		{Name: "drawn.net", Text: "* Vertices 3\n* Edges\n1 2 [1-4]\n2 3 W 2\n1 3 \"2.5\" c Red\n",
			Graph: "1-2 1-3:2.5 2-3", Says: ""},
		{Name: "labels.net", Text: "*Vertices 3\n1 \"&#269;\"\n2 \"a \\\"b\\\"\" 0 0\n3 \"c\\\"\n*Edges\n1 2\n",
			Graph: `č-a "b" c\`, Says: ""},
		{Name: "comments.net", Text: strings.Repeat("% comment\n", 1000) + "*Vertices 2\n*Edges\n1 2\n",
			Graph: "1-2", Says: ""},
		{Name: "relations.net", Text: "*Vertices 3\n*Edges :1 \"likes\"\n1 2\n*Edges\n2: 2 3\n",
			Graph: "1-2 2-3", Says: "relations read as one: 2"},
		{Name: "lists.net", Text: "*Vertices 4\n*Edges\n1 2 3 4\n",
			Graph: "1-2:3 3 4", Says: "*Edgeslist"},
		{Name: "missing.net", Text: "*Vertices 2\n*Edges\n1 2 NA\n",
			Graph: "", Says: `line 3: the weight "NA"`},
		{Name: "twice.net", Text: "*Vertices 2\n1 a\n1 b\n*Edges\n",
			Graph: "", Says: "line 3: the node \"1\" is declared twice"},
		{Name: "cut.net", Text: "*Vertices 3\n1 a\n2 b\n",
			Graph: "", Says: "no section of edges"},
		{Name: "star.net", Text: "*Vertices 3\n*",
			Graph: "", Says: "line 2: a section has no name"},
		{Name: "constraints.graph", Text: "3 2 010 0\n7 2\n7 1 3\n7 2\n",
			Graph: "1-2 2-3", Says: "METIS"},
		{Name: "cut.graph", Text: "4 4\n2 3\n1 4\n1 4\n",
			Graph: "1-4 2-3", Says: "declares 4 edges, and the lists have 6 ends"},
		{Name: "cut.metis", Text: "5 4\n2\n1 3\n2 4\n3",
			Graph: "", Says: "declares 4 edges, and the lists have 6 ends"},
		{Name: "names.graph", Text: "a b\nb c\n",
			Graph: "a-b b-c", Says: ""},
		{Name: "text.npy", Text: "\x93NUMPY\x03\x00\x39\x00\x00\x00{'descr': '|S1', 'fortran_order': False, 'shape': (1, 2)}ab",
			Graph: "", Says: "holds text"},
		{Name: "modes.net", Text: "*Vertices 5 2\n*Matrix\n1 0 2\n0 3 0\n",
			Graph: "1-3 1-5:2 2-4:3", Says: "made symmetric"},
	},
}

func TestFiles(t *testing.T) { files.Check(t) }

func FuzzGML(f *testing.F)          { files.Fuzz(f, "gml") }
func FuzzGraphML(f *testing.F)      { files.Fuzz(f, "graphml") }
func FuzzMatrixMarket(f *testing.F) { files.Fuzz(f, "mtx") }
func FuzzNPZ(f *testing.F)          { files.Fuzz(f, "npz") }
func FuzzNPY(f *testing.F)          { files.Fuzz(f, "npy") }
func FuzzGEXF(f *testing.F)         { files.Fuzz(f, "gexf") }
func FuzzPajek(f *testing.F)        { files.Fuzz(f, "pajek") }
func FuzzMETIS(f *testing.F)        { files.Fuzz(f, "metis") }

// TestWeightOutlastsOtherDefaults declares the weight after more attributes than are kept.
func TestWeightOutlastsOtherDefaults(t *testing.T) {
	var keys, attributes strings.Builder
	for k := range 1001 {
		name := fmt.Sprint("a", k)
		if k == 1000 {
			name = "weight"
		}
		fmt.Fprintf(&keys, `<key id="%s" for="edge" attr.name="%[1]s"><default>5</default></key>`, name)
		fmt.Fprintf(&attributes, `<attribute id="%s" title="%[1]s"><default>5</default></attribute>`, name)
	}
	const edge = `<edge source="a" target="b"/>`
	readtest.Files{Ordinary: map[string][]string{
		"a-b:5": {graphML(keys.String() + `<graph><node id="a"/>` + nodeB + edge + "</graph>"), gexf(attributes.String(), nodeB, edge)},
	}}.Check(t)
}
