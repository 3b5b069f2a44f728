package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/qgrf/apps"
)

// split has the values of the training and the held-out nodes together.
type split struct {
	*graphio.Values
	train []bool
	test  []int
}

// knownValues reads --values, or else takes an attribute or a mesh's normals, and holds out the share of --holdout.
// Sources names the flags that the command has for them.
func (a *app) knownValues(ctx context.Context, in input, read valuesReader, attribute string, classes bool, sources string) (d split, err error) {
	switch {
	case a.values != "":
		d.Values, err = a.readValues(ctx, a.values, in.Graph, read)
	case attribute != "":
		d.Values, err = in.Attribute(attribute, classes)
	case in.Normals == nil:
		err = usage(fmt.Errorf("%s is required, unless the graph is a mesh", sources))
	default:
		d.Values = &graphio.Values{Names: []string{"nx", "ny", "nz"}}
		d.Columns, d.Known = apps.Normals(in.Normals)
		if !a.given("holdout") && !a.given("test") {
			a.holdout = 0.05
		}
	}
	if err != nil {
		return d, err
	}
	d.train = d.Known
	if a.holdout > 0 {
		d.train, d.test, err = apps.HoldOut(d.Known, a.holdout, a.seed)
	}
	return d, err
}

// addTest reads the held-out values. Those that come from a file must not be known too,
// while an attribute or a mesh has every node's, and the test nodes are then hidden.
func (a *app) addTest(ctx context.Context, path string, g *graphs.Graph, d *split) error {
	test, err := a.readValues(ctx, path, g, labelledReader(d.Classes != nil))
	if err != nil {
		return err
	}
	if len(test.Columns) != len(d.Columns) {
		return fmt.Errorf("%s has %d columns of numbers, and the known values have %d", path, len(test.Columns), len(d.Columns))
	}
	from := make([]int, len(d.Columns))
	for c := range from {
		from[c] = c
		if slices.Equal(slices.Sorted(slices.Values(d.Names)), slices.Sorted(slices.Values(test.Names))) && d.Names[c] != test.Names[c] {
			from[c] = slices.Index(test.Names, d.Names[c])
		}
	}
	d.train = slices.Clone(d.Known)
	for i, held := range test.Known {
		if !held {
			continue
		} else if d.train[i] && a.values != "" {
			return fmt.Errorf("node %q is in both %s and %s, so its score would mean nothing", g.Label(i), a.values, path)
		}
		d.train[i], d.test = false, append(d.test, i)
		if d.Classes != nil {
			d.Classes[i] = test.Classes[i]
		}
		for c, column := range d.Columns {
			column[i] = test.Columns[from[c]][i]
		}
	}
	return nil
}
