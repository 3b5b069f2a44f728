// Package graph6 reads nauty's graph6 and sparse6, which have one graph on each line. The layouts are those of
// formats.txt in nauty's distribution.
package graph6

import (
	"bytes"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/graphrf/qgrf/internal/algebra/store"
)

// The names of the two formats.
const (
	Dense  = "graph6"
	Sparse = "sparse6"
)

// Each character has six bits, added to the code of a question mark.
const bitsPerChar, firstChar, lastChar = 6, '?', '~'

// Trim returns the text of the graph on a line, without a header or blanks.
func Trim(line []byte) []byte {
	line = bytes.TrimPrefix(bytes.TrimSpace(line), []byte("\uFEFF"))
	return bytes.TrimPrefix(bytes.TrimPrefix(line, []byte(">>graph6<<")), []byte(">>sparse6<<"))
}

// FormatOf returns that of a trimmed line.
func FormatOf(text []byte) string {
	if bytes.HasPrefix(text, []byte(":")) {
		return Sparse
	}
	return Dense
}

// Window is how much of a file Is looks at.
const Window = 8 << 10

// Is reports whether a file is in either format, by the extension of its name or its start. A damaged line does not hide that.
func Is(extension string, start []byte) bool {
	start = start[:min(len(start), Window)]
	switch {
	case slices.Contains([]string{"g6", "s6", Dense, Sparse}, extension):
		return true
	case bytes.HasPrefix(start, []byte(">>digraph6<<")), isOtherKind(start):
		return true
	case bytes.HasPrefix(start, []byte(">>graph6<<")), bytes.HasPrefix(start, []byte(">>sparse6<<")):
		return true
	case len(start) == Window && !bytes.ContainsRune(start, '\n'):
		return checkChars(bytes.TrimPrefix(start, []byte(":"))) == nil
	}
	lead := 0 // of the lines that are graphs over those that are not
	for line := range bytes.Lines(start) {
		if text := Trim(line); len(text) > 0 && Valid(text) {
			lead++
		} else if len(text) > 0 {
			lead--
		}
	}
	return lead > 0
}

// isOtherKind reports whether a text is digraph6 or incremental sparse6, so that it can be refused by name.
func isOtherKind(start []byte) bool {
	marked := false
	for line := range bytes.FieldsSeq(start) {
		marked = marked || line[0] == '&' || line[0] == ';'
		if len(line) < 2 || checkChars(bytes.TrimLeft(line, "&;:")) != nil {
			return false
		}
	}
	return marked && !bytes.ContainsAny(start, " \t")
}

// Valid reports whether a trimmed line has the form of a graph.
func Valid(text []byte) bool {
	_, _, err := split(text)
	return err == nil
}

// Decode lists the edges of a trimmed line, and returns the number of nodes.
func Decode(b *store.Builder, text []byte) (nodes int, err error) {
	nodes, body, err := split(text)
	if err != nil {
		return 0, err
	}
	if FormatOf(text) == Sparse {
		return nodes, decodeSparse(b, nodes, body)
	}
	edges := 0
	for _, c := range body {
		edges += bits.OnesCount8(c - firstChar)
	}
	if err := store.CheckSize(float64(nodes), float64(edges)); err != nil {
		return 0, err
	}
	b.Reserve(edges)
	r := bitReader{text: body}
	for j := 1; j < nodes; j++ {
		for i := range j {
			if r.next(1) == 1 {
				b.Add(int32(i), int32(j), 1)
			}
		}
	}
	return nodes, nil
}

// decodeSparse reads pairs of a bit, which moves to the next node, and a number. That is a later node to move
// to, or else a neighbour. Padding moves past the last node, or is too short for a pair.
func decodeSparse(b *store.Builder, nodes int, body []byte) error {
	width := bits.Len(uint(max(nodes-1, 0)))
	pairs := len(body) * bitsPerChar / (1 + width)
	if err := store.CheckSize(float64(nodes), float64(pairs)); err != nil {
		return err
	}
	r := bitReader{text: body}
	node := int64(0)
	for range pairs {
		node += r.next(1)
		other := r.next(width)
		if other > node {
			node = other
		} else if node < int64(nodes) {
			b.Add(int32(other), int32(node), 1)
		}
	}
	return nil
}

var errShort = errors.New("the line ends before its number of nodes does")

// split returns the number of nodes of a trimmed line, and the characters after it.
func split(text []byte) (nodes int, body []byte, err error) {
	switch {
	case bytes.HasPrefix(text, []byte("&")), bytes.HasPrefix(text, []byte(">>digraph6<<")):
		return 0, nil, errors.New("this is digraph6, and graphs must be undirected; nauty's underlyingg converts it")
	case bytes.HasPrefix(text, []byte(";")):
		return 0, nil, errors.New("this is incremental sparse6; nauty's copyg -s converts it")
	}
	body, sparse := bytes.CutPrefix(text, []byte(":"))
	if err := checkChars(body); err != nil {
		return 0, nil, err
	}
	chars := 1
	for _, longer := range []int{3, 6} { // Each tilde announces a longer number.
		if len(body) == 0 || body[0] != lastChar {
			break
		}
		body, chars = body[1:], longer
	}
	if len(body) < chars {
		return 0, nil, errShort
	}
	count := (&bitReader{text: body}).next(chars * bitsPerChar)
	if count > store.MaxNodes {
		return 0, nil, store.CheckSize(float64(count), 0)
	}
	body = body[chars:]
	if !sparse {
		err = checkTriangle(count, body)
	}
	return int(count), body, err
}

func checkChars(text []byte) error {
	if at := slices.IndexFunc(text, func(c byte) bool { return c < firstChar || c > lastChar }); at >= 0 {
		return fmt.Errorf("the character %q is not one of graph6 or sparse6", text[at:at+1])
	}
	return nil
}

// checkTriangle returns an error unless there is a bit for each pair of nodes, and then only zeros to fill a character.
func checkTriangle(nodes int64, body []byte) error {
	pairs := nodes * (nodes - 1) / 2
	chars := (pairs + bitsPerChar - 1) / bitsPerChar
	if int64(len(body)) != chars {
		return fmt.Errorf("graph6 of %d nodes has %d characters after that number, and this line has %d", nodes, chars, len(body))
	}
	if padding := chars*bitsPerChar - pairs; padding > 0 && (body[chars-1]-firstChar)&(1<<padding-1) != 0 {
		return errors.New("the last character has bits for edges that graph6 of this size cannot have")
	}
	return nil
}

// bitReader reads numbers, with the highest bit first.
type bitReader struct {
	text []byte
	held int64 // the last bits that were taken from the text
	left int   // of those, how many are still to be read
}

func (r *bitReader) next(width int) int64 {
	for r.left < width {
		r.held = r.held<<bitsPerChar | int64(r.text[0]-firstChar)
		r.text = r.text[1:]
		r.left += bitsPerChar
	}
	r.left -= width
	return r.held >> r.left & (1<<width - 1)
}
