// Package graphio reads graphs, meshes and node values as other tools save them.
//
// Start with [ReadFile] for a graph, [ReadValues] for numbers at its nodes, and [ReadNodes] for a
// list of them. [Each] reads a file of many graphs. The zero [Options] suit most files.
//
// It is opinionated in that a silent misread is the worst outcome. What it has to
// guess, it reports in Result.Guesses, and Options override every guess. What it
// changes, it reports in Result.Notes. What it cannot settle is an error that
// names the file, the line and the cause. docs/formats.md has the policy.
package graphio

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio/internal/declared"
	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/mesh"
	"github.com/graphrf/qgrf/graphs/graphio/internal/table"
	"github.com/graphrf/qgrf/internal/files/graph6"
	"github.com/graphrf/qgrf/internal/files/input"
	"github.com/graphrf/qgrf/internal/files/npz"
)

// Options override guesses and the default policy. The zero value guesses all.
type Options struct {
	Format   string // one of Formats
	Encoding string // an IANA name, such as utf-16le or windows-1251

	// For tables: edge lists, adjacency matrices and node values.
	Delimiter string // one character, "tab", or "space" for any run of blanks
	Header    string // "yes" or "no"
	Decimal   string // "point" or "comma"
	Comment   string // the characters that start a comment line, or "none"
	SkipLines int    // lines to pass over before the table
	// Columns, each by name or by number from 1. Weight also names an attribute
	// in GML, GraphML and GEXF, "1/" in front takes the inverse, and "none" ignores all weights.
	Source, Target, Weight string

	NodeName         string // the attribute that labels nodes, rather than id
	Sum              bool   // add the weights of a repeated edge, rather than keep the largest
	Unweighted       bool   // set every weight that is not zero to 1
	LargestComponent bool

	// TwoMode reads a table as a matrix whose rows and columns are different nodes.
	TwoMode bool
	// ByRow reads a table of node values that has no column of nodes: row i is node i.
	ByRow bool
	// SortNodes orders the nodes by their labels, as [graphs.Graph.Sorted] does.
	SortNodes bool
	// Extra is "skip" to pass over the values of nodes that are not in the graph.
	Extra string
}

// Result is a graph, and how it was read.
type Result struct {
	Graph   *graphs.Graph
	Format  string
	Reading string   // for a table, one line on what it was taken for, and by which columns
	Guesses []string // what was inferred about the file's layout
	Notes   []string // what was changed, left out, or is in doubt

	// Attributes holds, by name, the value at each node in GML, GraphML, GEXF and Pajek.
	Attributes map[string][]string
	// Normals holds, for a mesh, the mean of the unit normals of the faces at
	// each node, scaled to length 1. It is zero where they cancel.
	Normals [][3]float64
}

// Validate returns an error that names an option outside its range.
func (o Options) Validate() error {
	for _, option := range []struct {
		name, value string
		allowed     []string
	}{
		{"format", o.Format, formats},
		{"header", o.Header, []string{"yes", "no"}},
		{"decimal", o.Decimal, []string{"point", "comma"}},
		{"extra", o.Extra, []string{"skip"}},
	} {
		if option.value != "" && !slices.Contains(option.allowed, option.value) {
			return fmt.Errorf("%s is %q, and must be one of %s", option.name, option.value, strings.Join(option.allowed, ", "))
		}
	}
	if _, ok := table.ParseDelimiter(o.Delimiter); !ok && o.Delimiter != "" {
		return fmt.Errorf("the delimiter is %q, and must be one ASCII character, tab or space", o.Delimiter)
	}
	if o.TwoMode && o.Format != "" && o.Format != "adjacency" {
		return fmt.Errorf("a two-mode table is a matrix, and the format is %s", o.Format)
	}
	if o.SkipLines < 0 {
		return fmt.Errorf("the lines to skip are %d, and must be at least 0", o.SkipLines)
	}
	if o.Encoding != "" {
		_, err := encodingNamed(o.Encoding)
		return err
	}
	return nil
}

// ReadFile reads the graph in a file.
func ReadFile(path string, opts Options) (*Result, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return Read(file, path, opts)
}

