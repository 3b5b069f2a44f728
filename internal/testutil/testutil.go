// Package testutil has what the module's tests share.
package testutil

import (
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"
)

// Must returns v, and panics if there is an error.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Near fails the test unless got is within tol of want, relative.
func Near(t testing.TB, what string, got, want, tol float64) {
	t.Helper()
	if near := math.Abs(got-want) <= tol*math.Abs(want); !near {
		t.Errorf("%s = %.15g, want %.15g within %g, relative", what, got, want, tol)
	}
}

// WantError fails the test unless err is an error that contains every part.
func WantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("got no error, want one with %q", parts)
		return
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("error %q lacks %q", err, part)
		}
	}
}

// Root returns the module's folder, which is above the test's.
func Root() string {
	dir := Must(os.Getwd())
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "LICENSE")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return dir
}

// DataDir returns QGRF_DATA. A relative one starts at the module's folder, where
// go test is typed.
func DataDir() string {
	dir := os.Getenv("QGRF_DATA")
	if dir != "" && !filepath.IsAbs(dir) {
		dir = filepath.Join(Root(), dir)
	}
	return dir
}

// Data returns the folder of public data, or skips the test.
func Data(t testing.TB) string {
	t.Helper()
	dir := DataDir()
	if _, err := os.Stat(filepath.Join(dir, "meshes")); dir == "" || err != nil {
		t.Skip("needs the public data: run `qgrf data fetch --data DIR`, and set QGRF_DATA=DIR")
	}
	return dir
}

// Second returns the error of a call that also returns a value.
func Second[T any](_ T, err error) error { return err }

// FromRoot finds a file that was named from the module's folder, since go test
// runs in the package's. Any other name comes back as it is.
func FromRoot(name string) string {
	if info, err := os.Stat(filepath.Join(Root(), name)); err == nil && !info.IsDir() && !filepath.IsAbs(name) {
		return filepath.Join(Root(), name)
	}
	return name
}

// Repeats returns how many cases a test tries: the usual number, or the thorough
// one if QGRF_THOROUGH is set.
func Repeats(usual, thorough int) int {
	if os.Getenv("QGRF_THOROUGH") != "" {
		return thorough
	}
	return usual
}

// Some returns every n-th of a test's cases, from the given one on, or all of them if QGRF_THOROUGH is set.
func Some[T any](cases []T, first, n int) (some []T) {
	for k, c := range cases {
		if k%n == first%n || Repeats(0, 1) == 1 {
			some = append(some, c)
		}
	}
	return some
}

// CollectSeldom lets the heap of a package's tests grow elevenfold between collections. They make
// much garbage and keep next to nothing.
func CollectSeldom() {
	debug.SetGCPercent(1000)
	debug.SetMemoryLimit(2 << 30) // On busy cores a collection lags, and at that pace the heap could then fill the machine.
}
