package atomicfile

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// IsStream reports whether a path is a device or a pipe, which is written in place.
func IsStream(path string) bool {
	info, err := os.Stat(path)
	isDescriptor := path == "/dev/stdout" || path == "/dev/stderr" ||
		strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/")
	return err == nil && !info.IsDir() && (isDescriptor || !info.Mode().IsRegular())
}

// CheckDistinct returns an error if two paths lead to one file, which need not exist yet. A stream can take both.
func CheckDistinct(paths ...string) error {
	for k, path := range paths {
		for _, other := range paths[:k] {
			if isSameFile(path, other) && (!IsStream(path) || !IsStream(other)) {
				return fmt.Errorf("the outputs %s and %s are one file, so the first would be lost", other, path)
			}
		}
	}
	return nil
}

func isSameFile(a, b string) bool {
	if ExistAsOne(a, b) {
		return true
	}
	a, errA := follow(a)
	b, errB := follow(b)
	return errA == nil && errB == nil && filepath.Base(a) == filepath.Base(b) && ExistAsOne(filepath.Dir(a), filepath.Dir(b))
}

// ExistAsOne reports whether two paths lead to one file that is already there.
func ExistAsOne(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// follow returns the file that a path leads to, which need not exist yet. Its folder has no
// links, so it can be cleaned: before that, link/.. is not where it seems to be.
func follow(path string) (string, error) {
	const mostLinks = 255 // as in filepath.EvalSymlinks
	for range mostLinks {
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(cmp.Or(folder, "."))
		if err != nil {
			return "", err
		}
		path = filepath.Join(folder, name)
		target, err := os.Readlink(path)
		if err != nil {
			return path, nil //nolint:nilerr // It is no link.
		}
		path = target
		if !filepath.IsAbs(target) {
			path = folder + string(filepath.Separator) + target
		}
	}
	return "", errors.New("its links form a loop")
}
