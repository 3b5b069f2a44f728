package declared

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/files/input"
)

// pajekReader reads a file of one network, in the format of Batagelj and Mrvar's Pajek.
type pajekReader struct {
	*draft.Draft
	section   string
	declared  bool
	described bool // the present section of no use has had its own *Vertices, or has none
	firstMode int  // the nodes of the first mode, in a two-mode network
	cell      int  // of a matrix
	names     []string
	linked    bool            // a section of edges has been seen
	relations map[string]bool // their numbers
	surplus   int             // edges with numbers after their weight
}

var (
	// pajekDrawing matches what may follow an edge's ends in place of its weight: a
	// parameter for drawing it, or the times at which it exists.
	pajekDrawing = draft.Lazy(`(?i)\A(\[|(c|s|a|w|p|l|[hak][12]|ap|lp|lr|lphi|lc|la|size|fos|font)\z)`)
	// In a quoted label, a backslash may escape a quote.
	pajekLabel = draft.Lazy(`\A"((?:\\"|[^"])*)"`)
)

// Pajek reads a network, and passes over the partitions and vectors around it.
func Pajek(r *draft.Draft, data []byte) error {
	p, lines := &pajekReader{Draft: r, relations: map[string]bool{}}, input.Lines{Rest: data}
	for len(lines.Rest) > 0 {
		line, err := lines.Next()
		if err != nil {
			return err
		}
		words := input.Split(nil, line)
		switch {
		case len(words) == 0 || words[0][0] == '%':
		case words[0][0] == '*':
			err = p.open(input.Split(nil, line[bytes.IndexByte(line, '*')+1:]), len(data))
		case p.section == "vertices":
			err = p.vertex(words[0], draft.Trim(line)[len(draft.Trim(words[0])):])
		case p.section == "edges" || p.section == "arcs":
			err = p.edge(words)
		case p.section == "edgeslist" || p.section == "arcslist":
			err = p.list(words)
		case p.section == "matrix":
			err = p.matrix(words)
		case p.section == "":
			p.Note("line %d is above the first section, and is skipped", lines.Number)
		case p.section != "other":
			err = errors.New("the line is in no section, such as *Vertices or *Edges")
		}
		if err != nil {
			return lines.Wrap(err)
		}
	}
	if !p.linked {
		return errors.New("there is no section of edges, such as *Edges or *Arcs; is the file truncated, or a partition?")
	}
	if len(p.relations) > 1 {
		p.Note("relations read as one: %d", len(p.relations))
	}
	p.NoteCount("edges with more numbers after their weight, which are ignored (lists of neighbours belong under *Edgeslist)", p.surplus)
	return cmp.Or(p.closeSection(), p.name())
}

func (p *pajekReader) closeSection() error {
	if rows, cols := p.shape(); p.section == "matrix" && p.cell != rows*cols {
		return fmt.Errorf("the matrix is truncated: it has %d of %d entries", p.cell, rows*cols)
	}
	return nil
}

// open starts a section, given the words after its star.
func (p *pajekReader) open(words [][]byte, size int) (err error) {
	if err := p.closeSection(); err != nil {
		return err
	} else if len(words) == 0 {
		return errors.New("a section has no name; is the file truncated?")
	}
	name := strings.ToLower(string(words[0]))
	switch name {
	case "partition", "vector", "permutation", "cluster", "hierarchy", "description":
		p.described = name == "description"
		name = "other"
	case "network":
		if p.declared {
			return errors.New("the file holds more than one graph")
		}
	case "vertices":
		if p.section == "other" && !p.described { // A partition or a vector counts them too.
			p.described = true
			return nil
		}
		var counts [2]int
		for k := 1; k < min(len(words), 3) && err == nil; k++ {
			counts[k-1], err = strconv.Atoi(string(words[k]))
		}
		if err != nil || p.declared || counts[0] < 1 || counts[1] < 0 || counts[1] >= counts[0] {
			return errors.New("*Vertices must come once, with the number of nodes")
		}
		p.declared, p.firstMode = true, counts[1]
		err = declareMatrix(p.Draft, counts[0], counts[0], size/4)
	case "edges", "edgeslist", "arcs", "arcslist", "matrix":
		p.linked, p.cell = true, 0
		p.Edges.Directed = p.Edges.Directed || !strings.HasPrefix(name, "edges")
		if len(words) > 1 && words[1][0] == ':' {
			p.relations[string(words[1][1:])] = true
		}
	default:
		return fmt.Errorf("the section %s is not known", input.Quote(words[0]))
	}
	p.section = name
	return err
}

