package draft

import (
	"math"
	"strconv"

	"github.com/graphrf/qgrf/internal/engines/prefetch"

	"golang.org/x/text/unicode/norm"

	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/memory"
)

// Namer numbers nodes in the order in which their names are first seen. Names
// are text, so 007 is not 7, but plain whole numbers take a faster road.
type Namer struct {
	small      []int32 // 1 + the node, by id
	smallLimit int64
	large      map[int64]int32
	text       map[string]int32
	Labels     store.Labels // IDs, until some name is not one
	Count      int32
}

// The array of small ids is kept in proportion to the file: it has one place for each
// bytesPerID bytes, and a few more for a tiny file.
const bytesPerID, spareIDs = 8, 1024

// NewNamer returns a namer for a file of the given number of bytes.
func NewNamer(fileSize int) *Namer {
	limit := min(int64(fileSize/bytesPerID+spareIDs), math.MaxInt32)
	return &Namer{smallLimit: limit, large: map[int64]int32{}, text: map[string]int32{}}
}

// plainID returns the id that a name spells with digits alone and no leading zero.
func plainID(name []byte) (int64, bool) {
	const maxDigits = 19 // of an int64
	padded := len(name) > 1 && name[0] == '0'
	if len(name) == 0 || len(name) > maxDigits || padded {
		return 0, false
	}
	id := uint64(0)
	for _, c := range name {
		c -= '0'
		if c > 9 {
			return 0, false
		}
		id = id*10 + uint64(c)
	}
	return int64(id), id <= math.MaxInt64
}

// Node returns the number of the node with a name, and adds the node if it is new.
func (n *Namer) Node(name []byte) int32 {
	id, plain := plainID(name)
	if !plain {
		return n.textNode(name)
	}
	return n.idNode(id)
}

// SmallID returns the id that a name spells, if the array of small ids covers it.
func (n *Namer) SmallID(name []byte) (uint32, bool) {
	id, plain := plainID(name)
	return uint32(id), plain && id < int64(len(n.small))
}

func (n *Namer) idNode(id int64) int32 {
	switch {
	case id >= n.smallLimit:
		node, ok := n.large[id]
		if !ok {
			node = n.addID(id)
			n.large[id] = node
		}
		return node
	case id >= int64(len(n.small)):
		grown := memory.Make[int32](int(min(2*id+1, n.smallLimit)))
		copy(grown, n.small)
		n.small = grown
	}
	if n.small[id] == 0 {
		n.small[id] = 1 + n.addID(id)
	}
	return n.small[id] - 1
}

func (n *Namer) addID(id int64) int32 {
	if n.Labels.Names != nil {
		n.Labels.Names = append(n.Labels.Names, strconv.FormatInt(id, 10))
	} else {
		n.Labels.IDs = append(n.Labels.IDs, id)
	}
	n.Count++
	return n.Count - 1
}

func (n *Namer) textNode(name []byte) int32 {
	if node, ok := n.text[string(name)]; ok {
		return node
	}
	if !norm.NFC.IsNormal(name) { // An accent is one character or two, by the system that saved it.
		name = norm.NFC.Bytes(name)
		if node, ok := n.text[string(name)]; ok {
			return node
		}
	}
	for _, id := range n.Labels.IDs {
		n.Labels.Names = append(n.Labels.Names, strconv.FormatInt(id, 10))
	}
	label := string(name)
	n.Labels.IDs = nil
	n.Labels.Names = append(n.Labels.Names, label)
	n.text[label] = n.Count
	n.Count++
	return n.Count - 1
}

// Queue numbers the nodes of many small ids at once, so that their look-ups miss the
// cache together. Each id must come from SmallID, and is replaced by its node.
func (n *Namer) Queue(ids []uint32) {
	const idBytes = 4
	prefetch.Each(n.small, &ids[0], idBytes, len(ids))
	for k, id := range ids {
		ids[k] = uint32(n.idNode(int64(id)))
	}
}

// MergeWholeNumbers returns the namer in which 7.0 is 7, and the new number of
// each node. It returns nil unless every name is a whole number, and some are
// spelled as floats.
func (n *Namer) MergeWholeNumbers() (merged *Namer, to []int32) {
	merged = NewNamer(bytesPerID * int(n.Count))
	changed := false
	for _, name := range n.Labels.Names {
		whole, ok := WholeNumber(name)
		if !ok {
			return nil, nil
		}
		changed = changed || whole != name
		to = append(to, merged.Node([]byte(whole)))
	}
	if !changed {
		return nil, nil
	}
	return merged, to
}
