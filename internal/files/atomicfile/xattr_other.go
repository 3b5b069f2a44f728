//go:build !linux

package atomicfile

import "os"

// takeAttributes does nothing. Extended attributes are not kept on these systems.
func takeAttributes(*os.File, string) bool { return true }
