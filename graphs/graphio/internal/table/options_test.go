package table_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func TestOptions(t *testing.T) {
	for _, c := range []struct {
		text, want string
		opts       graphio.Options
	}{
		{"a b 1\nb a 2\nb c 1\nc b -1\n", "a-b:3 c", graphio.Options{Sum: true}},
		{"a b 5\nb c 0\n", "a-b c", graphio.Options{Unweighted: true}},
		{"3 2\n1 2 5\n2 3 4\n", "1-2:5 2-3:4", graphio.Options{}},
		{"from  to\n----  --\na     b\n", "a-b", graphio.Options{}},
		{"| from | to |\n|---|---|\n| a | b |\n", "a-b", graphio.Options{}},
		{"Author,Jo,\n,,\nperson,friend,strength\na,b,2\nb,c,3\n", "a-b:2 b-c:3", graphio.Options{}},
		{"a b NaN\n", "a-b", graphio.Options{Weight: "none"}},
		{"a b\nc d\nd e\n", "c-d d-e", graphio.Options{LargestComponent: true}},
		{"1,0\n2,3\n0,4\n", "R1-L1 R1-L2:2 R2-L2:3 R2-L3:4", graphio.Options{TwoMode: true}},
		{",a,b\na,1,0\nc,2,3\n", "Ra-La Ra-Lc:2 Rb-Lc:3", graphio.Options{TwoMode: true}},
		{",p,q,Total\na,1,0,1\nb,2,3,5\nc,0,4,4\nTotal,3,7,10\n", "p-a p-b:2 q-b:3 q-c:4", graphio.Options{TwoMode: true}},
		{"9,5,6\n5,0,2\n6,2,0\n", "5-6:2", graphio.Options{Format: "adjacency", Header: "yes"}},
		{"x,y\na,b\n", "a-b", graphio.Options{Header: "yes"}},
		{"from,to\na,b\n", "from-to a-b", graphio.Options{Header: "no"}},
		{"k,p,q,cost\n9,a,b,4\n", "b-a:4", graphio.Options{Source: "Q", Target: "2", Weight: "cost"}},
		{"a b:c\n", "a b-c", graphio.Options{Delimiter: ":"}},
		{"a\tb\t1,234\n", "a-b:1.234", graphio.Options{Decimal: "comma"}},
		{"a\tb\t1,234\n", "a-b:1234", graphio.Options{Decimal: "point"}},
		{"from\tto\tweight\tnote\na\tb\t2\t#1\nb\tc\t3 #\tx\n", "a-b:2 b-c:3", graphio.Options{Delimiter: "space", Weight: "3"}},
		{"p q r\na b\t#c\n", "a-#c", graphio.Options{Source: "p", Target: "r", Comment: "#", Delimiter: "space"}},
		{"%a b\n", "%a-b", graphio.Options{Comment: "none"}},
		{"3 1\n1 2\n", "1-2", graphio.Options{SkipLines: 1}},
		{"\xe0 \xe1\n", "а-б", graphio.Options{Encoding: "windows-1251"}},
		{"0,2\n0,0\n", "0-1:2", graphio.Options{Format: "adjacency"}},
		{"0 1 0\n1 0 1\n0 1 0\n", "0-1", graphio.Options{Format: "edges"}},
		{"a b {'cost': 3}\n", "a-b:3", graphio.Options{Weight: "cost"}},
		{`graph [ node [ id 1 label "R&notes" ] node [ id 2 label "&lt;" ] edge [ source 1 target 2 ] ]`, "R&notes-<", graphio.Options{NodeName: "label"}},
	} {
		if r, err := readtest.Read(c.text, c.opts); err != nil {
			t.Errorf("%q: %v", c.text, err)
		} else if got := readtest.Describe(r.Graph); got != c.want {
			t.Errorf("%q is read as %s, want %s", c.text, got, c.want)
		}
	}
}

