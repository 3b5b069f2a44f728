package walk

import (
	"unsafe"

	"github.com/graphrf/qgrf/internal/engines/prefetch"
)

// fetchBurst is about as many misses as a core keeps in flight.
const fetchBurst = 24

// fetchAtArcs prefetches the element of a table at each walker's arc.
func fetchAtArcs[T any](w *worker, table []T, walkers []walker) {
	fetch(w, table, walkers, func(x *walker) *uint32 { return &x.arc })
}

// fetchAtNodes prefetches the element of a table at each walker's node.
func fetchAtNodes[T any](w *worker, table []T, walkers []walker) {
	fetch(w, table, walkers, func(x *walker) *uint32 { return (*uint32)(unsafe.Pointer(&x.node)) })
}

// fetch asks for memory in bursts, and merges a row of the previous batch while
// each burst is on its way, so that the waiting costs little.
func fetch[T any, S any](w *worker, table []T, list []S, index func(*S) *uint32) {
	if table == nil || len(w.adjacency.Node) < prefetch.CachedArcs {
		return
	}
	for k := 0; k < len(list); k += fetchBurst {
		prefetch.Each(table, index(&list[k]), unsafe.Sizeof(list[k]), min(fetchBurst, len(list)-k))
		w.mergeRows(1)
	}
}

// fetchAtDeposits prefetches the element of a table at each of some nodes.
func fetchAtDeposits(w *worker, table []float64, nodes []int32) {
	fetch(w, table, nodes, func(node *int32) *uint32 { return (*uint32)(unsafe.Pointer(node)) })
}
