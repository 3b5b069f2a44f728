package mesh

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// OBJ reads a Wavefront mesh. It names a node by the number of its first vertex, from 1.
func OBJ(r *draft.Draft, data []byte) error {
	o := newMesh(r, 1)
	lines := input.Lines{Rest: data}
	var words, more [][]byte
	for {
		var err error
		words, err = lines.Words(words, '#')
		for err == nil && len(words) > 0 && bytes.HasSuffix(words[len(words)-1], []byte{'\\'}) { // The statement goes on.
			last := words[len(words)-1]
			more, err = lines.Words(more, '#')
			words = append(input.Split(words[:len(words)-1], last[:len(last)-1]), more...)
		}
		if err != nil {
			return err
		}
		if len(words) == 0 {
			break
		}
		switch keyword := string(words[0]); keyword {
		case "v":
			err = o.addVertex(words[1:])
		case "f", "l":
			err = objElement(o, words[1:], keyword == "f")
		}
		if err != nil {
			return lines.Wrap(err)
		}
	}
	return o.close()
}

// objElement reads a face or a line. A negative index counts back from the last
// vertex so far.
func objElement(o *mesh, words [][]byte, face bool) error {
	for _, word := range words {
		if word[0] == '#' {
			break
		}
		number, _, _ := bytes.Cut(word, []byte{'/'})
		k, err := strconv.Atoi(string(number))
		if k < 0 {
			k += len(o.points) + 1
		}
		if err != nil || k < 1 || k > len(o.points) {
			return fmt.Errorf("the vertex %s is not among the %d declared so far", input.Quote(word), len(o.points))
		}
		o.corners = append(o.corners, int32(k-1))
	}
	return o.endElement(face)
}