// TestGuards has a table for each, with words of its refusal and the graph that its first remedy gives.
func TestGuards(t *testing.T) {
	for _, c := range []struct{ text, says, graph string }{
		{"a binds b\nb binds c\n", "the ends could be column 1 and column 3", "a-b b-c"},
		{"size,actor,film\n3,Ann,Up\n4,Bob,Her\n", "the ends could be", "Ann-Up Bob-Her"},
		{"person,friend\na,b\nb,c\nc,a\n", "could be a header", "a-b a-c b-c"},
		{"3 3\n1 2\n2 3\n3 1\n", "could count the nodes", "1-2 1-3 2-3"},
		{"9 9\n1 2 5\n2 3 4\n", "if it is a title or a count", "1-2:5 2-3:4"},
		{",a,b\n,b,c\n,c,d\n", "the first column is empty", "a-b b-c c-d"},
		{"from,to,calls,texts\na,b,2,3\n", "the weight could be", "a-b:3"},
		{"0,4,5,2\n1,5,6,3\n", "could be an index", "4-5:2 5-6:3"},
		{"a b 0\nb c 0\nc d 1\nd e 1\ne f 2\n", "is often 0", "a-b b-c c-d d-e e-f"},
		{"a b 1700000000\nb c 1700000001\n", "looks like a time", "a-b b-c"},
		{"from,to,km\na,b,4\nb,c,0.5\n", "is a distance", "a-b:0.25 b-c:2"},
		{"node,speed\n1,60\n2,50\n", "node values", "1-60 2-50"},
		{"row,node\n0,a\n1,b\n", "node values", "0-a 1-b"},
		{"who,p,q\nann,1,2\nbob,0,3\ncy,4,0\n", "node values", "p-ann p-cy:4 q-ann:2 q-bob:3"},
		{"x = [1,2]\n", "has one row", "x = [1-2]"},
		{"0 1 3\n1 0 2\n2 1 3\n3 0 2\n", "lists of neighbours", "0-1 0-3 1-2 2-3"},
		{"0 1 2\n0 0 3\n1 0 0\n", "a matrix or an edge list", "0-1 0-2:2 1-2:3"},
	} {
		said := readtest.Said(readtest.Read(c.text, graphio.Options{}))
		offers := readtest.Offered(said, graphio.Options{})
		if !strings.Contains(said, c.says) || len(offers) == 0 || len(offers) > 2 {
			t.Errorf("%q gives %q, want %q", c.text, said, c.says)
		} else if r, err := readtest.Read(c.text, offers[0]); err != nil || readtest.Describe(r.Graph) != c.graph {
			t.Errorf("%q is not %s after the first remedy of %q: %v", c.text, c.graph, said, err)
		}
	}
	tu.WantError(t, tu.Second(readtest.Read("source,target\na,\nb,\n", graphio.Options{})), "every target is empty")
	tu.WantError(t, tu.Second(readtest.Read("a b 0\n", graphio.Options{Weight: "1/3"})), "a distance of 0")
	for text, kind := range map[string]string{"&C]|w\n": "digraph6", ":Fa@x^\n;Fa\n": "graphs"} {
		tu.WantError(t, tu.Second(readtest.Read(text, graphio.Options{})), kind)
	}
}

func TestChangesAreNoted(t *testing.T) {
	for text, want := range map[string]string{
		"O’Brien,a\na,o'brien\n":                           "case or typography",
		"a,b,true\nb,c,false\nc,d,true\nd,a,true\n":        "--weight 3 keeps only",
		"US,NA\nNA,EU\n":                                   `"NA" is read as a node`,
		",a,b,c,age\na,0,1,0,31\nb,1,0,2,45\nc,0,2,0,27\n": "no row has their name: 1",
		"Title\n1 2\n":                                     `"Title"`,
		"1 2\n#2 3\n3 4\n":                                 "--comment none",
		"% asym unweighted\n1 2\n2 1\n2 3\n":               "directed edges made symmetric: 1",
		"Source,Target,Type\n1,2,Directed\n2,3,Directed\n": "directed edges made symmetric: 2",
	} {
		if said := readtest.Said(readtest.Read(text, graphio.Options{})); !strings.Contains(said, want) {
			t.Errorf("%q has the notes %q, want %q", text, said, want)
		}
	}
}

func TestGroupsAboveAHeader(t *testing.T) {
	const text = "Details,,,Values\nid,gene_a,gene_b,weight\n1,ash,elm,0.5\n2,elm,fir,2\n3,fir,ash,1\n"
	if got := readtest.Describe(tu.Must(readtest.Read(text, graphio.Options{})).Graph); got != "ash-elm:0.5 ash-fir elm-fir:2" {
		t.Errorf("it is read as %s", got)
	}
}

