package featureio

import (
	"slices"

	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
)

// sortRows puts each in the order of its columns, as PyTorch, Julia and cuSPARSE require. The features must be a block's own.
func sortRows(f *qgrf.Features, threads int) {
	count, _ := f.Dims()
	parallel.Ranges(threads, count, func(lo, hi int) {
		var oldNodes []int32
		var oldValues []float64
		for i := lo; i < hi; i++ {
			nodes, values := f.Row(i)
			oldNodes, oldValues = append(oldNodes[:0], nodes...), append(oldValues[:0], values...)
			const short = 40 // Up to here, counting the lesser columns is quicker than sorting, since it has no branch to miss.
			long := len(nodes) > short
			if long {
				slices.Sort(nodes)
			}
			for k, node := range oldNodes {
				var place int
				if long {
					place, _ = slices.BinarySearch(nodes, node)
				} else {
					place = countBelow(oldNodes, node)
				}
				nodes[place], values[place] = node, oldValues[k]
			}
		}
	})
}

func countBelow(nodes []int32, node int32) (count int) {
	for _, other := range nodes {
		count += int(random.Bit(other < node))
	}
	return count
}
