package atomicfile

import (
	"bytes"
	"errors"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

const (
	largestAttribute = 64 << 10 // XATTR_SIZE_MAX, and XATTR_LIST_MAX too
	posixACL         = "system.posix_acl_access"
)

// takeAttributes gives a file the extended attributes of another, among them its access control list.
// It reports whether it could.
func takeAttributes(file *os.File, of string) bool {
	fd := int(file.Fd())
	_ = unix.Fremovexattr(fd, posixACL) // A new file may have been given one by its folder. If not, this fails.
	list := make([]byte, largestAttribute)
	size, err := unix.Listxattr(of, list)
	if err != nil {
		return errors.Is(err, unix.ENOTSUP)
	}
	wanted, held := make([]byte, largestAttribute), make([]byte, largestAttribute)
	for name := range strings.FieldsFuncSeq(string(list[:size]), func(r rune) bool { return r == 0 }) {
		size, err := unix.Getxattr(of, name, wanted)
		if err != nil {
			return false
		}
		// A security label is often right already, and may not be set.
		if heldSize, err := unix.Fgetxattr(fd, name, held); err == nil && bytes.Equal(held[:heldSize], wanted[:size]) {
			continue
		}
		if unix.Fsetxattr(fd, name, wanted[:size], 0) != nil {
			return false
		}
	}
	return true
}
