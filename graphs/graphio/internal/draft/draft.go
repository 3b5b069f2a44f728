// Package draft holds what every reader of a graph shares: the graph so far, the
// remarks on it, and the ways to read a name or a number.
package draft

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/internal/algebra/store"
)

// Options is graphio.Options, which says what each field means.
type Options struct {
	Format, Encoding                    string
	Delimiter, Header, Decimal, Comment string
	SkipLines                           int
	Source, Target, Weight, NodeName    string
	Sum, Unweighted, LargestComponent   bool
	TwoMode, ByRow, SortNodes           bool
	Extra                               string
}

// Draft is a graph that is being read, with what has been learnt about its file.
type Draft struct {
	Options   Options
	Extension string // of the file's name, in lower case and without the dot

	Edges  store.Builder
	Nodes  int
	Labels store.Labels

	inverse       bool // the file has distances, whose inverses are the weights
	ZeroDistances int

	// These become the fields of graphio.Result that have the same names.
	Format, Reading string
	Guesses, Notes  []string
	Attributes      map[string][]string
	Normals         [][3]float64
}

// New returns an empty draft.
func New(o Options, extension string) *Draft {
	d := &Draft{Options: o, Extension: extension, Format: o.Format, Edges: store.Builder{Sum: o.Sum}}
	d.Options.Weight, d.inverse = strings.CutPrefix(o.Weight, "1/")
	return d
}

// Guess records something that was inferred about the file's layout.
func (d *Draft) Guess(format string, args ...any) {
	d.Guesses = append(d.Guesses, fmt.Sprintf(format, args...))
}

// Note records something that was changed, left out, or is in doubt.
func (d *Draft) Note(format string, args ...any) {
	d.Notes = append(d.Notes, fmt.Sprintf(format, args...))
}

// NoteCount records how often something happened, unless it never did.
func (d *Draft) NoteCount(what string, count int) {
	if count > 0 {
		d.Note("%s: %d", what, count)
	}
}

// Weighs reports whether the file's weights are wanted.
func (d *Draft) Weighs() bool { return !d.Options.Unweighted && d.Options.Weight != "none" }

// KeepsWeights reports whether they are wanted as they stand.
func (d *Draft) KeepsWeights() bool { return d.Weighs() && !d.inverse }

// Add lists an edge whose weight is finite.
func (d *Draft) Add(i, j int32, w float64) {
	switch inverts := d.inverse && i != j; {
	case w != 0 && !d.Weighs():
		w = 1
	case inverts && math.IsInf(1/w, 0):
		d.ZeroDistances++
	case inverts:
		w = 1 / w
	}
	d.Edges.Add(i, j, w)
}

// AddIndexed lists edges that each have two parts, the ids of the ends, or three with
// a weight. The nodes are put in the rising order of their ids.
func (d *Draft) AddIndexed(edges, parts int, at func(edge, part int) float64) error {
	if err := store.CheckSize(0, float64(edges)); err != nil {
		return err
	}
	ids := make([]int64, 2*edges)
	for k := range ids {
		v := at(k/2, k%2)
		if v != math.Trunc(v) || v < 0 || v >= 1<<53 {
			return fmt.Errorf("edge %d has the end %v, which is not a whole number from 0 to 2^53", k/2+1, v)
		}
		ids[k] = int64(v)
	}
	sorted := slices.Sorted(slices.Values(ids))
	d.Labels.IDs = slices.Clone(slices.Compact(sorted))
	d.Nodes = len(d.Labels.IDs)

	for edge := range edges {
		w := 1.0
		if parts == 3 {
			w = at(edge, 2)
		}
		if math.IsNaN(w) || math.IsInf(w, 0) {
			return fmt.Errorf("edge %d: the weight %v is not a finite number", edge+1, w)
		}
		i, _ := slices.BinarySearch(d.Labels.IDs, ids[2*edge])
		j, _ := slices.BinarySearch(d.Labels.IDs, ids[2*edge+1])
		d.Add(int32(i), int32(j), w)
	}
	return nil
}

// OrderByNumber puts the nodes in the order of their labels, if all are whole numbers. It is for a file
// that does not declare its nodes, whose readers expect row i of a matrix to be node i.
func (d *Draft) OrderByNumber() {
	ids := d.Labels.IDs
	for _, name := range d.Labels.Names { // Such as -1 and 007.
		id, err := strconv.ParseInt(name, 10, 64)
		if err != nil {
			return
		}
		ids = append(ids, id)
	}
	if slices.IsSorted(ids) {
		return
	}
	type node struct {
		id   int64
		seen int32
	}
	nodes := make([]node, len(ids))
	for seen, id := range ids {
		nodes[seen] = node{id, int32(seen)}
	}
	slices.SortFunc(nodes, func(a, b node) int { return cmp.Or(cmp.Compare(a.id, b.id), cmp.Compare(a.seen, b.seen)) })

	to := make([]int32, len(nodes))
	names := slices.Clone(d.Labels.Names)
	for place, n := range nodes {
		to[n.seen] = int32(place)
		if names != nil {
			d.Labels.Names[place] = names[n.seen]
		} else {
			d.Labels.IDs[place] = n.id
		}
	}
	d.Edges.Renumber(to)
}

// ErrEmpty is the error for a file with nothing in it.
var ErrEmpty = errors.New("the file is empty")

// Foreign returns the error for a file of a known kind that cannot be read. An empty
// remedy stands for the usual one.
func Foreign(what, remedy string) error {
	const resave = "save the graph as an edge list, GML, GraphML or Matrix Market, plain or gzipped"
	return fmt.Errorf("this is %s, which cannot be read; %s", what, cmp.Or(remedy, resave))
}

// DistanceName matches the names of numbers for which more is further.
var DistanceName = Lazy(`distance|length|^dist|cost|^(km|miles|duration)$`)
