//go:build amd64 && !purego

package prefetch

import "unsafe"

//go:noescape
func each(table unsafe.Pointer, size uintptr, first *uint32, stride uintptr, count int)
