//go:build unix

package atomicfile

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

func TestReadOnlyFileStays(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	tu.Must(0, os.WriteFile(path, []byte("old"), 0o444))
	tu.WantError(t, Check(path), "read-only")
	if tu.WantError(t, WriteBytes(t.Context(), path, []byte("new")), "read-only"); string(tu.Must(os.ReadFile(path))) != "old" {
		t.Error("it was replaced")
	}
}

func TestDanglingLinkIsFollowed(t *testing.T) {
	t.Chdir(t.TempDir())
	tu.Must(0, errors.Join(os.Mkdir("d", 0o777), os.Symlink("d/next", "first"), os.Symlink("../last", "d/next"), os.Symlink("loop", "loop")))
	tu.Must(0, WriteBytes(t.Context(), "first", []byte("new")))
	if string(tu.Must(os.ReadFile("last"))) != "new" || tu.Must(os.Readlink("first")) != "d/next" {
		t.Error("the link was replaced")
	}
	tu.WantError(t, WriteBytes(t.Context(), "loop", nil), "loop")
}

func TestOwnerIsKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	if tu.Must(0, os.WriteFile(path, []byte("older"), 0o666)); os.Chown(path, 1234, 5678) != nil {
		t.Skip("only root can give a file away")
	}
	check := func(want string) {
		if s, _ := tu.Must(os.Stat(path)).Sys().(*syscall.Stat_t); s.Uid != 1234 || s.Gid != 5678 || string(tu.Must(os.ReadFile(path))) != want {
			t.Errorf("after writing %q, the owner is %d:%d", want, s.Uid, s.Gid)
		}
	}
	tu.Must(0, WriteBytes(t.Context(), path, []byte("new")))
	check("new")
}

func TestHardLinkKeepsTheOldContent(t *testing.T) {
	t.Chdir(t.TempDir())
	tu.Must(0, errors.Join(os.WriteFile("f", []byte("old"), 0o640), os.Link("f", "twin"), WriteBytes(t.Context(), "f", []byte("new"))))
	for name, want := range map[string]string{"f": "new", "twin": "old"} {
		if text, mode := string(tu.Must(os.ReadFile(name))), tu.Must(os.Stat(name)).Mode(); text != want || mode != 0o640 {
			t.Errorf("%s holds %q and has the mode %v", name, text, mode)
		}
	}
}

func TestNoFileIsWrittenTwice(t *testing.T) {
	t.Chdir(t.TempDir())
	tu.Must(0, errors.Join(os.WriteFile("old", nil, 0o600), os.Link("old", "twin"), os.Symlink("new", "link"), os.Mkdir("d", 0o777)))
	for _, pair := range [][2]string{{"new", "new"}, {"new", "d/../new"}, {"link", "new"}, {"old", "twin"}, {"new", tu.Must(filepath.Abs("new"))}} {
		tu.WantError(t, Write(t.Context(), File{Path: pair[0]}, File{Path: pair[1]}), "are one file")
	}
	tu.Must(0, CheckDistinct("new", "d/new", "old", os.DevNull, os.DevNull))
}

func TestPipeWithNoReaderIsLeft(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	tu.Must(0, syscall.Mkfifo(path, 0o600))
	for _, opened := range []bool{false, true} {
		if opened { // Now it has a reader, who does not read.
			defer tu.Must(os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)).Close()
		}
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		err := WriteBytes(ctx, path, make([]byte, 4<<20))
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("the error is %v", err)
		}
	}
}
