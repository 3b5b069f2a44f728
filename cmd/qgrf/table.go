package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/files/atomicfile"
	"github.com/graphrf/qgrf/internal/files/sheet"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// nodeTable is a result by node. JSON has it only if no file does.
type nodeTable struct {
	Nodes   int      `json:"nodes"`
	File    string   `json:"file,omitempty"`
	Columns []string `json:"columns"`
	Labels  []string `json:"labels,omitzero"`
	// Values is empty, and marks the place where writeJSON puts the values.
	Values []float64 `json:"values,omitzero"`
	// SamplingError is nil with the exact kernel.
	SamplingError *apps.SamplingError `json:"sampling_error"`

	label  func(row int) string
	value  func(row, column int) *float64 // nil for a value that does not exist
	words  *textColumn
	encode func(io.Writer) error // for a file, in place of CSV
}

// textColumn is one more column of the CSV, at a place counted from 0.
type textColumn struct {
	name  string
	place int
	cell  func(row int) string
}

func newNodeTable(g *graphs.Graph, names []string, columns [][]float64) nodeTable {
	return nodeTable{Nodes: g.NumNodes(), Columns: names, label: g.Label, value: func(i, c int) *float64 { return &columns[c][i] }}
}

func (t *nodeTable) writeCSV(w io.Writer) error {
	header := append([]string{"node"}, t.Columns...)
	if t.words != nil {
		header = slices.Insert(header, t.words.place, t.words.name)
	}
	return sheet.Write(w, header, func(yield func([]string) bool) {
		var row []string
		for i := range t.Nodes {
			row = append(row[:0], t.label(i))
			for c := range t.Columns {
				row = append(row, sheet.Optional(t.value(i, c)))
			}
			if t.words != nil {
				row = slices.Insert(row, t.words.place, t.words.cell(i))
			}
			if !yield(row) {
				return
			}
		}
	})
}

// writeJSON writes the result that holds the table. The values, by node and then by column, are
// written as they are read, since their text is many times their size.
func (t *nodeTable) writeJSON(w io.Writer, result any) error {
	// A label is held as a string, and twice as text, in buffers that grow by doubling.
	const bytesPerLabel = 160
	if err := memory.Check(bytesPerLabel*float64(t.Nodes), "the labels in JSON"); err != nil {
		return fmt.Errorf("%w: write the table to a file with -o", err)
	}
	t.Labels = make([]string, t.Nodes)
	for i := range t.Labels {
		t.Labels[i] = t.label(i)
	}
	t.Values = []float64{}
	text, err := json.MarshalIndent(result, "", "  ")
	if err != nil {
		return err
	}
	// No string in JSON has a line break, so this can only be the key.
	const key = "\n  \"values\": ["
	before, after, _ := strings.Cut(string(text), key)
	buffered := bufio.NewWriter(w)
	fmt.Fprint(buffered, before, key)
	var line []byte
	for i := range t.Nodes {
		line = t.appendJSONRow(line[:0], i)
		if _, err := buffered.Write(line); err != nil {
			return err
		}
	}
	fmt.Fprintln(buffered, "\n  "+qgrfflag.Spell(after))
	return buffered.Flush()
}

func (t *nodeTable) appendJSONRow(line []byte, row int) []byte {
	if row > 0 {
		line = append(line, ',')
	}
	line = append(line, "\n    ["...)
	for c := range t.Columns {
		if c > 0 {
			line = append(line, ", "...)
		}
		if value := t.value(row, c); value != nil && math.Abs(*value) <= math.MaxFloat64 {
			line = strconv.AppendFloat(line, *value, 'g', -1, 64)
		} else {
			line = append(line, "null"...)
		}
	}
	return append(line, ']')
}

// deliver writes the table and the summary. Result holds the table, and is what
// --json prints. Standard output never has both CSV and anything else.
func (a *app) deliver(ctx context.Context, t *nodeTable, result any, summary string) error {
	if err := ctx.Err(); err != nil { // A comparison may have failed for that reason alone.
		return err
	}
	if t.SamplingError != nil {
		summary += fmt.Sprintf("sampling error: %v\n", t.SamplingError)
	}
	if t.encode == nil {
		t.encode = t.writeCSV
	}
	switch {
	case !a.printsOutput():
		t.File = a.output
		if err := atomicfile.Write(ctx, atomicfile.File{Path: a.output, Write: t.encode}); err != nil {
			return err
		}
		summary += fmt.Sprintf("wrote %s\n", a.output)
	case a.json:
		a.clearProgress()
		return t.writeJSON(a.stdout, result)
	default:
		fmt.Fprint(a.stderr, visible(summary))
		return t.encode(a.stdout)
	}
	return a.print(result, summary)
}
