// Package featureio writes features to files, whole or in shards, and reads them
// back bit for bit.
//
// Start with [Sample] and [Block.WriteFile] to write, and [ReadFile] to read. [Merge] joins shards.
//
// A file is Matrix Market or a SciPy archive, by its extension, and carries a
// [Header] that says how it was made. The labels of its rows are in a CSV file
// beside it. docs/commands.md has the layouts.
package featureio

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/qgrf"
)

const (
	// formatVersion is that of Φ. A factor B has factorVersion, so that no earlier release takes it for Φ.
	formatVersion, factorVersion = 1, 2
	// streamVersion rises if a seed ever comes to give other walks, so that
	// shards from before and after are not merged.
	streamVersion = 1
)

// Format is a kind of file, named by its extension.
type Format string

// The formats.
const (
	MatrixMarket Format = ".mtx"
	NPZ          Format = ".npz"
)

// FormatOf returns the format that a path's extension asks for.
func FormatOf(path string) (Format, error) {
	format := Format(strings.ToLower(filepath.Ext(path)))
	if format != MatrixMarket && format != NPZ {
		return "", fmt.Errorf("the features file %q must end in .mtx or .npz", path)
	}
	return format, nil
}

// LabelsPath returns the path of the labels beside a features file.
func LabelsPath(path string) string { return path + ".labels.csv" }

// Shard is the K-th of N blocks of consecutive rows, counting from 1.
type Shard struct {
	K int `json:"k"`
	N int `json:"n"`
}

// ParseShard reads K/N.
func ParseShard(text string) (Shard, error) {
	k, n, _ := strings.Cut(text, "/")
	var s Shard
	var errK, errN error
	s.K, errK = strconv.Atoi(k)
	s.N, errN = strconv.Atoi(n)
	if errK != nil || errN != nil {
		return Shard{}, fmt.Errorf("the shard is %q, and must be K/N, with 1 <= K <= N", text)
	}
	return s, s.validate()
}

func (s Shard) validate() error {
	if s.K < 1 || s.K > s.N || s.N > store.MaxNodes {
		return fmt.Errorf("the shard is %v, and must have 1 <= K <= N <= %d", s, store.MaxNodes)
	}
	return nil
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.K, s.N) }

// Rows returns the shard's rows, lo to hi−1, among the given number.
func (s Shard) Rows(nodes int) (lo, hi int) {
	n := int64(max(s.N, 1))
	return int(int64(s.K-1) * int64(nodes) / n), int(int64(s.K) * int64(nodes) / n)
}

// Header is what travels with features. They are ensemble 0 of their seed.
type Header struct {
	Version int    `json:"version"` // of the format
	Stream  int    `json:"stream"`  // the version of the map from seeds to walks
	Graph   string `json:"graph"`   // its Fingerprint
	Nodes   int    `json:"nodes"`
	Shard   Shard  `json:"shard"`
	// Chosen is the number of rows if they are of chosen nodes, which the labels
	// name. Shard is then zero.
	Chosen int `json:"chosen,omitempty"`
	// GoesWith is [Itself] for a factor B, which has Columns of its own. For Φ both are zero.
	GoesWith string `json:"goes_with,omitempty"`
	Columns  int    `json:"columns,omitempty"`
	qgrf.Parameters
}

// Itself says that a matrix times its own transpose stands for the kernel, and times that of another seed does not.
const Itself = "itself"

// Width returns the number of columns.
func (h Header) Width() int { return cmp.Or(h.Columns, h.Nodes) }

// Rows returns the numbers that the labels give the rows, lo to hi−1.
func (h Header) Rows() (lo, hi int) {
	if h.Chosen > 0 {
		return 0, h.Chosen
	}
	return h.Shard.Rows(h.Nodes)
}

func parseHeader(text string) (h Header, err error) {
	if text == "" {
		return h, errors.New("it has no qgrf header, so `qgrf features` did not write it")
	}
	err = json.Unmarshal([]byte(text), &h)
	switch {
	case h.Version > factorVersion:
		return h, fmt.Errorf("it has format version %d, and this release reads up to %d; upgrade qgrf", h.Version, factorVersion)
	case err != nil:
		return h, fmt.Errorf("its qgrf header is damaged: %w", err)
	case h.Version < 1 || h.Nodes < 1 || h.Nodes > store.MaxNodes:
		return h, errors.New("its qgrf header is damaged: the version or the number of nodes is out of range")
	case (h.Version == factorVersion) != (h.GoesWith == Itself) || (h.Version == factorVersion) != (h.Columns != 0):
		return h, errors.New("its qgrf header is damaged: goes_with and columns belong to version 2, which needs both")
	case h.Chosen > 0 && h.Shard == Shard{}:
		return h, nil
	}
	return h, h.Shard.validate()
}
