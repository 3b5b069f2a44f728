package npz

import (
	"bufio"
	"errors"
	"fmt"
	"io"
)

// EachMatrix reads a .npy file of the shape n × n or T × n × n, and calls visit for each
// matrix. It holds one at a time.
func EachMatrix(r io.Reader, n int, visit func(Array) error) error {
	buffered := bufio.NewReaderSize(r, 1<<17)
	start, err := buffered.Peek(1 << 17)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	array, err := parseHeader(start)
	if err != nil {
		return err
	}
	_, _ = buffered.Discard(len(start) - len(array.data)) // These bytes are in the buffer.
	count, rank := 1, len(array.Shape)
	if rank < 2 || rank > 3 || array.Shape[rank-1] != n || array.Shape[rank-2] != n {
		return fmt.Errorf("its shape is %v, and must be %d × %[2]d or T × %[2]d × %[2]d, for a graph of %[2]d nodes", array.Shape, n)
	} else if rank == 3 {
		count, array.Shape = array.Shape[0], array.Shape[1:]
	}
	if array.kind == 'S' || array.kind == 'U' {
		return errors.New("it holds text")
	} else if array.fortran && count > 1 {
		return errors.New("it is in Fortran's order, which interleaves the samples; save numpy.ascontiguousarray of it")
	}
	array.data = make([]byte, int(array.bytes(array.Shape)))
	for k := range count {
		if _, err := io.ReadFull(buffered, array.data); err != nil {
			return fmt.Errorf("it is truncated or damaged in matrix %d of %d: %w", k+1, count, err)
		}
		if err := visit(array); err != nil {
			return err
		}
	}
	if _, err := buffered.ReadByte(); err == nil {
		return errors.New("more data follows the array; save the samples as one array, or each in a file")
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}
