// Package atomicfile writes files whole or not at all. google/renameio does the
// same, but not on Windows, and for one file at a time.
package atomicfile

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/graphrf/qgrf/internal/parallel"
)

// File is a path and what to write there. Write may leave errors of its writer
// unchecked, since they are reported afterwards.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// WriteBytes is Write for one file whose content is at hand.
func WriteBytes(ctx context.Context, path string, data []byte) error {
	return Write(ctx, File{path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}})
}

// Write fills a temporary file beside each path, and only when all are on disk
// renames them, in order. An error or the end of ctx before then leaves every
// earlier file as it was. A kill can leave a hidden .tmp file too, except on
// most of Linux's file systems.
//
// A file keeps its mode, owner, group, extended attributes and hard links, and a symbolic link is
// followed. Where a rename would lose one of those or is not allowed, as for a file that is
// mounted on its own, the whole temporary file is copied over it, which is not atomic.
func Write(ctx context.Context, files ...File) error {
	var paths []string
	for _, file := range files {
		paths = append(paths, file.Path)
	}
	if err := CheckDistinct(paths...); err != nil {
		return err
	}
	var staged []*pending
	defer func() {
		for _, p := range staged {
			p.discard()
		}
	}()
	for _, file := range files {
		p, err := create(ctx, file.Path)
		if err == nil {
			staged = append(staged, p)
			err = p.fill(ctx, file.Write)
		}
		if err != nil {
			return describe(file.Path, err)
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, p := range staged {
		if err := p.close(); err != nil {
			return describe(p.target, err)
		}
	}
	for _, p := range staged {
		if p.target == "" {
			continue
		}
		if err := p.commit(); err != nil {
			return describe(p.target, err)
		}
	}
	return nil
}

// Check returns the error that Write would meet in creating the file, so that
// long work need not be lost to it.
func Check(path string) error {
	if IsStream(path) {
		return nil
	}
	p, err := create(context.Background(), path)
	if err != nil {
		return describe(path, err)
	}
	p.discard()
	return nil
}

// describe names the user's file, not the temporary one.
func describe(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && strings.HasSuffix(pathErr.Path, ".tmp") {
		err = pathErr.Err
	}
	return fmt.Errorf("writing %s: %w", path, err)
}

type pending struct {
	file    *os.File
	target  string      // empty for a device or a pipe, which is written in place
	earlier fs.FileInfo // of the target, or nil if it is new
	unnamed bool
	copied  bool // into the target, since a new file could not stand in for it
}

func create(ctx context.Context, path string) (*pending, error) {
	if IsStream(path) { // A pipe does not open until it has a reader.
		file, err := parallel.Abandon(ctx, func() (*os.File, error) { return os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0) })
		return &pending{file: file}, err
	}
	earlier, err := os.Stat(path)
	if err == nil {
		if err := checkWritable(path, earlier); err != nil {
			return nil, err
		}
	}
	p := &pending{earlier: earlier}
	if p.target, err = follow(path); err != nil {
		return nil, err
	}
	if err = p.open(filepath.Dir(p.target)); isBarred(err) && earlier != nil {
		p.copied = true
		err = p.open(os.TempDir())
	}
	if err != nil || earlier == nil {
		return p, err
	}
	p.copied = p.copied || hasOtherNames(earlier) || !takeOwner(p.file, earlier)
	_ = p.file.Chmod(earlier.Mode()) // Some file systems have no modes.
	p.copied = p.copied || !takeAttributes(p.file, p.target)
	if p.copied {
		_ = p.file.Chmod(0o600) // It is only a store, which no one else may read.
	}
	return p, nil
}

// isBarred reports whether a file's folder or mount forbids a change, though the file itself may be written.
func isBarred(err error) bool {
	return errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) || errors.Is(err, syscall.EBUSY) || errors.Is(err, syscall.EXDEV)
}

// open makes the temporary file.
func (p *pending) open(folder string) (err error) {
	name := filepath.Join(folder, ".qgrf-"+rand.Text()+".tmp")
	p.file = openUnnamed(folder, name)
	p.unnamed = p.file != nil
	if !p.unnamed {
		p.file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	}
	return err
}

// checkWritable stands in for the check that a rename does not make.
func checkWritable(path string, info fs.FileInfo) error {
	if info.IsDir() {
		return errors.New("it is a folder")
	}
	if info.Mode().Perm()&0o222 == 0 {
		return errors.New("it is read-only")
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return file.Close()
}

func (p *pending) commit() error {
	if p.earlier != nil && p.earlier.Mode()&(fs.ModeSetuid|fs.ModeSetgid) != 0 {
		defer os.Chmod(p.target, p.earlier.Mode()) //nolint:errcheck // Writing clears those bits, and only the owner can set them again.
	}
	if !p.copied {
		if err := os.Rename(p.file.Name(), p.target); !isBarred(err) || p.earlier == nil {
			return err
		}
	}
	from, err := os.Open(p.file.Name())
	if err != nil {
		return err
	}
	defer from.Close()
	to, err := os.OpenFile(p.target, os.O_WRONLY|os.O_TRUNC, 0)
	if err != nil {
		return err
	}
	_, err = io.Copy(to, from)
	return errors.Join(err, to.Sync(), to.Close())
}

func (p *pending) fill(ctx context.Context, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(Interruptible(ctx, p.file), 1<<20)
	if err := write(w); err != nil {
		return err
	}
	if err := w.Flush(); err != nil || p.target == "" {
		return err
	}
	return p.file.Sync()
}

func (p *pending) close() error {
	if p.unnamed {
		if err := link(p.file); err != nil {
			return err
		}
	}
	return p.file.Close()
}

// discard does nothing after a rename. After a failure it has nothing to add.
func (p *pending) discard() {
	_ = p.file.Close()
	if p.target != "" {
		_ = os.Remove(p.file.Name())
	}
}
