// Package catalog finds a graph by name: a file, a generator, or one of the
// public data sets that the paper uses. Only karate is built in. The others are
// fetched from fixed commits of their repositories, and checked by SHA-256.
//
// Start with [Catalog.Load], which the zero [Catalog] can do. [Datasets] lists the public data,
// and [Catalog.Fetch] downloads it.
package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
)

// ErrNotFetched is the cause when a data set is in the catalogue and not on disk.
var ErrNotFetched = errors.New("has not been downloaded")

// Catalog says where graphs are, and how to read them.
type Catalog struct {
	// Dir is the data folder. If it is empty, $QGRF_DATA is. The user's cache is
	// searched after either.
	Dir string
	// Seed chooses the random graphs.
	Seed    uint64
	Options graphio.Options
}

func cacheDir() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("%w; name a data folder with [Catalog.Dir] or QGRF_DATA", err)
	}
	return filepath.Join(cache, "qgrf"), nil
}

// Home returns the folder into which Fetch downloads.
func (c Catalog) Home() (string, error) {
	if dir := cmp.Or(c.Dir, os.Getenv("QGRF_DATA")); dir != "" {
		return dir, nil
	}
	return cacheDir()
}

// Find returns the path of a data set, or "" if it has not been downloaded.
func (c Catalog) Find(d Dataset) string {
	for _, folder := range []func() (string, error){c.Home, cacheDir} {
		if dir, err := folder(); err == nil && isFile(filepath.Join(dir, d.Path)) {
			return filepath.Join(dir, d.Path)
		}
	}
	return ""
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// Load returns the graph that name stands for: a file if there is one, or else
// what Named finds.
func (c Catalog) Load(name string) (*graphio.Result, error) {
	if isFile(name) {
		return graphio.ReadFile(name, c.Options)
	}
	return c.Named(name)
}

// Named returns karate, points, a data set, or a graph of graphs.Generate, whatever
// files there are.
func (c Catalog) Named(name string) (*graphio.Result, error) {
	if name == "karate" {
		r := c.made(graphs.Karate(), "built-in")
		r.Attributes = map[string][]string{"gt": graphs.KarateFactions()}
		return r, nil
	}
	if name == "points" {
		return graphio.Read(strings.NewReader(points), "points.edges", c.Options)
	}
	if _, known := labelledSizes[name]; known {
		return c.readLabelled(name)
	}
	var names []string
	for _, d := range Datasets() {
		names = append(names, d.Name)
		if d.Name != name {
			continue
		}
		if path := c.Find(d); path != "" {
			return c.readDataset(d, path)
		}
		return nil, fmt.Errorf("%s %w: run `qgrf data fetch`, or name its folder with [Catalog.Dir]", name, ErrNotFetched)
	}
	g, err := graphs.Generate(name, c.Seed)
	switch {
	case err == nil:
		return c.made(g, "generated"), nil
	case !errors.Is(err, graphs.ErrNoGenerator):
		return nil, err
	}
	if _, statErr := os.Stat(name); statErr == nil {
		return nil, fmt.Errorf("%s is a folder, not a graph", name)
	} else if !errors.Is(statErr, os.ErrNotExist) || strings.ContainsAny(name, `./\`) && !strings.Contains(name, ":") {
		return nil, statErr
	}
	return nil, fmt.Errorf("%q is no file, and not in the catalogue (%s): %w", name, strings.Join(names, ", "), err)
}

func (c Catalog) readDataset(d Dataset, path string) (*graphio.Result, error) {
	if !d.Intact(path) {
		return nil, fmt.Errorf("%s is damaged: its SHA-256 is not that of %s; `qgrf data fetch` replaces it, "+
			"and its path reads it as it is", path, d.Name)
	}
	return graphio.ReadFile(path, c.Options)
}

func (c Catalog) made(g *graphs.Graph, format string) *graphio.Result {
	r := &graphio.Result{Graph: g, Format: format}
	r.Restrict(c.Options)
	return r
}
