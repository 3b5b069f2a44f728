package featureio

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/internal/files/input"
	"github.com/graphrf/qgrf/internal/files/mtx"
	"github.com/graphrf/qgrf/internal/files/npz"
	"github.com/graphrf/qgrf/internal/files/sheet"
	"github.com/graphrf/qgrf/qgrf"
)

// ReadFile returns the features in a file that this package wrote.
func ReadFile(path string) (*qgrf.Features, Header, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, Header{}, err
	}
	defer file.Close()
	features, header, err := Decode(file)
	if err != nil {
		return nil, Header{}, fmt.Errorf("%s: %w", path, err)
	}
	return features, header, nil
}

// Decode is ReadFile for a stream in either format, gzipped or not.
func Decode(r io.Reader) (*qgrf.Features, Header, error) {
	data, _, err := input.ReadAll(r)
	if err != nil {
		return nil, Header{}, err
	}
	var m rows
	if npz.Is(data) {
		err = m.decodeArchive(data)
	} else {
		err = m.decodeText(data)
	}
	if err != nil {
		return nil, Header{}, err
	}
	if lo, hi := m.header.Rows(); m.shape != [2]int{hi - lo, m.header.Width()} || len(m.start) != hi-lo+1 {
		return nil, Header{}, fmt.Errorf("it is damaged: its header calls for %d whole rows of %d columns", hi-lo, m.header.Width())
	}
	features, err := qgrf.NewFeatures(m.header.Width(), m.start, m.nodes, m.values)
	return features, m.header, err
}

// maxEmptyRows keeps a few bytes from asking for gigabytes. A row is empty only if
// its estimator deposited nothing.
const maxEmptyRows = 1 << 24

// rows is a file's content, not yet checked.
type rows struct {
	header Header
	shape  [2]int
	start  []int
	nodes  []int32
	values []float64
}

func (m *rows) decodeText(data []byte) error {
	f, err := mtx.Parse(data)
	if err != nil {
		return err
	}
	header := ""
	for _, comment := range f.Comments {
		if text, ok := strings.CutPrefix(comment, headerName+" "); ok {
			header = text
		}
	}
	if m.header, err = parseHeader(header); err != nil {
		return err
	}
	if !bytes.HasSuffix(data, []byte{'\n'}) { // A number cut short is still a number.
		return errors.New("the file is truncated: its last line has no ending")
	}
	if f.Rows > f.Entries+maxEmptyRows {
		return fmt.Errorf("it is damaged: it declares %d rows and only %d entries", f.Rows, f.Entries)
	}
	m.shape = [2]int{f.Rows, f.Cols}
	m.nodes = make([]int32, 0, f.Entries)
	m.values = make([]float64, 0, f.Entries)
	err = f.Each(func(i, j int, v float64) error {
		if i < len(m.start)-1 {
			return errors.New("the rows are out of order")
		}
		for len(m.start) <= i {
			m.start = append(m.start, len(m.nodes))
		}
		m.nodes, m.values = append(m.nodes, int32(j)), append(m.values, v)
		return nil
	})
	for len(m.start) <= f.Rows {
		m.start = append(m.start, len(m.nodes))
	}
	return err
}

func (m *rows) decodeArchive(data []byte) error {
	a, err := npz.Open(data)
	if err != nil {
		return err
	}
	header := ""
	if a.Has(headerName) {
		header = a.Text(headerName)
	}
	if m.header, err = parseHeader(header); a.Err == nil && err != nil {
		return err
	}
	copy(m.shape[:], a.Ints("shape"))
	m.start = a.Ints("indptr")
	nodes := a.Array("indices")
	values := a.Array("data")
	m.nodes, m.values = make([]int32, nodes.Len()), make([]float64, values.Len())
	for k := range m.nodes {
		m.nodes[k] = int32(max(-1, min(nodes.At(k), math.MaxInt32)))
	}
	for k := range m.values {
		m.values[k] = values.At(k)
	}
	return a.Err
}

// ReadLabels returns the labels of the rows of the features file at path, which
// has the given header.
func ReadLabels(path string, h Header) ([]string, error) {
	path = LabelsPath(path)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	r := csv.NewReader(bytes.NewReader(data))
	r.FieldsPerRecord = 2
	records, err := r.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	lo, hi := h.Rows()
	var labels []string
	for k := 1; k < len(records) && records[k][0] == strconv.Itoa(lo+k-1); k++ {
		labels = append(labels, sheet.Unescape(records[k][1]))
	}
	if len(labels) != hi-lo || len(records) != hi-lo+1 || !bytes.HasSuffix(data, []byte{'\n'}) {
		return nil, fmt.Errorf("%s: it is truncated, or does not list rows %d to %d", path, lo, hi-1)
	}
	return labels, nil
}
