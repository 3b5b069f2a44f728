package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// systemTotal is the least of the RAM and the limits of the process's control
// groups, which is how containers and batch schedulers ration memory. Clusters also
// use ulimit.
func systemTotal() float64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return assumed
	}
	const sizeField, dataField = 0, 5 // of /proc/self/statm
	ram := float64(info.Totalram) * float64(info.Unit)
	return min(ram, groupLimit(os.DirFS("/")), underLimit(unix.RLIMIT_AS, sizeField), underLimit(unix.RLIMIT_DATA, dataField))
}

// groupLimit returns the least limit on the process's control groups and on those above them.
// Version 1 has a tree for each set of controllers, which is mounted under their joined names.
func groupLimit(system fs.FS) float64 {
	least := math.Inf(1)
	groups, _ := fs.ReadFile(system, "proc/self/cgroup") // No file means no limit.
	for line := range strings.Lines(string(groups)) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(line, ":")
		// Above memory.high a process is not killed, but is slowed almost to a halt.
		trees := []string{""}
		files := []string{"memory.max", "memory.high"}
		if controllers != "" {
			trees = []string{controllers, "memory"}
			files = []string{"memory.limit_in_bytes"}
		}
		if controllers != "" && !slices.Contains(strings.Split(controllers, ","), "memory") {
			continue
		}
		for _, tree := range trees {
			root := path.Join("sys/fs/cgroup", tree)
			for dir := path.Join(root, group); strings.HasPrefix(dir, root); dir = path.Dir(dir) {
				least = min(least, leastIn(system, dir, files))
			}
		}
	}
	return least
}

// leastIn returns the least number in some files. One that is missing, or says "max", sets no limit.
func leastIn(system fs.FS, dir string, files []string) float64 {
	least := math.Inf(1)
	for _, file := range files {
		text, _ := fs.ReadFile(system, path.Join(dir, file))
		if limit, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64); err == nil {
			least = min(least, limit)
		}
	}
	return least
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
