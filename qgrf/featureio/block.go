package featureio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/graphrf/qgrf/internal/files/atomicfile"
	"github.com/graphrf/qgrf/internal/files/sheet"
	"github.com/graphrf/qgrf/qgrf"
)

// pieceEntries is about how many entries a streamed block holds at once.
const pieceEntries = 1 << 19

// Block is some rows of Φ that are ready to be written.
type Block struct {
	Header   Header
	NonZeros int
	Steps    int64
	// Sampling is the time from the graph in memory to the rows in memory, once.
	Sampling time.Duration
	Warnings []string
	// Factor is the matrix if it goes with itself, and otherwise nil.
	Factor *qgrf.Features

	sizes  []int32 // of the rows
	label  func(node int) string
	pieces func(ctx context.Context, visit func(*qgrf.Features) error) error // whose rows are sorted
}

// Rows says which rows of Φ a block has. The zero Rows is all of them.
type Rows struct {
	Nodes []int // those of these nodes, in their order
	// Shard is held in a fixed buffer, and 4 bytes for each of its rows. Both formats state their sizes first, so the rows
	// are sampled once to count them, and again as they are written.
	Shard Shard
}

// Sample returns some rows of Φ. For an estimator with no rows it returns all of the B of qgrf.Sampler.Factor, and the header says so.
func Sample(ctx context.Context, p qgrf.Problem, e qgrf.Estimator, which Rows) (*Block, error) {
	start := time.Now()
	sampler, err := qgrf.Prepare(ctx, p, e)
	if err != nil {
		return nil, err
	}
	b := &Block{label: p.Graph.Label}
	b.Header = Header{Version: formatVersion, Stream: streamVersion, Nodes: p.Graph.NumNodes(), Shard: Shard{1, 1}}
	b.Header.Parameters = qgrf.ParametersOf(p, sampler.Estimator())
	held, err := b.choose(ctx, sampler, which)
	if err != nil {
		return nil, err
	}
	b.Sampling = time.Since(start)
	if held != nil {
		sortRows(held, p.Threads)
		b.pieces = func(_ context.Context, visit func(*qgrf.Features) error) error { return visit(held) }
	}

	waiting := time.Now()
	err = b.pieces(ctx, func(piece *qgrf.Features) error {
		b.Sampling += time.Since(waiting)
		b.count(piece)
		waiting = time.Now()
		return nil
	})
	if err != nil {
		return nil, err
	}
	b.Header.Graph = p.Graph.Fingerprint()
	b.Warnings, err = sampler.Warnings(ctx)
	return b, err
}

// choose returns the rows, and puts in the header which they are. For a shard it returns none, and sets the pieces.
func (b *Block) choose(ctx context.Context, s *qgrf.Sampler, which Rows) (_ *qgrf.Features, err error) {
	nodes := slices.Clone(which.Nodes)
	isShard := which.Shard != Shard{}
	switch {
	case nodes != nil && (len(nodes) == 0 || isShard):
		return nil, errors.New("no node is chosen, or a shard is chosen too")
	case !s.HasRows() && (nodes != nil || isShard):
		return nil, fmt.Errorf("estimator %s cannot draw a shard or chosen rows: %w. All its nodes share their random numbers, so write them all at once",
			s.Estimator().Name(), qgrf.ErrNoRows)
	case isShard:
		b.Header.Shard = which.Shard
		b.pieces = func(ctx context.Context, visit func(*qgrf.Features) error) error {
			return stream(ctx, s, which.Shard, visit)
		}
		return nil, which.Shard.validate()
	case nodes != nil:
		b.Header.Shard = Shard{}
		b.Header.Chosen = len(nodes)
		b.label = func(row int) string { return s.Problem().Graph.Label(nodes[row]) }
		return s.RowsAt(ctx, 0, nodes)
	case s.HasRows():
		return s.Features(ctx, 0)
	}
	if b.Factor, err = s.Factor(ctx, 0); err == nil {
		b.Header.Version, b.Header.GoesWith = factorVersion, Itself
		_, b.Header.Columns = b.Factor.Dims()
	}
	return b.Factor, err
}

// stream draws a shard, a piece at a time.
func stream(ctx context.Context, s *qgrf.Sampler, shard Shard, visit func(*qgrf.Features) error) error {
	lo, hi := shard.Rows(s.Problem().Graph.NumNodes())
	for rows := 1 + int(pieceEntries/s.Cost().Entries); lo < hi; lo += rows {
		piece, err := s.Rows(ctx, 0, lo, min(hi, lo+rows))
		if err == nil {
			sortRows(piece, s.Problem().Threads)
			err = visit(piece)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *Block) count(piece *qgrf.Features) {
	rows, _ := piece.Dims()
	b.sizes = slices.Grow(b.sizes, rows)
	for i := range rows {
		nodes, _ := piece.Row(i)
		b.sizes = append(b.sizes, int32(len(nodes)))
		b.NonZeros += len(nodes)
	}
	b.Steps += piece.Steps()
}

// eachRow numbers the block's rows from 0.
func (b *Block) eachRow(ctx context.Context, visit func(row int, nodes []int32, values []float64) error) error {
	row := 0
	return b.pieces(ctx, func(piece *qgrf.Features) error {
		rows, _ := piece.Dims()
		for i := range rows {
			nodes, values := piece.Row(i)
			if row >= len(b.sizes) || len(nodes) != int(b.sizes[row]) {
				return fmt.Errorf("row %d changed while it was being written", row)
			}
			if err := visit(row, nodes, values); err != nil {
				return err
			}
			row++
		}
		return ctx.Err()
	})
}

// WriteFile writes the block and its labels, both or neither, in the format that
// the path's extension names.
func (b *Block) WriteFile(ctx context.Context, path string) error {
	return Write(ctx, Output{Block: b, Path: path})
}

// Output is a block and the file that it goes to.
type Output struct {
	*Block
	Path     string
	NoLabels bool
}

// Write is WriteFile for several blocks, all or none.
func Write(ctx context.Context, outputs ...Output) error {
	var files []atomicfile.File
	for _, o := range outputs {
		format, err := FormatOf(o.Path)
		if err != nil {
			return err
		}
		if !o.NoLabels {
			files = append(files, atomicfile.File{Path: LabelsPath(o.Path), Write: o.EncodeLabels})
		}
		files = append(files, atomicfile.File{Path: o.Path, Write: func(w io.Writer) error { return o.Encode(ctx, w, format) }})
	}
	return atomicfile.Write(ctx, files...)
}

// EncodeLabels writes the CSV that gives each row of the block, numbered from 0
// in the whole matrix, its node's label.
func (b *Block) EncodeLabels(w io.Writer) error {
	lo, hi := b.Header.Rows()
	return sheet.WriteLabels(w, lo, hi, b.label)
}
