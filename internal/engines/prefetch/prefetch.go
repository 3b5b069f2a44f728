// Package prefetch asks the processor for scattered elements of a table ahead
// of their use. It changes no result. A load that misses holds up the
// instructions behind it, so a loop of loads overlaps about three misses; a
// prefetch does not, and overlaps some twenty.
package prefetch

import "unsafe"

// CachedArcs is the size of graph below which prefetching does not pay.
const CachedArcs = 1 << 18

// Each fetches table[i] for count indices i. The first index is at first, and
// the others follow at the given stride in bytes. All must be in range.
func Each[T any](table []T, first *uint32, stride uintptr, count int) {
	if count > 0 {
		each(unsafe.Pointer(unsafe.SliceData(table)), unsafe.Sizeof(table[0]), first, stride, count)
	}
}

// At is Each for a list of indices.
func At[T any, I int32 | uint32](table []T, indices []I) {
	Each(table, (*uint32)(unsafe.Pointer(unsafe.SliceData(indices))), unsafe.Sizeof(I(0)), len(indices))
}
