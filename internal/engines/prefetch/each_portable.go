//go:build !amd64 || purego

package prefetch

import "unsafe"

// each loads a byte of every element, in a loop short enough to overlap some of
// the misses. The result and the directive keep the loads from being dropped.
//
//go:noinline
func each(table unsafe.Pointer, size uintptr, first *uint32, stride uintptr, count int) (sum byte) {
	for k := range uintptr(count) {
		i := *(*uint32)(unsafe.Add(unsafe.Pointer(first), k*stride))
		sum += *(*byte)(unsafe.Add(table, uintptr(i)*size))
	}
	return sum
}
