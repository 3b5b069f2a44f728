package atomicfile

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

func TestFailureLeavesEveryFile(t *testing.T) {
	for name, fail := range map[string]func(context.CancelFunc) error{
		"disk is full": func(context.CancelFunc) error { return errors.New("disk is full") },
		"canceled":     func(cancel context.CancelFunc) error { cancel(); return nil },
	} {
		dir := t.TempDir()
		ctx, cancel := context.WithCancel(t.Context())
		first, second := filepath.Join(dir, "first"), filepath.Join(dir, "second")
		tu.Must(0, WriteBytes(ctx, first, []byte("old")))
		write := func(w io.Writer) error { return tu.Second(w.Write(make([]byte, 3<<20))) }
		tu.WantError(t, Write(ctx, File{first, write}, File{second, func(w io.Writer) error { return errors.Join(write(w), fail(cancel)) }}), name)
		if files := tu.Must(os.ReadDir(dir)); len(files) != 1 || string(tu.Must(os.ReadFile(first))) != "old" {
			t.Errorf("%s leaves %v", name, files)
		}
	}
}

func TestKeepsLinksAndModes(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has neither")
	}
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "link")
	tu.Must(0, errors.Join(os.WriteFile(target, nil, 0o600), os.Symlink(target, link), WriteBytes(t.Context(), link, []byte("new"))))
	if string(tu.Must(os.ReadFile(target))) != "new" || tu.Must(os.Stat(target)).Mode().Perm() != 0o600 {
		t.Error("the link was replaced, or the mode lost")
	}
	tu.WantError(t, Check(filepath.Dir(target)), "folder")
	tu.WantError(t, Check(filepath.Join(target, "below")), "below")
}
