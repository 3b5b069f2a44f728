// Package atomicfile writes files whole or not at all. google/renameio does the
// same, but not on Windows, and for one file at a time.
package atomicfile

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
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
// A file keeps its mode, owner, group and ACL, and a link is followed. Another user's file can
// only keep its owner if the whole temporary one is copied over it, which is not atomic.
func Write(ctx context.Context, files ...File) error {
	var staged []*pending
	defer func() {
		for _, p := range staged {
			p.discard()
		}
	}()
	for _, file := range files {
		p, err := create(file.Path)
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
	if info, err := os.Stat(path); err == nil && isStream(path, info) {
		return nil
	}
	p, err := create(path)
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
	target  string // empty for a device or a pipe, which is written in place
	unnamed bool
	copied  bool // into the target, since a new file could not have its owner or its ACL
}

func isStream(path string, info fs.FileInfo) bool {
	return !info.Mode().IsRegular() && !info.IsDir() || path == "/dev/stdout" || path == "/dev/stderr" ||
		strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/")
}

func create(path string) (*pending, error) {
	info, err := os.Stat(path)
	switch exists := err == nil; {
	case exists && info.IsDir():
		return nil, errors.New("it is a folder")
	case exists && isStream(path, info):
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		return &pending{file: file}, err
	case exists:
		if err := checkWritable(path, info); err != nil {
			return nil, err
		}
	}
	if path, err = follow(path); err != nil {
		return nil, err
	}
	name := filepath.Join(filepath.Dir(path), ".qgrf-"+rand.Text()+".tmp")
	p := &pending{file: openUnnamed(filepath.Dir(path), name), target: path, unnamed: true}
	if p.file == nil {
		p.unnamed = false
		if p.file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
			return nil, err
		}
	}
	if info != nil {
		p.copied = !takeOwner(p.file, info)
		_ = p.file.Chmod(info.Mode().Perm()) // Some file systems have no modes.
		p.copied = !takeACL(p.file, path) || p.copied
		if p.copied {
			_ = p.file.Chmod(0o600) // It is only a store, which no one else may read.
		}
	}
	return p, nil
}

// checkWritable stands in for the check that a rename does not make.
func checkWritable(path string, info fs.FileInfo) error {
	if info.Mode().Perm()&0o222 == 0 {
		return errors.New("it is read-only")
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return file.Close()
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

func (p *pending) commit() error {
	if !p.copied {
		return os.Rename(p.file.Name(), p.target)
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

// Interruptible returns a writer that fails once the context has ended.
func Interruptible(ctx context.Context, w io.Writer) io.Writer { return interruptible{ctx.Err, w} }

type interruptible struct {
	stopped func() error
	w       io.Writer
}

func (i interruptible) Write(b []byte) (int, error) {
	if err := i.stopped(); err != nil {
		return 0, err
	}
	return i.w.Write(b)
}
