// Package memory refuses work that cannot fit in memory, and allocates the
// large arrays of work that can.
package memory

import (
	"fmt"
	"math"
	"runtime"
	"runtime/metrics"
	"sync"
	"unsafe"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// Total returns the bytes of memory that this process may use: the least of the RAM, and the limits of its
// control group and on its addresses.
var Total = sync.OnceValue(func() float64 {
	least := min(addressLimit(), math.MaxInt)
	for _, provider := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if limit, err := provider(); err == nil { // An error means that there is no such limit.
			least = min(least, float64(limit))
		}
	}
	return least
})

// Negligible is the most bytes that always pass Check. Looking at the heap would cost more than allocating them.
const Negligible = 1 << 20

// Check returns an error if the given bytes, with those that are held already, exceed three quarters
// of the memory. The rest is left to the collector and the system.
func Check(bytes float64, what string) error {
	limit := 0.75 * Total()
	if bytes <= Negligible || bytes+held() <= limit {
		return nil
	}
	runtime.GC() // What is held may be garbage.
	if bytes+held() <= limit {
		return nil
	}
	return fmt.Errorf("%s would need about %s beside the %s in use, and the limit is %s (three quarters of the memory)",
		what, Format(bytes), Format(held()), Format(limit))
}

// held returns the bytes of the heap's objects, live or not yet collected.
func held() float64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64())
}

// Format spells a size in decimal units.
func Format(bytes float64) string {
	for _, unit := range []string{"B", "kB", "MB", "GB", "TB"} {
		if bytes < 999.5 {
			return fmt.Sprintf("%.3g %s", bytes, unit)
		}
		bytes /= 1000
	}
	return fmt.Sprintf("%.3g PB", bytes)
}

// Make is make([]T, n) on huge pages where the system offers them. Random
// access to a large array otherwise misses the TLB as often as the cache.
func Make[T any](n int) []T {
	s := make([]T, n)
	var element T
	if size := n * int(unsafe.Sizeof(element)); size >= hugePage {
		adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
	}
	return s
}

// hugePage is the usual size of one.
const hugePage = 2 << 20

// MakePair returns two slices of length n that lie together from the start of a huge page.
// Of an array of a few megabytes from Make, half would lie on small pages at its ends.
func MakePair(n int) ([]float64, []int32) {
	const perPage = hugePage / 8
	all := Make[float64](n + (n+1)/2 + perPage)
	skip := -uintptr(unsafe.Pointer(&all[0])) % hugePage / 8
	all = all[skip:]
	return all[:n:n], unsafe.Slice((*int32)(unsafe.Pointer(&all[n])), n)
}

// Grow returns s with length n. It keeps the first len(s) elements, and
// promises nothing of the others.
func Grow[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	grown := Make[T](max(n, cap(s)+cap(s)/2))
	copy(grown, s)
	return grown[:n]
}
