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

// Sample returns all of Φ, held in memory. For an estimator with no rows it returns the B of
// qgrf.Sampler.Factor, and the header says so.
func Sample(ctx context.Context, p qgrf.Problem, e qgrf.Estimator) (*Block, error) {
	var factor *qgrf.Features
	b, err := hold(ctx, p, e, Shard{1, 1}, func(s *qgrf.Sampler) (_ *qgrf.Features, err error) {
		if s.HasRows() {
			return s.Features(ctx, 0)
		}
		factor, err = s.Factor(ctx, 0)
		return factor, err
	})
	if err == nil && factor != nil {
		b.Header.Version, b.Header.GoesWith = factorVersion, Itself
		_, b.Header.Columns = factor.Dims()
		b.Factor = factor
	}
	return b, err
}

// checkRowsApart returns an error unless some rows can be drawn without the others.
func checkRowsApart(s *qgrf.Sampler) error {
	if s.HasRows() {
		return nil
	}
	return fmt.Errorf("estimator %s cannot draw a shard or chosen rows: %w. All its nodes share their random numbers, so write them all at once",
		s.Estimator().Name(), qgrf.ErrNoRows)
}

// SampleNodes returns the rows of Φ for some nodes, in their order.
func SampleNodes(ctx context.Context, p qgrf.Problem, e qgrf.Estimator, nodes []int) (*Block, error) {
	if len(nodes) == 0 {
		return nil, errors.New("no node is chosen")
	}
	nodes = slices.Clone(nodes)
	b, err := hold(ctx, p, e, Shard{}, func(s *qgrf.Sampler) (*qgrf.Features, error) {
		if err := checkRowsApart(s); err != nil {
			return nil, err
		}
		return s.RowsAt(ctx, 0, nodes)
	})
	if err != nil {
		return nil, err
	}
	b.Header.Chosen, b.label = len(nodes), func(row int) string { return p.Graph.Label(nodes[row]) }
	return b, nil
}

func hold(
	ctx context.Context,
	p qgrf.Problem,
	e qgrf.Estimator,
	shard Shard,
	draw func(*qgrf.Sampler) (*qgrf.Features, error),
) (*Block, error) {
	start := time.Now()
	sampler, err := qgrf.Prepare(ctx, p, e)
	if err != nil {
		return nil, err
	}
	features, err := draw(sampler)
	if err != nil {
		return nil, err
	}
	b := &Block{Sampling: time.Since(start)}
	sortRows(features, p.Threads)
	b.pieces = func(_ context.Context, visit func(*qgrf.Features) error) error { return visit(features) }
	return b, b.describe(ctx, shard, sampler)
}

// Stream returns one shard of Φ, in a fixed buffer and 4 bytes for each of its
// rows. Both formats state their sizes first, so the rows are sampled once to
// count them, and again as they are written.
func Stream(ctx context.Context, p qgrf.Problem, e qgrf.Estimator, shard Shard) (*Block, error) {
	if err := shard.validate(); err != nil {
		return nil, err
	}
	start := time.Now()
	sampler, err := qgrf.Prepare(ctx, p, e)
	if err != nil {
		return nil, err
	}
	if err := checkRowsApart(sampler); err != nil {
		return nil, err
	}
	b := &Block{Sampling: time.Since(start)}
	b.pieces = func(ctx context.Context, visit func(*qgrf.Features) error) error {
		lo, hi := shard.Rows(p.Graph.NumNodes())
		for rows := 1 + int(pieceEntries/sampler.Cost().Entries); lo < hi; lo += rows {
			piece, err := sampler.Rows(ctx, 0, lo, min(hi, lo+rows))
			if err == nil {
				sortRows(piece, p.Threads)
				err = visit(piece)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	return b, b.describe(ctx, shard, sampler)
}

func (b *Block) describe(ctx context.Context, shard Shard, sampler *qgrf.Sampler) (err error) {
	g := sampler.Problem().Graph
	b.label = g.Label
	waiting := time.Now()
	err = b.pieces(ctx, func(piece *qgrf.Features) error {
		b.Sampling += time.Since(waiting)
		b.count(piece)
		waiting = time.Now()
		return nil
	})
	if err != nil {
		return err
	}
	b.Header = Header{
		Version:    formatVersion,
		Stream:     streamVersion,
		Graph:      g.Fingerprint(),
		Nodes:      g.NumNodes(),
		Shard:      shard,
		Parameters: qgrf.ParametersOf(sampler.Problem(), sampler.Estimator()),
	}
	b.Warnings, err = sampler.Warnings(ctx)
	return err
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
	lo, hi := b.Header.rows()
	return sheet.WriteLabels(w, lo, hi, b.label)
}
