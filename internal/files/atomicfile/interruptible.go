package atomicfile

import (
	"bytes"
	"context"
	"io"
	"io/fs"
	"os"

	"github.com/graphrf/qgrf/internal/parallel"
)

// Interruptible returns a writer that fails once the context has ended, even while it waits for a pipe's reader.
func Interruptible(ctx context.Context, w io.Writer) io.Writer {
	mayWait := false
	if file, ok := w.(*os.File); ok {
		info, err := file.Stat()
		mayWait = err == nil && info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0
	}
	return writerFunc(func(b []byte) (int, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if !mayWait {
			return w.Write(b)
		}
		held := bytes.Clone(b) // A write that is abandoned keeps its bytes.
		return parallel.Abandon(ctx, func() (int, error) { return w.Write(held) })
	})
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(b []byte) (int, error) { return f(b) }
