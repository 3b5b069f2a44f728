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

	"github.com/graphrf/qgrf/internal/parallel"
)

// File is a path and what to write there. Write may leave errors of its writer
// unchecked, since they are reported afterwards.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// Bytes returns a file whose content is at hand.
func Bytes(path string, data []byte) File {
	return File{path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}}
}

// WriteBytes is Write for one such file.
func WriteBytes(ctx context.Context, path string, data []byte) error {
	return Write(ctx, Bytes(path, data))
}

// Write fills a temporary file beside each path, and only when all are on disk
// renames them, in order. An error or the end of ctx before then leaves every
// earlier file as it was. A kill can leave a hidden .tmp file too.
//
// A symbolic link is followed. A file keeps its mode, and where that is allowed its owner, group and extended
// attributes. One that cannot keep its group or its access control list is left to its owner alone.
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
		if err := p.file.Close(); err != nil {
			return describe(p.target, err)
		}
	}
	for _, p := range staged {
		if p.target == "" {
			continue
		}
		if err := os.Rename(p.file.Name(), p.target); err != nil {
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
	file   *os.File
	target string // empty for a device or a pipe, which is written in place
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
	p := new(pending)
	if p.target, err = follow(path); err != nil {
		return nil, err
	}
	mode := fs.FileMode(0o666)
	if earlier != nil {
		mode = 0o600 // until it has the earlier file's rights
	}
	name := filepath.Join(filepath.Dir(p.target), ".qgrf-"+rand.Text()+".tmp")
	if p.file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode); err != nil {
		return nil, err
	}
	if earlier != nil && takeOwner(p.file, earlier) && takeAttributes(p.file, p.target) {
		_ = p.file.Chmod(earlier.Mode().Perm()) // Some file systems have no modes.
	}
	return p, nil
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

// discard does nothing after a rename. After a failure it has nothing to add.
func (p *pending) discard() {
	_ = p.file.Close()
	if p.target != "" {
		_ = os.Remove(p.file.Name())
	}
}
