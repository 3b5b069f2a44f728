//go:build !linux

package atomicfile

import "os"

// takeACL does nothing. Go offers no way to read an access control list on these systems.
func takeACL(*os.File, string) bool { return true }
