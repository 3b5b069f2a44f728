package rows

import "context"

// Writer is one thread's way to write rows: Begin, Add some entries, End. A zero
// Writer belongs to no matrix, and holds only its last row.
type Writer struct {
	Tally
	Stop Stop

	merger      merger
	out         *output
	room        Entries // the chunk that is being filled
	chunk, used uint32
	_           [64]byte // Threads must not share a cache line.
}

// Stop is closed when the rows are no longer wanted. A nil Stop never is.
type Stop <-chan struct{}

// Err returns context.Canceled once the rows are no longer wanted. A row can take
// seconds, so its loops ask.
func (s Stop) Err() error {
	select {
	case <-s:
		return context.Canceled
	default:
		return nil
	}
}

// Begin starts a row of at most the given number of different nodes.
func (w *Writer) Begin(most int) {
	if int(w.used)+most >= len(w.room.Node) {
		w.makeRoom(most + 1)
	}
	w.merger.begin(&w.room, w.used, most)
}

func (w *Writer) makeRoom(size int) {
	w.used = 0
	if w.out == nil {
		w.room.Resize(size)
	} else {
		w.room, w.chunk = w.out.newChunk(size)
	}
}

// Seed is a quick Add of the row's first entry.
func (w *Writer) Seed(node int32, value float64) {
	m := &w.merger
	m.table[hash(node)&m.mask] = m.base
	w.room.Node[m.start], w.room.Value[m.start], m.used = node, value, 1
}

// Add adds scale times the entries lo to hi−1 of src.
func (w *Writer) Add(src *Entries, lo, hi uint32, scale float64) {
	w.merger.add(src, lo, hi, scale)
}

// Copy is a quick Add of a whole row, whose nodes all differ.
func (w *Writer) Copy(src *Entries) {
	copy(w.room.Node[w.used:], src.Node)
	w.merger.used = uint32(copy(w.room.Value[w.used:], src.Value))
}

// Row returns the row so far, in order of first appearance. It lasts until Begin.
func (w *Writer) Row() Entries {
	lo, hi := w.merger.start, w.merger.start+w.merger.used
	return Entries{w.room.Node[lo:hi], w.room.Value[lo:hi]}
}

// DropZeros removes them from the row. Nothing may be added after it.
func (w *Writer) DropZeros() {
	row := w.Row()
	w.merger.used = 0
	for k, value := range row.Value {
		if value != 0 {
			row.Node[w.merger.used], row.Value[w.merger.used] = row.Node[k], value
			w.merger.used++
		}
	}
}

// End makes the row the i-th of the matrix.
func (w *Writer) End(i int) {
	if w.out != nil {
		w.used += w.merger.used
		w.out.spans[i-w.out.firstRow] = span{w.chunk, w.merger.start, w.used}
	}
}

// Merge makes src, whose nodes are below cols, the row and returns it.
func (w *Writer) Merge(src *Entries, cols int) Entries {
	w.Begin(min(len(src.Node), cols))
	w.Add(src, 0, uint32(len(src.Node)), 1)
	return w.Row()
}
