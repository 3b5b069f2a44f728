package table_test

import (
	"testing"

	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
)

// files has texts by the graph that they hold, and texts with the start of their error.
var files = readtest.Files{
	Ordinary: map[string][]string{
		"1-2 2-3": {
			"1 2\n2 3\n",
			"1\t2\r\n2\t3",
			"1 2\r2 3\r",
			"  1   2 \n\n2\t3\n",
			"1,2\n2,3\n",
			"1, 2\n2, 3\n",
			"1|2\n2|3\n",
			"1\t2;\n2\t3;\n",
			"1;2;\n2;3;\n;;\n",
			"# Directed graph\n# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n",
			"% sym unweighted\n% 2 3 3\n1 2\n2 3\n",
			"1 2 {}\n2 3 {}\n",
			"1 2 # first\n2 3\n",
			"1.0,2.0\n2.0,3.0\n",
			"1 2e+00\n2 3\n",
			"1.00E+00 2\n2 3\n",
			"\ufeff1,2\n2,3\n",
			"sep=;\n1;2\n2;3\n",
			"'1','2'\n'2','3'\n",
			"u v\n1 2\n2 3\n",
			"x,y\n1,2\n2,3\n",
			"% sym unweighted\n1 2 1 0\n2 3 1 1\n",
			"My edges, 2024\n1,2,1\n2,3,1\n1,2,1\n",
			"Von;Nach\n1;2\n2;3\n",
			"My graph\n\n1,2\n2,3\n",
			"Edges of 2024, all\nTo,From\n2,1\n3,2\n",
			"source,target,timestamp\n1,2,1700000000\n2,3,1700000001\n",
			",0,1\n0,1,2\n1,2,3\n2,3,2\n",
			"\"from\" \"to\"\n\"1\" 1 2\n\"2\" 2 3\n",
			"source,target\n1,2\nsource,target\n2,3\n",
			"1 2 friend\n2 3 enemy\n",
			"Source,Target,Type,Id,Label,Weight\n1,2,Undirected,0,,\n2,3,Undirected,1,,\n",
			"```csv\n1,2\n2,3\n```\n",
			"#x.py\n# GMT Mon\n# \n1 2\n2 3\n3\n",
		},
		"a-b:0.5 b-c:2": {
			"a b 0.5\nb c 2\n",
			"a b 0,5\nb c 2\n",
			"a;b;0,5\nb;c;2\n",
			"a\tb\t0,5\nb\tc\t2\n",
			"a,b,\"0,5\"\nb,c,2\n",
			"a b {'weight': 0.5}\nb c {'x': '}, 3', 'weight': np.int64(2)}\n",
			"a,b,{'colour': [1, 2], 'weight': 0.5}\nb,c,{'weight': 2}\n",
			"WEIGHT,Target Id,note,Source Id\n.5,b,\"x,\n\"\"y\"\"\",a\n2,c,,b\n",
			",source,target,weight\n0,a,b,0.5\n1,b,c,2\n",
			"\"\",\"V1\",\"V2\",\"V3\"\n\"1\",\"a\",\"b\",0.5\n\"2\",\"b\",\"c\",2\n",
			"0,a,b,0.5\n1,b,c,2\n",
			"0,1,2\na,b,0.5\nb,c,2\n",
			"who,whom,closeness\na,b,0.5\nb,c,2\n",
			"# weight source target\n0.5 a b\n2 b c\n",
			"a b 0.5 1700000000\nb c 2 1700000001\n",
			"a b 0.5\nb a 0.25\nb c 2\nc c 1\na c 0\n",
			"a,0,0.5,0\nb,0.5,0,2\nc,0,2,0\n",
			",a,b,c\n0,0,0.5,0\n1,0.5,0,2\n2,0,2,0\n",
			",a,b,c\na,0,0.5,0\nb,0.5,0,2\nc,0,2,0\n",
			"a b c\na 0 0.5 0\nb 0.5 0 2\nc 0 2 0\n",
			"name;a;b;c\nc;;2;\na;;0,5;\nb;0,5;;2\n",
			"a,b,c\n0,0.5,0\n0.5,0,2\n0,2,0\n",
			"a,b,c,name\n0,0.5,0,a\n,,,\n0.5,0,2,b\n,,,\n0,2,0,c\n",
		},
		"Ann-Up Ann-Her Up-Bob": {
			"year,actor,film\n2009,Ann,Up\n2013,Ann,Her\n2009,Bob,Up\n",
			"record,actor,film\n17,Ann,Up\n52,Ann,Her\n34,Bob,Up\n",
			"2009-05-29 Ann Up\n2013-12-18 Ann Her\n2009-05-29 Bob Up\n",
		},
		"\x1ba-b b-c": {
			"\x1ba,b\nb,c\n",
			"\x1ba,\"b\"\nb,c\n",
		},
		"a-b c-d": {
			"from,to\na,b\n#a,c\nc,d\n",
		},
		"0-1 1-2": {
			"0 1 0\n1 0 1\n0 1 0\n",
		},
		"0-1:2 0-2 1-2:3": {
			"0 1 2\n1 2 3\n2 0 1\n",
		},
		"1-2:1234.5 2-3:2000": {
			"1;2;1.234,5\n2;3;2.000\n",
			"1,2,\"1,234.5\"\n2,3,\"2,000\"\n",
			"1\t2\t1 234,5\n2\t3\t2 000\n",
		},
		"1-2:1.125 2-3:2.5": {
			"1;2;1.125\n2;3;2.500\n",
			"1\t2\t1,125\n2\t3\t2,500\n",
		},
		"US-NA NA-EU": {
			"US,NA\nNA,EU\n",
		},
		"1-2:-3 3": {
			"1 2 \u22123\n3 3 1\n",
		},
		"a-b b-c": {
			"a b\nb c\n",
			"gene_a,gene_b\na,b\nb,c\n",
			"node1 node2\na b\nb c\n",
		},
		"node1-node2 node3-node4": {
			"node1 node2\nnode3 node4\n",
		},
		"source-a source-target a-target": {
			"source a\na target\nsource target\n",
		},
		"New York-O'Hare New York-St. Louis": {
			"New York,O'Hare\nNew York,St. Louis\n",
			"New York\tO'Hare\nNew York\tSt. Louis\n",
			"\"New York\" O'Hare\n\"New York\" \"St. Louis\"\n",
		},
		"#go-#rust #rust-#c": {
			"#go,#rust\n#rust,#c\n",
		},
		`a "b"-c`: {
			`"a \"b\"" "c"`,
			`"a ""b""","c"`,
		},
		"007-7 7-07": {
			"007 7\n7 07\n",
		},
		"L1-R1 L1-R2": {
			"% bip unweighted\n1 1\n1 2\n",
		},
		"9223372036854775807-18446744073709551615 9223372036854775807-9223372036854775806": {
			"9223372036854775807 18446744073709551615\n9223372036854775807 9223372036854775806\n",
		},
		"é-€": {
			"é €\n",
			"e\u0301 €\né €\n",
		},
		"a-b b-c:2 c-d d-e:3": {
			"a b c d e\n0\n1 0\n0 2 0\n0 0 1 0\n0 0 0 3 0\n",
			"a b c d e\n1\n0 2\n0 0 1\n0 0 0 3\n",
			"a b c d e\n1 0 0 0\n2 0 0\n1 0\n3\n",
			"a\nb 1\nc 0 2\nd 0 0 1\ne 0 0 0 3\n",
		},
		"a-b b-c:2": {
			"from,to,w\na,b,1\nb,c,2\nTotal,,3\n",
			"id,from,to,w\n7,a,b,1\n8,b,c,2\nTotal,,,3\n",
			"a,b,c,\n0,1,0,a\n1,0,2,b\n0,2,0,c\n",
			"from,to,w\na,b,1\nb,c,2\nTotal,all,3\n",
			",a,b,c\na,0,1,0\nb,1,0,2\nc,0,2,0\n,1,3,2\n",
			",a,b,c,age\na,0,1,0,31\nb,1,0,2,45\nc,0,2,0,27\n",
			"a b c\na 0 1 0\nb 0 2\nc 0\n",
			"a,9,1,0,1\nb,1,9,2,3\nc,0,2,9,2\n",
			"a b 1 #first\nb c 2\n",
			"a,b,1 km\nb,c,2 km\n",
			"a,0,1,0,\nb,1,0,2,\nc,0,2,0,\n",
			",a,b,c,Mean\na,0,1,0,0.333\nb,1,0,2,1\nc,0,2,0,0.667\n",
		},
		"a-b a-c:2 b-c:3 b-d:5 c-d:6": {
			",a,b,c\nb,1,,\nc,2,3,\nd,0,5,6\n",
		},
		"1.5-2 3-4 5-6 7-8": {"1.5 2\n3 4\n5 6\n7 8\n"},
		"x-y x-f y-t":       {"x y\nx f\ny t\n"},
		"n-t:3 n-x:2 f-y:3": {"n,t,3,red\nn,x,2,red\nf,y,3,blue\n"},
		"a-b c": {
			"from,to\na,b\nc,\n",
			"from,to,weight\na,b,x\nb,c,\n",
			"from,to,weight\na,b,TRUE\nb,c,FALSE\n",
		},
		"a-b b-Total:5": {
			"a,b,1\nTotal,b,5\n",
		},
		"a-b a-c b-c": {
			"node,neighbours\na,\"['b', 'c']\"\nb,['c']\nc,[]\n",
		},
	},
	Refused: map[string]string{
		",p,q,r\na,1,0,1\nb,oops,1,0\nc,0,1,1\nd,1,1,0\ne,0,0,1\n": `line 3: the weight "oops"`,
		"from,to,weight\n-,-,km\na,b,1\n":                          `line 2: the weight "km" is not a finite number; --weight none ignores all weights; --skip-lines 2 passes`,
		"# only\n":                                                 "the file is empty",
		"source,target\n":                                          "line 1: the file has a header and no edges",
		"1 2\n2 3\n3":                                              "line 3: the row \"3\" lacks",
		"1 2 1\n2 3 1\n3 4":                                        "line 3: the weight is missing",
		"1 2 1\n2 3 NaN\n":                                         `line 2: the weight "NaN"`,
		"1 2 -inf\n":                                               `line 1: the weight "-inf"`,
		"1 2 1e999\n":                                              `line 1: the weight "1e999"`,
		"1 2 3\n2 3 x\n":                                           `line 2: the weight "x"`,
		"source,target,weight\n1,2,\n2,3,1\n":                      "line 2: the weight is missing",
		"source,target,weight\n1,2,0,5\n":                          "line 2: the row has 4 cells",
		"a\tb\t1,234\n":                                            `line 1: in "1,234"`,
		"a,b\n\"c,d\n":                                             "line 2: a quote is never closed",
		"1 2 {'weight': 2":                                         "line 1: the edge's attributes",
		"# Nodes: 3 Edges: 3\n1 2\n":                               "line 2: the file is truncated",
		"1 2 3 4\n2 3\n3 4\n4 5\n5 6\n":                            "line 1: the row has 4 cells",
		",a,b,c\na,0,1,0\nb,1,0,1\n":                               "line 3: the matrix is truncated",
		",a,b,c\na,0,1,0\nb,1,0,1\nc,0":                            "line 4: the row has 1 entries",
		"1 2\n2 3\n3 NaN\n":                                        `line 3: the row "3 NaN" lacks`,
		"target,weight\na,1\nb,2\n":                                `column 2 ("weight") cannot`,
		"x,y\n0.1,0.2\n0.3,0.4\n0.5,0.6\n0.7,0.8\n":                "the ends are fractions",
		",a,b,c\na,0,1,0\nb,1,0,1\nd,0,1,1\n":                      `line 4: the row's label "d" has no column`,
		"a,b,c,d,e,name\n0,2,0,0,0,z\n2,0,3,0,0,b\n0,3,0,4,0,c\n0,0,4,0,5,d\n0,0,0,5,0,e\n": `line 2: the row's label "z" has no column`,
		",a,b,c\na,0,1 kg,0\nb,1 g,0,1\nc,0,1,0\n":                                          `line 3: the weight "1 g" is not in kg`,
		",a,b,c\na,0,1,0\nb,1,0,oops\nc,0,1,0\n":                                            `line 3: the weight "oops"`,
		",a,b,c\na,0,1,0\nb,1,0,1\nb,0,1,0\n":                                               `line 4: the matrix is truncated: the column "c"`,
		"from,to\na,b\nc,":                                                                  `line 3: the row "c" lacks`,
	},
}

func TestFiles(t *testing.T) { files.Check(t) }

func FuzzSniff(f *testing.F)     { files.Fuzz(f, "") }
func FuzzEdges(f *testing.F)     { files.Fuzz(f, "edges") }
func FuzzAdjacency(f *testing.F) { files.Fuzz(f, "adjacency") }
func FuzzAdjList(f *testing.F)   { files.Fuzz(f, "adjlist") }
func FuzzEdgeIndex(f *testing.F) { files.Fuzz(f, "edge-index") }

func TestMain(m *testing.M) { readtest.Main(m) }
