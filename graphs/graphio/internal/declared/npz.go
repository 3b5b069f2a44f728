package declared

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/npz"
)

var (
	// sparsePrefixes start the names of a sparse matrix's arrays: none in SciPy's own files, and these in benchmarks'.
	sparsePrefixes = []string{"", "adj_", "adj_matrix.", "adjacency_"}
	// graphArrays are the names of an array that is a whole graph, with the layout that each implies.
	graphArrays = [][2]string{
		{"edges", "edges"}, {"edge_list", "edges"}, {"edge_index", "edge-index"},
		{"adj", "adjacency"}, {"adjacency", "adjacency"},
	}
)

// NPZ reads a sparse matrix or an array from an archive, which may also hold labels and attributes.
func NPZ(r *draft.Draft, data []byte) error {
	a, err := npz.Open(data)
	if err != nil {
		return err
	}
	if a.HasFile("[Content_Types].xml") || a.HasFile("mimetype") {
		return draft.Foreign("a workbook", "save the sheet as CSV")
	} else if a.Has("qgrf") {
		return errFeatures
	}
	names := a.Names()
	for _, prefix := range sparsePrefixes {
		if a.Has(prefix+"format") || a.Has(prefix+"data") && a.Has(prefix+"shape") {
			noteOtherArrays(r, names, func(name string) bool { return strings.HasPrefix(name, prefix) })
			return sparse(r, a, prefix)
		}
	}
	for _, known := range graphArrays {
		if name := known[0]; a.Has(name) {
			noteOtherArrays(r, names, func(other string) bool { return other == name })
			return oneArray(r, a, name, known[1])
		}
	}
	switch len(names) {
	case 0:
		return draft.Foreign("a zip archive with no NumPy array", "unpack it")
	case 1:
		return oneArray(r, a, names[0], "")
	}
	return fmt.Errorf("no array is named as a graph: the archive has %s; save the graph alone, or as edges, "+
		"or as adj_data, adj_indices, adj_indptr and adj_shape", listArrays(names))
}

func noteOtherArrays(r *draft.Draft, names []string, isRead func(name string) bool) {
	if others := slices.DeleteFunc(slices.Clone(names), isRead); len(others) > 0 {
		r.Note("arrays ignored: %s", listArrays(others))
	}
}

func listArrays(names []string) string {
	const shown = 20
	text := fmt.Sprintf("%.40q", names[:min(len(names), shown)])
	if len(names) > shown {
		text += fmt.Sprintf(" and %d more", len(names)-shown)
	}
	return text
}

func sparse(r *draft.Draft, a *npz.Archive, prefix string) error {
	m, err := a.Sparse(prefix)
	if err != nil {
		return err
	}
	if err := declareMatrix(r, m.Rows, m.Cols, m.Entries); err != nil {
		return err
	}
	r.Guess("layout: %s", m.Layout)
	r.Edges.Directed = true
	r.Edges.AddUp = r.Weighs() && !m.IsBoolean()
	if r.KeepsWeights() && r.Edges.Whole(m.Compressed()) {
		return nil
	}
	r.Edges.Reserve(m.Entries)
	return m.Each(func(i, j int, v float64) { r.Add(int32(i), int32(j), v) })
}

func oneArray(r *draft.Draft, a *npz.Archive, name, implied string) error {
	array := a.Array(name)
	if a.Err != nil {
		return a.Err
	}
	return readArray(r, array, implied)
}