// TestNodesKeepTheirOrder mixes the roads that small ids, large ids and text take.
func TestNodesKeepTheirOrder(t *testing.T) {
	var text strings.Builder
	var want []string
	for k := range 2000 {
		names := []string{fmt.Sprint(k * k % 1009), fmt.Sprint(k * 7 % 1013)}
		if k%301 == 300 {
			names[k%2] = []string{"x", "123456789012"}[k%2] + names[0]
		}
		fmt.Fprintln(&text, names[0], names[1], k+1)
		for _, name := range names {
			if !slices.Contains(want, name) {
				want = append(want, name)
			}
		}
	}
	g := tu.Must(readtest.Read(text.String(), graphio.Options{})).Graph
	for i, name := range want {
		if g.Label(i) != name {
			t.Fatalf("node %d is %s, want %s", i, g.Label(i), name)
		}
	}
}

func TestReadingIsOneLine(t *testing.T) {
	for text, want := range map[string]string{
		"1 2\n2 3\n3 4\n4 5\n":               "an edge list from column 1 to column 2; weight: none; no header",
		"\nTo,From,note,weight\n1,2,new,3\n": `an edge list from column 2 ("From") to column 1 ("To"); weight: column 4 ("weight"); header on line 2; ignored: column 3 ("note")`,
		"p q\n1 2\n2 3\n3 1\n4 1\n":          `an edge list from column 1 ("p") to column 2 ("q"); weight: none; header on line 1`,
		",a,b\na,0,1\nb,0,0\n":               "an adjacency matrix; header on line 1",
	} {
		if r := tu.Must(readtest.Read(text, graphio.Options{})); r.Reading != want || strings.Contains(strings.Join(r.Notes, ""), "--") {
			t.Errorf("%q is read as %q, with the notes %q", text, r.Reading, r.Notes)
		}
	}
}

// TestLargeMatrices go beyond the cells and the rows that are sampled.
func TestLargeMatrices(t *testing.T) {
	for _, c := range []struct{ rows, columns int }{{700, 700}, {900, 6}} {
		var text strings.Builder
		want, columnName := 0.0, "n"
		if c.rows != c.columns {
			columnName = "e"
		}
		for j := range c.columns {
			fmt.Fprint(&text, ",", columnName, j)
		}
		text.WriteString(",Total")
		for i := range c.rows {
			sum := 0
			fmt.Fprint(&text, "\nn", i)
			for j := range c.columns {
				w := (i + j) % 3
				fmt.Fprint(&text, ",", w)
				sum += w
				if j < i || c.rows != c.columns {
					want += float64(w)
				}
			}
			fmt.Fprint(&text, ",", sum)
		}
		if r := tu.Must(readtest.Read(text.String(), graphio.Options{})); r.Graph.TotalWeight() != want {
			t.Errorf("%d × %d has the weight %v, want %v; %s", c.rows, c.columns, r.Graph.TotalWeight(), want, r.Reading)
		}
	}
}

// TestLongTables reach past the sample.
func TestLongTables(t *testing.T) {
	var twoMode, edges strings.Builder
	twoMode.WriteString(",p,q\n")
	edges.WriteString("from,to,cost\n")
	for i := range 100_000 {
		fmt.Fprintf(&edges, "%d,%d,5\n", i, i+1)
		if i < 1000 {
			fmt.Fprintf(&twoMode, "n%d,1,0\n", i)
		}
	}
	if g := tu.Must(readtest.Read(twoMode.String()+"Total,1000,0\n", graphio.Options{})).Graph; g.TotalWeight() != 1000 {
		t.Errorf("with its totals, the weight is %v", g.TotalWeight())
	}
	tu.WantError(t, tu.Second(readtest.Read(edges.String(), graphio.Options{})), "[Options.Weight] 1/3")
	tu.WantError(t, tu.Second(readtest.Read("1,2,3\n", graphio.Options{Format: "adjacency"})), "no square")
}

func TestCountsInMessages(t *testing.T) {
	cut := "# Nodes: 9 Edges: 7\n# FromNodeId ToNodeId\n1 2\n2 3\n"
	tu.WantError(t, tu.Second(readtest.Read(cut, graphio.Options{})), "declare 7 edges and it has 2", "[Options.SkipLines] 2 reads it")
}
