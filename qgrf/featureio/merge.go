package featureio

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/qgrf"
)

// Merge returns the whole of Φ from its shards, given in any order and either
// format. It holds one shard in memory at a time, and reads them again when it
// is written. It is an error if a shard is missing or given twice, or if any is
// from another graph or other parameters.
func Merge(ctx context.Context, paths []string) (*Block, error) {
	if len(paths) == 0 {
		return nil, errors.New("there are no shards to merge")
	}
	type part struct {
		path   string
		header Header
		labels []string
		Block
	}
	parts := map[int]*part{}
	var first *part
	for _, path := range paths {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		features, header, err := ReadFile(path)
		if err != nil {
			return nil, err
		}
		if header.Chosen > 0 {
			return nil, fmt.Errorf("%s has the rows of chosen nodes, and is no shard", path)
		}
		p := &part{path: path, header: header}
		if first == nil {
			first = p
		}
		if what := difference(first.header, header); what != "" {
			return nil, fmt.Errorf("%s and %s are from different %s", first.path, path, what)
		}
		if twin := parts[header.Shard.K]; twin != nil {
			return nil, fmt.Errorf("%s and %s are both shard %v", twin.path, path, header.Shard)
		}
		if p.labels, err = ReadLabels(path, header); err != nil {
			return nil, err
		}
		p.count(features)
		parts[header.Shard.K] = p
	}
	total := first.header.Shard.N
	if len(parts) < total {
		return nil, errMissing(total, len(parts), func(k int) bool { return parts[k] == nil })
	}
	b := &Block{Header: first.header}
	b.Header.Shard = Shard{1, 1}
	var labels []string
	for k := 1; k <= total; k++ {
		labels = append(labels, parts[k].labels...)
		b.sizes = append(b.sizes, parts[k].sizes...)
		b.NonZeros += parts[k].NonZeros
		parts[k].labels, parts[k].sizes = nil, nil
	}
	b.label = func(node int) string { return labels[node] }
	b.pieces = func(_ context.Context, visit func(*qgrf.Features) error) error {
		for k := 1; k <= total; k++ {
			features, header, err := ReadFile(parts[k].path)
			if err != nil {
				return err
			}
			if header != parts[k].header {
				return fmt.Errorf("%s changed during the merge", parts[k].path)
			}
			sortRows(features, 0) // An early release did not.
			if err := visit(features); err != nil {
				return err
			}
		}
		return nil
	}
	return b, nil
}

// difference names what keeps two shards apart, or is empty.
func difference(a, b Header) string {
	switch {
	case a.Graph != b.Graph || a.Nodes != b.Nodes:
		return "graphs"
	case a.Parameters != b.Parameters:
		return fmt.Sprintf("parameters: %+v and %+v", a.Parameters, b.Parameters)
	case a.Shard.N != b.Shard.N:
		return fmt.Sprintf("splits: into %d and into %d shards", a.Shard.N, b.Shard.N)
	case a.Stream != b.Stream:
		return "releases, whose seeds give different walks"
	}
	return ""
}

func errMissing(total, present int, missing func(k int) bool) error {
	var list []string
	for k := 1; k <= total && len(list) < 20; k++ {
		if missing(k) {
			list = append(list, strconv.Itoa(k))
		}
	}
	if total-present > len(list) {
		list = append(list, "…")
	}
	return fmt.Errorf("missing %d of the %d shards: %s", total-present, total, strings.Join(list, ", "))
}
