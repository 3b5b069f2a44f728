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
		{"a b NaN\n", "a-b", graphio.Options{Weight: "none"}},
		{"a b\nc d\nd e\n", "c-d d-e", graphio.Options{LargestComponent: true}},
		{"1,0\n2,3\n0,4\n", "R1-L1 R1-L2:2 R2-L2:3 R2-L3:4", graphio.Options{TwoMode: true}},
		{",a,b\na,1,0\nc,2,3\n", "Ra-La Ra-Lc:2 Rb-Lc:3", graphio.Options{TwoMode: true}},
		{",p,q,Total\na,1,0,1\nb,2,3,5\nc,0,4,4\nTotal,3,7,10\n", "p-a p-b:2 q-b:3 q-c:4", graphio.Options{TwoMode: true}},
		{",b,c\na,1,2\nb,0,3\nd,4,0\n", "b-c:3 b-a b-d:4 c-a:2", graphio.Options{Format: "adjacency"}},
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

func TestDoubtsAreNoted(t *testing.T) {
	for text, want := range map[string]string{
		"source,target,cost\n1,2,5\n":                      "--weight 3",
		"0,4,5\n1,5,6\n2,6,7\n3,7,4\n":                     "--source 2",
		"person,friend\na,b\nb,c\nc,a\n":                   "--header yes",
		"5 5\n1 2\n2 3\n3 4\n4 5\n5 1\n":                   "--skip-lines 1",
		"O’Brien,a\na,o'brien\n":                           "case or typography",
		"1 2\n2 3\n3 x\n":                                  "most are numbers",
		"#DIV/0!,2\n2,3\n":                                 "--comment none",
		"from,to,weight\n1,2,\n":                           "starts empty",
		"0 1 0\n1 0 1\n0 1 0\n":                            "--format edges",
		"a,b,true\nb,c,false\nc,d,true\nd,a,true\n":        "--weight 3 keeps only",
		"a b c\nd e f\ng h i\nj k l\n":                     "--source 1 --target 3 takes it for an end",
		"US,NA\nNA,EU\n":                                   `"NA" is read as a node`,
		"1.5 2.5\n2.5 3.5\n3.5 1.5\n":                      "may be measurements: 3",
		"a b 1700000000\nb c 1700000000000\n":              "--weight 3",
		",a,Total\na,0,1\nTotal,1,0\n":                     `"Total" is read as a node`,
		"from,to\na,b\n#x,c\n":                             "--comment '#' skips them",
		"Title\n1 2\n":                                     `"Title"`,
		"1 2\n#2 3\n3 4\n":                                 "--comment none",
		"% asym unweighted\n1 2\n2 1\n2 3\n":               "directed edges made symmetric: 1",
		"caf\xe9 b\n":                                      "Windows-1252",
		"a b 2\nb c\nc d 2\n":                              "given weight 1: 1",
		"Source,Target,Type\n1,2,Directed\n2,3,Directed\n": "directed edges made symmetric: 2",
	} {
		if notes := tu.Must(readtest.Read(text, graphio.Options{})).Notes; !slices.ContainsFunc(notes, func(n string) bool { return strings.Contains(n, want) }) {
			t.Errorf("%q has the notes %q, want %q", text, notes, want)
		}
	}
}

func TestGroupsAboveAHeader(t *testing.T) {
	const text = "Details,,,Values\nid,gene_a,gene_b,weight\n1,ash,elm,0.5\n2,elm,fir,2\n3,fir,ash,1\n"
	tu.WantError(t, tu.Second(readtest.Read(text, graphio.Options{})), "--skip-lines 1")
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
		",a,b\na,0,1\nb,0,0\n":               "an adjacency matrix; labels in column 1; header on line 1",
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

// TestLongTables reach past the sample, and past the part on which a note's flag is tried.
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
	if notes := tu.Must(readtest.Read(edges.String(), graphio.Options{})).Notes; !strings.Contains(notes[0], "--weight 3") {
		t.Errorf("the notes are %q", notes)
	}
	tu.WantError(t, tu.Second(readtest.Read("1,2,3\n", graphio.Options{Format: "adjacency"})), "not square")
}

func TestCountsInMessages(t *testing.T) {
	cut := "# Nodes: 9 Edges: 7\n# FromNodeId ToNodeId\n1 2\n2 3\n"
	tu.WantError(t, tu.Second(readtest.Read(cut, graphio.Options{})), "declare 7 edges and it has 2", "--skip-lines 2 reads it")

	said := readtest.Said(readtest.Read(",a,b\na,0,1\nb,1,0\nc,1,1\n", graphio.Options{Format: "adjacency"}))
	if !strings.Contains(said, `no column, such as "c": 1`) {
		t.Error(said)
	}
}
