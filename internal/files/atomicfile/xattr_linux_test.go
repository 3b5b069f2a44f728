package atomicfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

// TestACLIsKept has an ACL that lets one more user write, and the group do nothing. The mode
// then shows the mask, so a new file with only that mode would let the group write.
func TestACLIsKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	tu.Must(0, os.WriteFile(path, []byte("old"), 0o600))
	const version, noID = 2, 1<<32 - 1
	acl := binary.LittleEndian.AppendUint32(nil, version)
	acl = tu.Must(binary.Append(acl, binary.LittleEndian, []struct {
		Tag, Permissions uint16
		ID               uint32
	}{{0x01, 6, noID}, {0x02, 6, 12345}, {0x04, 0, noID}, {0x10, 6, noID}, {0x20, 0, noID}}))
	if err := unix.Setxattr(path, posixACL, acl, 0); err != nil {
		t.Skip("the file system has no ACLs:", err)
	}
	tu.Must(0, WriteBytes(t.Context(), path, []byte("new")))
	got := make([]byte, 2*len(acl))
	size, err := unix.Getxattr(path, posixACL, got)
	if err != nil || !bytes.Equal(got[:size], acl) || string(tu.Must(os.ReadFile(path))) != "new" {
		t.Errorf("the ACL is %x, with the error %v; want %x", got, err, acl)
	}
}

func TestParentOfALink(t *testing.T) {
	t.Chdir(t.TempDir())
	tu.Must(0, errors.Join(os.MkdirAll("far/deep", 0o777), os.Mkdir("far/only", 0o777), os.Symlink("far/deep", "link")))
	for path, want := range map[string]string{"link/../x": "far/x", "link/../only/y": "far/only/y"} {
		tu.Must(0, WriteBytes(t.Context(), path, []byte("new")))
		if _, err := os.Stat(want); err != nil {
			t.Errorf("%s is not written to %s", path, want)
		}
	}
}

func TestUsersAttributeIsKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	tu.Must(0, os.WriteFile(path, []byte("old"), 0o600))
	if err := unix.Setxattr(path, "user.origin", []byte("lab"), 0); err != nil {
		t.Skip("the file system has no extended attributes:", err)
	}
	tu.Must(0, WriteBytes(t.Context(), path, []byte("new")))
	got := make([]byte, 8)
	if size, err := unix.Getxattr(path, "user.origin", got); err != nil || string(got[:size]) != "lab" {
		t.Errorf("the attribute is %q, with the error %v", got, err)
	}
}
