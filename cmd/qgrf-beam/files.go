package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/internal/files/atomicfile"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// source is a graph and how to read it.
type source struct {
	name    string
	catalog catalog.Catalog
}

// loaded is shared by all the bundles of a worker, so that it holds one copy.
var loaded struct {
	sync.Mutex
	from  source
	graph *graphs.Graph
}

func loadOnce(ctx context.Context, from source) (*graphs.Graph, error) {
	loaded.Lock()
	defer loaded.Unlock()
	if loaded.graph != nil && loaded.from == from {
		return loaded.graph, nil
	}
	r, err := from.load(ctx)
	if err != nil {
		return nil, err
	}
	for _, note := range r.Notes {
		log.Info(ctx, qgrfflag.Spell(note))
	}
	loaded.from, loaded.graph = from, r.Graph
	return r.Graph, nil
}

func (s source) load(ctx context.Context) (*graphio.Result, error) {
	if !strings.Contains(s.name, "://") {
		return s.catalog.Load(s.name)
	}
	fs, err := filesystem.New(ctx, s.name)
	if err != nil {
		return nil, err
	}
	defer fs.Close()
	file, err := fs.OpenRead(ctx, s.name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.name, err)
	}
	defer file.Close()
	return graphio.Read(file, s.name, s.catalog.Options)
}

// writeWhole writes under a hidden name of its own, and then renames. A local file is written as qgrf writes it.
func writeWhole(ctx context.Context, path string, write func(io.Writer) error) error {
	if !strings.Contains(path, "://") {
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return fmt.Errorf("writing %s: %w", path, err)
		}
		return atomicfile.Write(ctx, atomicfile.File{Path: path, Write: write})
	}
	fs, err := filesystem.New(ctx, path)
	if err != nil {
		return err
	}
	defer fs.Close()
	temporary := path[:strings.LastIndex(path, "/")+1] + ".qgrf-" + rand.Text() + ".tmp"
	w, err := fs.OpenWrite(ctx, temporary)
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	if err = errors.Join(write(w), w.Close()); err == nil {
		err = filesystem.Rename(ctx, fs, temporary, path)
	}
	if err == nil {
		return nil
	}
	if remover, ok := fs.(filesystem.Remover); ok {
		err = errors.Join(err, remover.Remove(context.WithoutCancel(ctx), temporary))
	}
	return fmt.Errorf("writing %s: %w", path, err)
}
