package survey

import (
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"strings"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/graphs/graphio"
)

// Graph is one that is still to be read or made. That is done on any thread.
type Graph struct {
	Name string
	Seed *uint64 // of a random graph
	Read func() (*graphio.Result, error)

	tiny bool
}

func unreadable(name string, err error) Graph {
	return Graph{Name: name, Read: func() (*graphio.Result, error) { return nil, err }}
}

// Sources finds graphs by name. The zero value will do.
type Sources struct {
	Catalog catalog.Catalog
	// Draws is the number of graphs from each random generator, or 0 for one. Their seeds count up from the catalogue's.
	Draws int
	// Stdin is what the name - stands for.
	Stdin io.Reader
}

// Named returns the graphs that some names stand for. A name is any that the catalogue loads, or:
//
//   - a file of graph6 or sparse6, with a graph on each line;
//   - a folder, for every file beneath it that is not hidden, in the order of their names;
//   - a generator with lists, such as er:50,100:0.1,0.2, for each combination.
func (s Sources) Named(names ...string) iter.Seq[Graph] {
	return func(yield func(Graph) bool) {
		for _, name := range names {
			if !s.named(name, yield) {
				return
			}
		}
	}
}

func (s Sources) named(name string, yield func(Graph) bool) (more bool) {
	if name == "-" && s.Stdin != nil {
		return s.stream(s.Stdin, "standard input", yield)
	}
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		return s.folder(name, yield)
	} else if err == nil {
		return s.file(name, yield)
	}
	random, notGenerated := graphs.IsRandom(name)
	if notGenerated != nil {
		return yield(Graph{Name: name, Read: func() (*graphio.Result, error) { return s.Catalog.Named(name) }})
	}
	for _, spec := range combinations(name) {
		if !s.generated(spec, random, yield) {
			return false
		}
	}
	return true
}

// combinations returns each spec that one with lists stands for. The last list changes fastest.
func combinations(lists string) (specs []string) {
	first, rest, hasRest := strings.Cut(lists, ":")
	if !hasRest {
		return strings.Split(first, ",")
	}
	ends := combinations(rest)
	for value := range strings.SplitSeq(first, ",") {
		for _, end := range ends {
			specs = append(specs, value+":"+end)
		}
	}
	return specs
}

func (s Sources) generated(spec string, random bool, yield func(Graph) bool) (more bool) {
	draws := 1
	if random {
		draws = max(s.Draws, 1)
	}
	for draw := range draws {
		c := s.Catalog
		c.Seed += uint64(draw)
		g := Graph{Name: spec, Read: func() (*graphio.Result, error) { return c.Named(spec) }}
		if random {
			g.Seed = &c.Seed
		}
		if !yield(g) {
			return false
		}
	}
	return true
}

func (s Sources) folder(root string, yield func(Graph) bool) (more bool) {
	more, empty := true, true
	// Through an FS the root may be a link. Links to folders beneath it are not followed.
	_ = fs.WalkDir(os.DirFS(root), ".", func(within string, entry fs.DirEntry, err error) error { // Every error becomes a row.
		path := filepath.Join(root, within)
		switch hidden := within != "." && strings.HasPrefix(entry.Name(), "."); {
		case hidden && entry.IsDir():
			return fs.SkipDir
		case err != nil:
			more, empty = yield(unreadable(path, err)), false
		case !hidden && !entry.IsDir():
			more, empty = s.file(path, yield), false
		}
		if !more {
			return fs.SkipAll
		}
		return nil
	})
	if empty {
		return yield(unreadable(root, fmt.Errorf("the folder %s has no files", root)))
	}
	return more
}

func (s Sources) file(path string, yield func(Graph) bool) (more bool) {
	file, err := os.Open(path)
	if err != nil {
		return yield(unreadable(path, err))
	}
	defer file.Close()
	return s.stream(file, path, yield)
}

func (s Sources) stream(r io.Reader, name string, yield func(Graph) bool) (more bool) {
	const tinyText = 100 // characters of graph6, which is 35 nodes
	for item := range graphio.Each(r, name, s.Catalog.Options) {
		if !yield(Graph{Name: item.Name, Read: item.Read, tiny: item.Name != name && len(item.Name) <= tinyText}) {
			return false
		}
	}
	return true
}
