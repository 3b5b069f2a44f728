package declared_test

import (
	"archive/zip"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
	"github.com/graphrf/qgrf/internal/files/npz"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

// member is an array of an archive. One with no shape is flat, and one with no values is of truths.
type member struct {
	name   string
	values []float64
	shape  []int
}

func archiveOf(members ...member) string {
	var data strings.Builder
	z := zip.NewWriter(&data)
	for _, m := range members {
		switch {
		case m.values == nil:
			tu.Must(tu.Must(npz.Begin(z, m.name, "|b1", "(2,)")).Write([]byte{1, 1}))
		case m.shape == nil:
			tu.Must(0, npz.Add(z, m.name, m.values, len(m.values)))
		default:
			tu.Must(0, npz.Add(z, m.name, m.values, m.shape...))
		}
	}
	tu.Must(0, z.Close())
	return data.String()
}

func TestArchivesOfBenchmarks(t *testing.T) {
	flat := func(name string, values ...float64) member { return member{name: name, values: values} }
	labels := flat("labels", 0, 1, 1)
	csr := func(prefix string) string {
		return archiveOf(flat(prefix+"data", 2, 3), flat(prefix+"indices", 1, 2), flat(prefix+"indptr", 0, 1, 2, 2),
			flat(prefix+"shape", 3, 3), flat("attr_data", 1), flat("attr_shape", 3, 1), labels)
	}
	twice := func(data member) string {
		return archiveOf(data, flat("row", 0, 0), flat("col", 1, 1), flat("shape", 2, 2))
	}
	square := func(name string) string { return archiveOf(member{name, []float64{4, 5, 6, 7}, []int{2, 2}}, labels) }
	readtest.Files{Corners: []readtest.Corner{
		{Name: "cora.npz", Text: csr("adj_"), Graph: "0-1:2 1-2:3", Says: `arrays ignored: ["attr_data" "attr_shape" "labels"]`},
		{Name: "dotted.npz", Text: csr("adj_matrix."), Graph: "0-1:2 1-2:3", Says: "arrays ignored"},
		{Name: "edges.npz", Text: square("edges"), Graph: "4-5 6-7", Says: `arrays ignored: ["labels"]`},
		{Name: "index.npz", Text: square("edge_index"), Graph: "4-6 5-7", Says: "arrays ignored"},
		{Name: "other.npz", Text: square("x"), Says: `the archive has ["x" "labels"]`},
		{Name: "numbers.npz", Text: twice(flat("data", 1, 1)), Graph: "0-1:2", Says: "added"},
		{Name: "truths.npz", Text: twice(member{name: "data"}), Graph: "0-1", Says: "repeated"},
	}}.Check(t)
}

// TestPickles has the first bytes that Python 3 writes for a dict, a list and an object, in protocols 0, 1, 2 and 5.
func TestPickles(t *testing.T) {
	for _, start := range []string{
		"(dp0\nI0\n", "(lp0\n(I0\n", "ccopy_reg\n_reconstructor\np0\n(", "}q\x00(K\x00", "ccopy_reg\n_reconstructor\nq\x00(",
		"\x80\x02}q\x00(", "\x80\x05\x95\x10",
	} {
		tu.WantError(t, tu.Second(readtest.Read(start+".", graphio.Options{})), "a Python pickle", "write_edgelist")
	}
}

func TestNodeDeclaredTwiceKeepsItsValues(t *testing.T) {
	r := tu.Must(readtest.Read(`<graphml><key id="c" for="node"><default>grey</default></key><graph>
		<node id="a"><data key="c">red</data></node><node id="b"/><node id="a"/><edge source="a" target="b"/></graph></graphml>`, graphio.Options{}))
	if got := strings.Join(r.Attributes["c"], " "); got != "red grey" || !strings.Contains(readtest.Said(r, nil), "merged: 1") {
		t.Errorf("the values are %q, and the notes %q", got, r.Notes)
	}
}
