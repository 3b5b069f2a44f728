package mesh

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// offKeyword may run into the counts, as it does in the ModelNet collection.
var offKeyword = draft.Lazy(`\A(?:ST)?C?N?(4?n?)OFF`)

// OFF reads Geomview's Object File Format. Colours and normals after a vertex or a face are ignored.
func OFF(r *draft.Draft, data []byte) error {
	o := newMesh(r, 0)
	lines := input.Lines{Rest: data}
	words, err := lines.Words(nil, '#')
	if err != nil || len(words) == 0 {
		return cmp.Or(err, draft.ErrEmpty)
	}
	if m := offKeyword().FindSubmatch(words[0]); m != nil { // It may be left out.
		if len(m[1]) > 0 || len(words) > 1 && string(words[1]) == "BINARY" {
			return draft.Foreign("a binary OFF mesh, or one that states its dimension", "save it as plain OFF, PLY or OBJ")
		}
		words = append(input.Split(nil, words[0][len(m[0]):]), words[1:]...)
		if len(words) == 0 || words[0][0] == '#' {
			words, err = lines.Words(nil, '#')
		}
	}
	var counts [2]int
	for k := 0; k < min(len(words), 2) && err == nil; k++ {
		counts[k], err = strconv.Atoi(string(words[k]))
	}
	if err != nil || len(words) < 2 || min(counts[0], counts[1]) < 0 {
		return lines.Wrap(errors.New("an OFF mesh starts with its numbers of vertices, faces and edges"))
	}
	for k := 0; ; k++ {
		words, err = lines.Words(words, '#')
		switch done := k-counts[0] >= counts[1]; {
		case err != nil:
			return err
		case done && len(words) == 0:
			return o.close()
		case done || len(words) == 0:
			err = fmt.Errorf("the file is truncated or too long for the %d vertices and %d faces that it declares, "+
				"each on a line of its own", counts[0], counts[1])
		case k < counts[0]:
			err = o.addVertex(words)
		default:
			err = offFace(o, words)
		}
		if err != nil {
			return lines.Wrap(err)
		}
	}
}

func offFace(o *mesh, words [][]byte) error {
	count, err := strconv.Atoi(string(words[0]))
	if err != nil || count < 0 || count >= len(words) {
		return fmt.Errorf("a face declares %s vertices and has %d; is the file truncated?", input.Quote(words[0]), len(words)-1)
	}
	for _, word := range words[1 : 1+count] {
		k, err := draft.Point.Finite(word, "vertex")
		if err = cmp.Or(err, o.addCorner(k)); err != nil {
			return err
		}
	}
	if count == 1 { // Geomview draws it as a point.
		o.corners = o.corners[:o.closed]
		return nil
	}
	return o.endElement(count > 2)
}
