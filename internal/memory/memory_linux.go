package memory

import (
	"math"
	"os"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// addressLimit returns the heap that ulimit leaves room for, which is how some clusters ration memory.
func addressLimit() float64 {
	const sizeField, dataField = 0, 5 // of /proc/self/statm
	return min(underLimit(unix.RLIMIT_AS, sizeField), underLimit(unix.RLIMIT_DATA, dataField))
}

// underLimit returns how much heap a limit on addresses leaves room for. The field of
// /proc/self/statm has the pages that count against it. Go reserves over a gigabyte at
// its start, and never gives back the addresses of what it frees, so only part of the rest is safe.
func underLimit(resource, field int) float64 {
	var limit unix.Rlimit
	if unix.Getrlimit(resource, &limit) != nil {
		return math.Inf(1)
	}
	used := 0.0
	text, _ := os.ReadFile("/proc/self/statm") // With no file, nothing is known to be used.
	if fields := strings.Fields(string(text)); field < len(fields) {
		used, _ = strconv.ParseFloat(fields[field], 64)
	}
	// The heap grows by whole arenas, and each thread that is still to start may take a stack from C.
	const arena, stack, safeShare, least = 64 << 20, 8 << 20, 0.6, 16 << 20
	used = used*float64(os.Getpagesize()) + arena + stack*float64(runtime.GOMAXPROCS(0))
	return max(safeShare*(float64(limit.Cur)-used), least)
}

func adviseHuge(b []byte) {
	_ = unix.Madvise(b, unix.MADV_HUGEPAGE) // A refusal costs only speed.
}
