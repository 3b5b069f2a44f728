//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// takeOwner gives a file the owner and group of another, or else the group alone, and reports whether it has the group.
func takeOwner(file *os.File, of fs.FileInfo) bool {
	want, known := of.Sys().(*syscall.Stat_t)
	return !known || file.Chown(int(want.Uid), int(want.Gid)) == nil || file.Chown(-1, int(want.Gid)) == nil
}
