package declared

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/files/input"
)

// IsMETIS reports whether the text is wholly a METIS graph, whose lists agree with each
// other and with its header. No edge list is one by chance.
func IsMETIS(data []byte) bool {
	lines := input.Lines{Rest: data}
	header, _ := lines.Words(nil, '%') // An error leaves no words.
	if len(header) < 2 || len(header) > 4 {
		return false
	}
	n, _ := strconv.Atoi(string(header[0])) // Text is 0.
	if n < 2 || n > len(lines.Rest) || n+1000 < bytes.Count(lines.Rest[:min(len(lines.Rest), 64<<10)], []byte{'\n'}) {
		return false
	}
	// Each arc is hashed with a sign for its direction, so mutual lists cancel.
	var balance uint64
	_, err := eachMETIS(data, func(i, j int32, _ float64) {
		if hash := uint64(random.Stream(uint64(min(i, j))<<32 | uint64(max(i, j))).Child(0)); i < j {
			balance += hash
		} else {
			balance -= hash
		}
	})
	return err == nil && balance == 0
}

// DoubtMETIS says why a file that is named as a METIS graph, and starts as one, was not
// read as one. It is "" for any other file.
func DoubtMETIS(r *draft.Draft, data []byte) string {
	if r.Extension != "graph" && r.Extension != "metis" {
		return ""
	}
	_, err := eachMETIS(data, func(int32, int32, float64) {})
	if errors.Is(err, errNotMETIS) {
		return ""
	}
	return fmt.Sprintf("the name suggests METIS, but [Options.Format] metis finds: %v",
		cmp.Or(err, errors.New("lists that do not agree with each other")))
}

var errNotMETIS = errors.New("a METIS graph starts with its numbers of nodes and edges, and has a line for each node")

// METIS reads a graph in the format of METIS 5.
func METIS(r *draft.Draft, data []byte) (err error) {
	r.Labels.Base = 1
	r.Nodes, err = eachMETIS(data, r.Add)
	return err
}

// eachMETIS visits every arc, as METIS 5 lays them out. It returns the number of nodes.
func eachMETIS(data []byte, visit func(i, j int32, w float64)) (int, error) {
	lines := input.Lines{Rest: data}
	words, err := lines.Words(nil, '%')
	if err != nil {
		return 0, err
	}
	var header [4]int // nodes, edges, which weights there are, weights for each node
	for k := 0; k < min(len(words), 4) && err == nil; k++ {
		header[k], err = strconv.Atoi(string(words[k]))
	}
	n, code := header[0], header[2]
	counted := err == nil && len(words) >= 2 && len(words) <= len(header) && slices.Min(header[:]) >= 0
	backed := max(n, header[3]) <= min(len(data), store.MaxNodes)
	// The code's three digits say whether there are sizes of nodes, weights of nodes, and weights of edges.
	if !counted || !backed || !slices.Contains([]int{0, 1, 10, 11, 100, 101, 110, 111}, code) {
		return 0, lines.Wrap(errNotMETIS)
	}
	skip := code/100 + code/10%10*max(header[3], 1)
	stride := 1 + code%10
	node := 0
	arcs := 0
	for len(lines.Rest) > 0 {
		line, err := lines.Next()
		if err != nil {
			return 0, err
		}
		words = input.Split(words[:0], line)
		comment := len(words) > 0 && words[0][0] == '%'
		afterLast := len(words) == 0 && node == n
		if comment || afterLast {
			continue
		}
		if node == n || len(words) < skip || (len(words)-skip)%stride != 0 {
			return 0, lines.Wrap(fmt.Errorf("the line is beyond the %d nodes declared, or lacks a weight", n))
		}
		for k := skip; k < len(words); k += stride {
			arcs++
			j, err := nodeNumber(words[k], n)
			w := 1.0
			if err == nil && stride == 2 {
				w, err = draft.Point.Finite(words[k+1], "weight")
			}
			if err != nil {
				return 0, lines.Wrap(err)
			}
			visit(int32(node), j, w)
		}
		node++
	}
	if arcs != 2*header[1] {
		return 0, fmt.Errorf("the header declares %d edges, and the lists have %d ends; is the file truncated?", header[1], arcs)
	}
	return n, nil
}

// nodeNumber returns, from 0, the node that a word numbers from 1.
func nodeNumber(word []byte, nodes int) (int32, error) {
	k, err := strconv.Atoi(string(word))
	if err != nil || k < 1 || k > nodes {
		return 0, fmt.Errorf("the node %s is not among the %d declared", input.Quote(word), nodes)
	}
	return int32(k - 1), nil
}
