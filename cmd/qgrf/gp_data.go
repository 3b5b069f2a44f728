package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/qgrf/apps"
)

// gpData has the values of the training and the held-out nodes together.
type gpData struct {
	*graphio.Values
	train []bool
	test  []int
}

func (a *app) gpData(ctx context.Context, f *gpFlags, loaded *graphio.Result, shareGiven bool) (d *gpData, err error) {
	d = new(gpData)
	switch {
	case f.values != "":
		d.Values, err = a.readLabelled(ctx, f.values, f.table, loaded.Graph, f.classes)
	case f.attribute != "":
		d.Values, err = loaded.Attribute(f.attribute, f.classes)
	case loaded.Normals == nil:
		err = usage(errors.New("--values FILE or --attribute NAME is required, unless the graph is a mesh"))
	default:
		d.Values = &graphio.Values{Names: []string{"nx", "ny", "nz"}}
		d.Columns, d.Known = apps.Normals(loaded.Normals)
		if !shareGiven && f.test == "" {
			f.share = 0.05
		}
	}
	if err != nil {
		return nil, err
	}
	d.train = d.Known
	if f.share > 0 {
		d.train, d.test, err = apps.HoldOut(d.Known, f.share, a.seed)
	} else if f.test != "" {
		err = a.addTest(ctx, f, loaded.Graph, d)
	}
	return d, err
}

// addTest reads the held-out values. Those that come from a file must not be known too,
// while an attribute or a mesh has every node's, and the test nodes are then hidden.
func (a *app) addTest(ctx context.Context, f *gpFlags, g *graphs.Graph, d *gpData) error {
	test, err := a.readLabelled(ctx, f.test, f.table, g, d.Classes != nil)
	if err != nil {
		return err
	}
	if len(test.Columns) != len(d.Columns) {
		return fmt.Errorf("%s has %d columns of numbers, and the known values have %d", f.test, len(test.Columns), len(d.Columns))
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
		} else if d.train[i] && f.values != "" {
			return fmt.Errorf("node %q is in both %s and %s, so its score would mean nothing", g.Label(i), f.values, f.test)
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