func (p *pajekReader) vertex(number, rest []byte) error {
	i, err := nodeNumber(number, p.Nodes)
	rest = draft.Trim(rest)
	if err != nil || len(rest) == 0 {
		return err
	}
	label := rest
	if rest[0] == '"' {
		m := pajekLabel().FindSubmatch(rest)
		if m == nil {
			return errors.New("a quote is never closed; is the file truncated?")
		}
		label = unescape(bytes.ReplaceAll(m[1], []byte(`\"`), []byte{'"'}))
	} else if end := bytes.IndexAny(rest, " \t"); end >= 0 {
		label = rest[:end]
	}
	p.names = append(p.names, make([]string, max(0, int(i)+1-len(p.names)))...)
	if p.names[i] != "" {
		return fmt.Errorf("the node %s is declared twice", input.Quote(number))
	}
	p.names[i] = string(label)
	return nil
}

func (p *pajekReader) edge(words [][]byte) error {
	if relation, ok := bytes.CutSuffix(words[0], []byte{':'}); ok {
		p.relations[string(relation)], words = true, words[1:]
	}
	if len(words) < 2 {
		return errors.New("an edge lacks its target; is the file truncated?")
	}
	i, errSource := nodeNumber(words[0], p.Nodes)
	j, errTarget := nodeNumber(words[1], p.Nodes)
	w, err := 1.0, cmp.Or(errSource, errTarget)
	hasWeight := len(words) > 2 && (words[2][0] <= '9' || !pajekDrawing().Match(words[2]))
	if err == nil && hasWeight {
		if w, err = draft.Point.Finite(bytes.Trim(words[2], `"`), "weight"); err != nil && p.Options.Weight == "none" {
			w, err = 1, nil
		}
		if len(words) > 3 && draft.IsNumber(string(words[3])) {
			p.surplus++
		}
	}
	if err == nil {
		p.Add(i, j, w)
	}
	return err
}

func (p *pajekReader) list(words [][]byte) error {
	i, err := nodeNumber(words[0], p.Nodes)
	for k := 1; err == nil && k < len(words); k++ {
		var j int32
		if j, err = nodeNumber(words[k], p.Nodes); err == nil {
			p.Add(i, j, 1)
		}
	}
	return err
}

func (p *pajekReader) shape() (rows, cols int) {
	return cmp.Or(p.firstMode, p.Nodes), p.Nodes - p.firstMode
}

func (p *pajekReader) matrix(words [][]byte) error {
	rows, cols := p.shape()
	for _, word := range words {
		w, err := draft.Point.Finite(word, "weight")
		if err != nil {
			return err
		} else if cols == 0 || p.cell/cols >= rows {
			return fmt.Errorf("the matrix has more than %d × %d entries", rows, cols)
		}
		if w != 0 {
			p.Add(int32(p.cell/cols), int32(p.firstMode+p.cell%cols), w)
		}
		p.cell++
	}
	return nil
}

// name calls the nodes by their labels, as NetworkX does, if those tell them apart.
func (p *pajekReader) name() error {
	p.Labels.Base = 1
	if p.names == nil {
		return nil
	}
	p.names = append(p.names, make([]string, p.Nodes-len(p.names))...)
	p.Attributes = map[string][]string{"label": p.names}
	switch usable := draft.AllDiffer(p.names) && !slices.Contains(p.names, ""); {
	case p.Options.NodeName == "id":
	case p.Options.NodeName != "" && (p.Options.NodeName != "label" || !usable):
		return fmt.Errorf("the attribute %q cannot name the nodes: some lack it, or share a value", p.Options.NodeName)
	case usable:
		p.Labels = store.Labels{Names: slices.Clone(p.names)}
	default:
		p.Note("some nodes lack a label or share one, so all are named by their numbers")
	}
	return nil
}
