package graphio

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/mesh"
	"github.com/graphrf/qgrf/internal/files/graph6"
	"github.com/graphrf/qgrf/internal/files/mtx"
	"github.com/graphrf/qgrf/internal/files/npz"
)

var formats = []string{
	"edges", "adjacency", "gml", "graphml", "mtx", "npz", "stl", "obj", "edge-index", "adjlist", "metis", "npy", "gexf", "pajek", "ply", "off",
	graph6.Dense, graph6.Sparse,
}

// Formats returns the values of Options.Format.
func Formats() []string { return slices.Clone(formats) }

func extensionOf(name string) string {
	return strings.TrimPrefix(filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz")), ".")
}

// formatOfExtension returns "" for a table, and for an extension that says nothing.
func formatOfExtension(extension string) string {
	telling := []string{"gml", "graphml", "mtx", "npz", "stl", "obj", "adjlist", "npy", "gexf", "ply", "off"}
	if slices.Contains(telling, extension) {
		return extension
	}
	return ""
}

// foreignMagic has, by their first bytes, the files that cannot be read, with any remedy.
var foreignMagic = map[string][2]string{
	"BZh91AY":          {"bzip2 data", "unpack it"},
	"\xfd7zXZ":         {"xz data", "unpack it"},
	"\x28\xb5\x2f\xfd": {"zstd data", "unpack it"},
	"\xd0\xcf\x11\xe0": {"an Excel workbook", "save the sheet as CSV"},
	"PAR1\x15":         {"a Parquet file"},
	"\x89HDF":          {"an HDF5 file"},
	"MATLAB 5":         {"a MATLAB file"},
}

var plyStart = draft.Lazy(`\Aply[ \t]*\r?\n`)

// textPickle matches how protocols 0 and 1 begin a dict, a list, a tuple or an object: with the memo of the first thing built.
var textPickle = draft.Lazy(`\A(\(*(\([dl]|c[\w.]+\r?\n\w+\r?\n)p[01]\r?\n|\(*([\]}]|c[\w.]+\n\w+\n)q[\x00\x01])`)

// isPickle knows the later protocols by their first opcode, which is followed by the protocol's number.
func isPickle(data []byte) bool {
	const protocolOpcode, latestProtocol = 0x80, 5
	if len(data) > 2 && data[0] == protocolOpcode && data[1] >= 2 && data[1] <= latestProtocol {
		return data[len(data)-1] == '.'
	}
	return textPickle().Match(data[:min(len(data), 256)])
}

// binaryFormat returns "" for text.
func binaryFormat(data []byte, byName string) (string, error) {
	for magic, what := range foreignMagic {
		if bytes.HasPrefix(data, []byte(magic)) {
			return "", draft.Foreign(what[0], what[1])
		}
	}
	switch {
	case isPickle(data):
		return "", draft.Foreign("a Python pickle", "load it in Python, if you trust it, and save the graph with "+
			"networkx.write_edgelist or scipy.sparse.save_npz")
	case npz.Is(data):
		return "npz", nil
	case npz.IsArray(data):
		return "npy", nil
	case plyStart().Match(data[:min(len(data), 64)]):
		return "ply", nil
	case mesh.WholeBinarySTL(data):
		return "stl", nil
	case byName == "npz" || byName == "npy" || byName == "stl":
		return byName, nil
	}
	return "", nil
}

// signatures are tried in order on the start of a text. Those with no format
// would otherwise pass for edge lists.
var signatures = []struct {
	format, foreign, remedy string
	pattern                 draft.Pattern
}{
	{"graphml", "", "", draft.Lazy(`(?s)\A\s*(<[?!].*)?<(\w+:)?graphml[\s>]`)},
	{"gml", "", "", draft.Lazy(`\A(\s|#.*\n|\w+\s+("[^"]*"|[\w.+-]+)\s)*(?i:graph)\s*\[`)},
	{"stl", "", "", draft.Lazy(`(?i)\A\s*solid\b.*\s+facet\s+normal\s`)},
	{"obj", "", "", draft.Lazy(`\A(\s|#.*\n|(mtllib|usemtl|o|g|s)\b.*\n)*(v([ \t]+[-+.\deE]+){3,7}\s+){2}`)},
	{"gexf", "", "", draft.Lazy(`(?s)\A\s*(<[?!].*)?<(\w+:)?gexf[\s>]`)},
	{"pajek", "", "", draft.Lazy(`(?im)^[ \t]*\*[ \t]*vertices\s`)},
	{"ply", "", "", plyStart},
	{"off", "", "", draft.Lazy(`\A(\s|#.*\n)*(ST)?C?N?4?n?OFF[ \t]*(\r?\n|#|BINARY|\d+[ \t]+\d+[ \t]+\d+\s)`)},
	{"adjlist", "", "", draft.Lazy(`\A#.*\n# GMT .*\n#`)},
	{"", "XML or HTML other than GraphML and GEXF", "", draft.Lazy(`(?i)\A\s*<(\?xml|!doctype|html)`)},
	{
		"",
		"a UCINET DL file",
		"Gephi opens it and exports GraphML, as do igraph's Read_DL and write_graphml",
		draft.Lazy(`(?i)\A\s*dl[\s,]+(n[rcm]?\s*=|n[rcm]?\s+\d+\s+(n[rcm]|format|labels|data)|format\s*=)`),
	},
	{"", "JSON", "", draft.Lazy(`\A\s*(\{\s*"|\[\s*[\[{])`)},
	{
		"",
		"Graphviz DOT",
		"Graphviz's gv2gml turns it into GML",
		draft.Lazy(`(?i)\A(\s|(#|//).*\n|/\*(?s:.*?)\*/)*(strict\s+)?(di)?graph(\s*"[^"]*"|\s+[\pL\w.]+)?\s*\{\s*[^'\s}]`),
	},
	{"", "a DIMACS graph", "", draft.Lazy(`\A(c\b.*\n|\s)*p (edge|col|sp|max|min) \d+ \d+`)},
	{"", "a GDF graph", "", draft.Lazy(`\A\s*nodedef>`)},
	{"", "a Git LFS pointer and not the data itself", "", draft.Lazy(`\Aversion https://git-lfs`)},
}

// textFormat returns "" for a table.
func textFormat(data []byte, extension string) (string, error) {
	if mtx.Is(data) {
		return "mtx", nil
	}
	if graph6.Is(extension, data) {
		return graph6.Dense, nil
	}
	const window = 8 << 10
	start, body := data[:min(len(data), window)], data
	for len(body) > 0 && strings.IndexByte("#%\n", body[0]) >= 0 { // Comments can fill the window.
		_, body, _ = bytes.Cut(body, []byte{'\n'})
	}
	starts := [][]byte{start}
	if len(data)-len(body) >= window/2 {
		starts = append(starts, body[:min(len(body), window)])
	}
	for _, s := range signatures {
		if !slices.ContainsFunc(starts, s.pattern().Match) {
			continue
		}
		if s.foreign != "" {
			return "", draft.Foreign(s.foreign, s.remedy)
		}
		return s.format, nil
	}
	if extension == "lgl" || isLGL(start) {
		return "", draft.Foreign("an LGL file", "igraph's Read_Lgl and write_ncol turn it into an edge list; "+
			"if it is one already, use [Options.Format] edges")
	}
	return "", nil
}

var lglLines = draft.Lazy(`\A# [^\s,;]+\r?\n((# [^\s,;]+|[^\s,;#]+( [-+.\deE]+)?)\r?\n)+.*\z`)

// isLGL reports whether each comment is a node, with its neighbours beneath. One comment
// of one word above pairs of whole numbers is an edge list, unless it is a number too.
func isLGL(start []byte) bool {
	if !lglLines().Match(start) {
		return false
	}
	var heads, names, weights []string
	for line := range strings.Lines(string(start[:bytes.LastIndexByte(start, '\n')])) {
		first, second, _ := strings.Cut(strings.TrimSpace(line), " ")
		if first == "#" {
			heads = append(heads, second)
		} else {
			names, weights = append(names, first), append(weights, second)
		}
	}
	sameKind := all(heads, draft.IsNumber) == all(names, draft.IsNumber)
	return !all(weights, draft.IsWhole) || sameKind && (len(heads) > 1 || draft.AllDiffer(append(names, heads...)))
}

func all(words []string, test func(string) bool) bool {
	return !slices.ContainsFunc(words, func(word string) bool { return !test(word) })
}
