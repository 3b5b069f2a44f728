package qgrfflag

import (
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio"
)

// BindTable defines the flags that override guesses about a table.
func BindTable(s Set, prefix string, o *graphio.Options) {
	s.StringVar(&o.Encoding, prefix+"encoding", "", "the text's `ENCODING`, such as utf-16le or windows-1251")
	s.StringVar(&o.Delimiter, prefix+"delimiter", "", "what separates cells: a `CHAR`, tab or space")
	s.StringVar(&o.Header, prefix+"header", "", "whether the table has a header: `yes|no`")
	s.StringVar(&o.Decimal, prefix+"decimal", "", "the decimal mark: `point|comma`")
	s.StringVar(&o.Comment, prefix+"comment", "", "the `CHARS` that start a comment line, or none")
	s.IntVar(&o.SkipLines, prefix+"skip-lines", 0, "pass over `N` lines before the table")
}

// BindGraph defines the flags that say how to read a graph.
func BindGraph(s Set, o *graphio.Options) {
	s.StringVar(&o.Format, "format", "", "the graph's `FORMAT`: "+strings.Join(graphio.Formats(), ", "))
	BindTable(s, "", o)
	s.StringVar(&o.Source, "source", "", "the `COLUMN` of sources, by name or number")
	s.StringVar(&o.Target, "target", "", "the `COLUMN` of targets")
	s.StringVar(&o.Weight, "weight", "", "the `COLUMN` or attribute of weights, 1/COLUMN for distances, or none")
	s.StringVar(&o.NodeName, "node-name", "", "name the nodes of GML, GraphML, GEXF or Pajek by this `ATTRIBUTE`, not by id")
	s.BoolVar(&o.TwoMode, "two-mode", false, "read a table as a matrix whose rows and columns are different nodes")
	s.BoolVar(&o.Sum, "sum", false, "add the weights of a repeated edge, rather than keep the largest")
	s.BoolVar(&o.Unweighted, "unweighted", false, "set every weight to 1")
	s.BoolVar(&o.LargestComponent, "largest-component", false, "keep only the largest connected component")
	s.BoolVar(&o.SortNodes, "sort-nodes", false, "order the nodes by their labels, also where those are names or the file declares its nodes")
}
