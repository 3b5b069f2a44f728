package atomicfile

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// aclAttributes hold a file's access control list: POSIX's, and that of NFS 4.
var aclAttributes = []string{"system.posix_acl_access", "system.nfs4_acl"}

// takeACL gives a file the access control list of another, or none if that has none. It reports
// whether it could. A new file may have been given one by its folder.
func takeACL(file *os.File, of string) bool {
	const largest = 64 << 10 // XATTR_SIZE_MAX
	value := make([]byte, largest)
	for _, name := range aclAttributes {
		size, err := unix.Getxattr(of, name, value)
		switch {
		case err == nil:
			err = unix.Fsetxattr(int(file.Fd()), name, value[:size], 0)
		case errors.Is(err, unix.ENODATA):
			_ = unix.Fremovexattr(int(file.Fd()), name) // It fails if there is none.
			err = nil
		case errors.Is(err, unix.ENOTSUP):
			err = nil
		}
		if err != nil {
			return false
		}
	}
	return true
}
