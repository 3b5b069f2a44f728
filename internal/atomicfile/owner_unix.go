//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// takeOwner gives a file the owner and group of another, and reports whether it has them.
func takeOwner(file *os.File, of fs.FileInfo) bool {
	want, known := of.Sys().(*syscall.Stat_t)
	if !known || file.Chown(int(want.Uid), int(want.Gid)) == nil {
		return true
	}
	info, err := file.Stat() // Some file systems have one owner for all, and refuse any change.
	if err != nil {
		return false
	}
	has, _ := info.Sys().(*syscall.Stat_t)
	return has != nil && has.Uid == want.Uid && has.Gid == want.Gid
}

// hasOtherNames reports whether a file has hard links, which a rename would leave with the old content.
func hasOtherNames(info fs.FileInfo) bool {
	stat, known := info.Sys().(*syscall.Stat_t)
	return known && stat.Nlink > 1
}
