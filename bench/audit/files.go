package audit

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/files/input"
	"github.com/graphrf/qgrf/internal/files/mtx"
	"github.com/graphrf/qgrf/internal/files/npz"
)

var extensions = []string{".npy", ".npz", ".mtx"}

// AddFile adds the samples in a .npy, .npz or .mtx file, or in those of a folder. An
// array is N × N or T × N × N, and an archive holds such arrays or one sparse matrix.
// Any of them may be gzipped. Nothing in a file is run: pickles are refused.
// After an error, the samples that came before it stay in the audit.
func (a *Audit) AddFile(ctx context.Context, path string) error {
	entries, notFolder := os.ReadDir(path)
	if notFolder != nil {
		return matrixReader{a.n, a.Add}.readFile(ctx, path)
	}
	entries = slices.DeleteFunc(entries, isOtherFile)
	if len(entries) == 0 {
		return fmt.Errorf("%s holds no file that ends in %s", path, strings.Join(extensions, ", "))
	}
	for _, entry := range entries {
		if err := a.AddFile(ctx, filepath.Join(path, entry.Name())); err != nil {
			return err
		}
	}
	return nil
}

func isOtherFile(e fs.DirEntry) bool {
	extension := strings.ToLower(filepath.Ext(strings.TrimSuffix(e.Name(), ".gz")))
	return e.IsDir() || e.Name()[0] == '.' || !slices.Contains(extensions, extension)
}

// SetMeanFile is SetMean for a file that holds one matrix, in a format that AddFile reads.
func (a *Audit) SetMeanFile(ctx context.Context, path string) error {
	count := 0
	set := func(mean mat.Matrix) error {
		count++
		if count > 1 {
			return errors.New("it holds several matrices, and the mean must be one")
		}
		return a.SetMean(mean)
	}
	if err := (matrixReader{a.n, set}).readFile(ctx, path); err != nil {
		return fmt.Errorf("reading the mean: %w", err)
	}
	if count == 0 {
		return fmt.Errorf("reading the mean: %s holds no matrix", path)
	}
	return nil
}

// matrixReader hands each n × n matrix of a file to a function, which must not keep it.
type matrixReader struct {
	n     int
	visit func(mat.Matrix) error
}

func (m matrixReader) readFile(ctx context.Context, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := m.read(ctx, file); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// read streams a plain array or archive. Anything else is read whole first.
func (m matrixReader) read(ctx context.Context, r io.Reader) error {
	const magicBytes = 6
	buffered := bufio.NewReader(r)
	start, _ := buffered.Peek(magicBytes) // A short file is refused below.
	if npz.IsArray(start) {
		return m.readArrays(ctx, buffered)
	}
	if file, ok := r.(*os.File); ok && npz.Is(start) {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			if archive := denseArchive(file, info.Size()); archive != nil {
				return m.readArchive(ctx, archive)
			}
		}
	}
	data, _, err := input.ReadAll(buffered)
	switch {
	case err != nil:
		return err
	case npz.IsArray(data):
		return m.readArrays(ctx, bytes.NewReader(data))
	case mtx.Is(data):
		return m.readMarket(ctx, data)
	case !npz.Is(data):
		return errors.New("it is not a .npy, .npz or Matrix Market file")
	}
	if archive := denseArchive(bytes.NewReader(data), int64(len(data))); archive != nil {
		return m.readArchive(ctx, archive)
	}
	return m.readSparse(ctx, data)
}

// denseArchive returns nil unless the content is an archive of plain arrays. One that
// holds a sparse matrix has a member that names its format.
func denseArchive(content io.ReaderAt, size int64) *zip.Reader {
	archive, err := zip.NewReader(content, size)
	if err != nil || slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "format.npy" }) {
		return nil
	}
	return archive
}

func (m matrixReader) readArrays(ctx context.Context, r io.Reader) error {
	entries := make([]float64, m.n*m.n)
	return npz.EachMatrix(r, m.n, func(array npz.Array) error {
		for k := range entries {
			entries[k] = array.At(k)
		}
		return cmp.Or(ctx.Err(), m.visit(mat.NewDense(m.n, m.n, entries)))
	})
}

func (m matrixReader) readArchive(ctx context.Context, archive *zip.Reader) error {
	for _, member := range archive.File {
		r, err := member.Open()
		if err == nil {
			err = errors.Join(m.readArrays(ctx, r), r.Close())
		}
		if err != nil {
			return fmt.Errorf("member %.60q: %w", member.Name, err)
		}
	}
	return nil
}

func (m matrixReader) readSparse(ctx context.Context, data []byte) error {
	archive, err := npz.Open(data)
	if err != nil {
		return err
	}
	sparse, err := archive.Sparse("")
	if err != nil {
		return err
	}
	if err := checkShape(sparse.Rows, sparse.Cols, m.n); err != nil {
		return err
	}
	x := mat.NewDense(m.n, m.n, nil)
	if err := sparse.Each(func(i, j int, v float64) { x.RawRowView(i)[j] += v }); err != nil {
		return err
	}
	return cmp.Or(ctx.Err(), m.visit(x))
}

func (m matrixReader) readMarket(ctx context.Context, data []byte) error {
	f, err := mtx.Parse(data)
	if err != nil {
		return err
	}
	if err := checkShape(f.Rows, f.Cols, m.n); err != nil {
		return err
	}
	x := mat.NewDense(m.n, m.n, nil)
	err = f.Each(func(i, j int, v float64) error {
		x.RawRowView(i)[j] += v
		if f.Symmetric && i != j {
			x.RawRowView(j)[i] += v
		}
		return nil
	})
	if err != nil {
		return err
	}
	return cmp.Or(ctx.Err(), m.visit(x))
}
