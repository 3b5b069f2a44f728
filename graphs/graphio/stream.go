package graphio

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"iter"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/files/graph6"
	"github.com/graphrf/qgrf/internal/files/input"
)

// Item is one graph of a file that may have many.
type Item struct {
	// Name is the graph's own text in graph6 and sparse6, and otherwise that of the file.
	Name string
	// Read may be called later, and beside that of other items.
	Read func() (*Result, error)
}

// Each returns the graphs of a file. In graph6 and sparse6 each line has one, and only that line is held.
// A file in another format is one item. Where the file cannot be read on, the last item has the error.
func Each(src io.Reader, name string, opts Options) iter.Seq[Item] {
	return func(yield func(Item) bool) {
		lines, whole := graphLines(src, name, opts)
		if lines == nil {
			result, err := Read(whole, name, opts)
			yield(Item{name, func() (*Result, error) { return result, err }})
			return
		}
		number := 0
		for lines.Scan() {
			number++
			if text := graph6.Trim(lines.Bytes()); len(text) > 0 && !yield(lineItem(string(text), name, number, opts)) {
				return
			}
		}
		if err := lines.Err(); err != nil {
			yield(Item{name, func() (*Result, error) { return nil, fmt.Errorf("%s: after line %d: %w", name, number, err) }})
		}
	}
}

// graphLines returns the lines of a file in graph6 or sparse6, unpacked. For any other it returns the file from its start.
func graphLines(src io.Reader, name string, opts Options) (lines *bufio.Scanner, whole io.Reader) {
	const packedWindow = 16 * graph6.Window // room for gzip's own header too
	buffered := bufio.NewReaderSize(src, packedWindow)
	start, _ := buffered.Peek(packedWindow) // A failure comes again when the file is read.
	gzipped := input.IsGzip(start)
	if gzipped {
		unpacked, err := gzip.NewReader(bytes.NewReader(start))
		if err != nil {
			return nil, buffered
		}
		start, _ = io.ReadAll(io.LimitReader(unpacked, graph6.Window)) // It may be cut short.
	}
	named := opts.Format == graph6.Dense || opts.Format == graph6.Sparse
	guessed := opts.Format == "" && graph6.Is(extensionOf(name), start)
	isStream := named || guessed
	isEmptyPipe := len(start) == 0 && extensionOf(name) == "" // as from a geng that finds no graphs
	if opts.Validate() != nil || !isStream && !isEmptyPipe {
		return nil, buffered
	}
	text := io.Reader(buffered)
	if gzipped {
		text, _ = gzip.NewReader(buffered) // Its header was read above.
	}
	lines = bufio.NewScanner(text)
	lines.Buffer(nil, int(input.InflateLimit(0)))
	return lines, nil
}

func lineItem(text, file string, number int, opts Options) Item {
	return Item{text, func() (*Result, error) {
		edges := store.Builder{Sum: opts.Sum}
		var a store.Adjacency
		var notes []string
		nodes, err := graph6.Decode(&edges, []byte(text))
		if err == nil {
			a, notes, err = edges.Build(nodes)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, input.AtLine(number, err))
		}
		result := &Result{Graph: graphs.FromArrays(a, store.Labels{}), Format: graph6.FormatOf([]byte(text)), Notes: notes}
		result.Restrict(opts)
		return result, nil
	}}
}