// Read reads a graph. The name goes into errors, and its extension helps to tell
// the format where the content does not.
func Read(src io.Reader, name string, opts Options) (*Result, error) {
	result, err := read(src, name, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	result.Restrict(opts)
	return result, nil
}

// Restrict carries out the options Unweighted, LargestComponent and SortNodes, as Read does.
// It serves graphs that did not come from a file.
func (r *Result) Restrict(opts Options) {
	if opts.Unweighted {
		r.Graph = r.Graph.Unweighted()
	}
	whole := r.Graph
	if opts.LargestComponent {
		r.Graph = r.Graph.LargestComponent()
	}
	if dropped := whole.NumNodes() - r.Graph.NumNodes(); dropped > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("nodes outside the largest component dropped: %d", dropped))
	}
	if opts.SortNodes {
		r.Graph = r.Graph.Sorted()
	}
	if r.Graph == whole || len(r.Attributes)+len(r.Normals) == 0 {
		return
	}
	kept := make([]int, r.Graph.NumNodes())
	for i := range kept {
		kept[i], _ = whole.Index(r.Graph.Label(i))
	}
	for name, values := range r.Attributes {
		r.Attributes[name] = pick(values, kept)
	}
	r.Normals = pick(r.Normals, kept)
}

func pick[T any](from []T, indices []int) (picked []T) {
	for _, i := range indices {
		if i < len(from) {
			picked = append(picked, from[i])
		}
	}
	return picked
}

// load returns the bytes of a file, unpacked, and an empty draft for what is in them.
func load(src io.Reader, name string, opts Options) (*draft.Draft, []byte, error) {
	if err := opts.Validate(); err != nil {
		return nil, nil, err
	}
	d := draft.New(draft.Options(opts), extensionOf(name))
	data, gzipped, err := input.ReadAll(src)
	if gzipped {
		d.Guess("compression: gzip")
	}
	if err == nil && len(data) == 0 {
		err = draft.ErrEmpty
	}
	return d, data, err
}

func read(src io.Reader, name string, opts Options) (*Result, error) {
	d, data, err := load(src, name, opts)
	if err != nil {
		return nil, err
	}
	if err := parse(d, data); err != nil {
		return nil, err
	}
	if d.ZeroDistances > 0 {
		return nil, fmt.Errorf("edges with a distance of 0, which has no inverse: %d", d.ZeroDistances)
	}
	a, notes, err := d.Edges.Build(d.Nodes)
	return &Result{
		Graph: graphs.FromArrays(a, d.Labels), Format: d.Format, Reading: d.Reading,
		Guesses: d.Guesses, Notes: append(d.Notes, notes...),
		Attributes: d.Attributes, Normals: d.Normals,
	}, err
}

// textReaders has the reader for each format of text that is not a table.
var textReaders = map[string]func(*draft.Draft, []byte) error{
	"gml": declared.GML, "graphml": declared.GraphML, "gexf": declared.GEXF,
	"mtx": declared.MatrixMarket, "pajek": declared.Pajek, "metis": declared.METIS,
	graph6.Dense: declared.Graph6, graph6.Sparse: declared.Graph6,
	"stl": mesh.TextSTL, "obj": mesh.OBJ, "ply": mesh.PLY, "off": mesh.OFF,
}

// parse settles the format, and hands the data to its reader.
func parse(d *draft.Draft, data []byte) (err error) {
	byName := formatOfExtension(d.Extension)
	if d.Format == "" {
		if d.Format, err = binaryFormat(data, byName); err != nil {
			return err
		}
	}
	layout := slices.Contains([]string{"edges", "adjacency", "edge-index"}, d.Format) // An array has these too.
	switch {
	case d.Format == "npz", layout && npz.Is(data):
		return declared.NPZ(d, data)
	case d.Format == "npy", layout && npz.IsArray(data):
		array, err := npz.Parse(data)
		if err != nil {
			return err
		}
		return declared.Array(d, array)
	case d.Format == "ply" && bytes.HasPrefix(data, []byte("ply")):
		return mesh.PLY(d, data)
	case d.Format == "stl" && mesh.IsBinarySTL(data):
		return mesh.BinarySTL(d, data)
	}
	if data, err = decode(d, data); err != nil {
		return err
	}
	if d.Format == "" {
		byContent, err := textFormat(data, d.Extension)
		if err != nil {
			return err
		}
		d.Format = cmp.Or(byContent, byName)
	}
	if reader, ok := textReaders[d.Format]; ok {
		return reader(d, data)
	}
	return parseTable(d, data)
}

// parseTable reads a text that has no mark of its format. A METIS file is one of those.
func parseTable(d *draft.Draft, data []byte) error {
	d.Options.Format = d.Format
	if o := d.Options; o.Format+o.Source+o.Target != "" || o.SkipLines > 0 || o.TwoMode {
		return table.ReadGraph(d, data)
	}
	if declared.IsMETIS(data) {
		d.Format = "metis"
		d.Note("the lines are read as METIS's lists of neighbours; [Options.Format] edges reads them as an edge list")
		return declared.METIS(d, data)
	}
	err := table.ReadGraph(d, data)
	if doubt := declared.DoubtMETIS(d, data); doubt != "" && err != nil {
		return fmt.Errorf("%w; %s", err, doubt)
	} else if doubt != "" {
		d.Note("%s", doubt)
	}
	return err
}
