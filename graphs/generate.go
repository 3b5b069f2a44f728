package graphs

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/internal/algebra/store"
)

// ErrNoGenerator is the cause when Generate is given an unknown name.
var ErrNoGenerator = errors.New("unknown generator")

// generator is one kind of graph. The parts of its form that start with P are probabilities, and the others whole numbers.
type generator struct {
	form   string
	random bool
	build  func(n int, rest []float64, seed uint64) (*Graph, error)
}

var generators = []generator{
	{"er:N:P", true, func(n int, x []float64, seed uint64) (*Graph, error) { return erdosRenyi(n, x[0], seed) }},
	{"tree:N", false, ofSize(func(n int) (*Graph, error) { return tree(n, func(i int) int { return (i - 1) / 2 }) })},
	{"ladder:N", false, ofSize(ladder)},
	{"grid:R:C", false, func(rows int, x []float64, _ uint64) (*Graph, error) { return grid(rows, int(x[0])) }},
	{"path:N", false, ofSize(func(n int) (*Graph, error) { return grid(1, n) })},
	{"cycle:N", false, ofSize(cycle)},
	{"complete:N", false, ofSize(func(n int) (*Graph, error) { return erdosRenyi(n, 1, 0) })},
	{"star:N", false, ofSize(func(n int) (*Graph, error) { return tree(n, func(int) int { return 0 }) })},
	{"regular:N:D", true, func(n int, x []float64, seed uint64) (*Graph, error) { return randomRegular(n, int(x[0]), seed) }},
	{"ba:N:M", true, func(n int, x []float64, seed uint64) (*Graph, error) { return barabasiAlbert(n, int(x[0]), seed) }},
	{"ws:N:K:P", true, func(n int, x []float64, seed uint64) (*Graph, error) { return wattsStrogatz(n, int(x[0]), x[1], seed) }},
	{"sbm:N:BLOCKS:P_IN:P_OUT", true, func(n int, x []float64, seed uint64) (*Graph, error) {
		return blockModel(n, int(x[0]), x[1], x[2], seed)
	}},
}

func ofSize(build func(n int) (*Graph, error)) func(int, []float64, uint64) (*Graph, error) {
	return func(n int, _ []float64, _ uint64) (*Graph, error) { return build(n) }
}

func generatorOf(spec string) (generator, error) {
	name, _, _ := strings.Cut(spec, ":")
	var forms []string
	for _, g := range generators {
		if strings.HasPrefix(g.form, name+":") {
			return g, nil
		}
		forms = append(forms, g.form)
	}
	return generator{}, fmt.Errorf("%w %q; the generators are %s", ErrNoGenerator, name, strings.Join(forms, ", "))
}

// IsRandom reports whether the graph that spec describes depends on the seed. It is an error if spec names no generator.
func IsRandom(spec string) (bool, error) {
	g, err := generatorOf(spec)
	return g.random, err
}

// Generate returns the unweighted graph that spec describes, in time linear in
// its size. N counts nodes. Only the random graphs use the seed.
//
//	er:N:P       Erdős–Rényi: each edge is present with probability P
//	regular:N:D  random, with D neighbours at every node
//	ba:N:M       Barabási–Albert: each node joins M earlier ones, by degree
//	ws:N:K:P     Watts–Strogatz: a ring with K neighbours at every node, whose edges each move with probability P
//	sbm:N:BLOCKS:P_IN:P_OUT
//	             equal blocks, with one probability for an edge within a block and another between two
//	tree:N       binary, filled level by level
//	ladder:N     two rails of N/2 nodes
//	grid:R:C     R rows of C nodes
//	path:N, cycle:N, complete:N, star:N
func Generate(spec string, seed uint64) (*Graph, error) {
	kind, err := generatorOf(spec)
	if err != nil {
		return nil, err
	}
	parts, names := strings.Split(spec, ":")[1:], strings.Split(kind.form, ":")[1:]
	if len(parts) != len(names) {
		return nil, fmt.Errorf("%s: the form is %s", spec, kind.form)
	}
	args := make([]float64, len(parts))
	for k, text := range parts {
		if args[k], err = parseArgument(names[k], text); err != nil {
			return nil, fmt.Errorf("%s: %w", spec, err)
		}
	}
	g, err := kind.build(int(args[0]), args[1:], seed)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", spec, err)
	}
	return g, nil
}

func parseArgument(name, text string) (float64, error) {
	v, err := strconv.ParseFloat(text, 64)
	if strings.HasPrefix(name, "P") {
		if err != nil || !(v >= 0 && v <= 1) {
			return 0, fmt.Errorf("%s is %s, and must be a number in [0, 1]", name, text)
		}
		return v, nil
	}
	least := 1.0
	if name == "D" {
		least = 0
	}
	if err != nil || v != math.Trunc(v) || v < least || v > store.MaxNodes {
		return 0, fmt.Errorf("%s is %s, and must be a whole number from %.0f to %d", name, text, least, store.MaxNodes)
	}
	return v, nil
}

type adder func(i, j int)

// generate builds the graph whose edges fill adds, once their expected number
// is known to fit.
func generate(n int, edges float64, fill func(adder)) (*Graph, error) {
	if err := store.CheckSize(float64(n), edges); err != nil {
		return nil, err
	}
	var b store.Builder
	b.Reserve(int(edges + 6*math.Sqrt(edges)))
	fill(func(i, j int) { b.Add(int32(i), int32(j), 1) })
	a, _, err := b.Build(n)
	if err != nil {
		return nil, err
	}
	return FromArrays(a, store.Labels{}), nil
}

func tree(n int, parent func(int) int) (*Graph, error) {
	return generate(n, float64(n-1), func(add adder) {
		for i := 1; i < n; i++ {
			add(parent(i), i)
		}
	})
}

func grid(rows, cols int) (*Graph, error) {
	n := rows * cols
	return generate(n, 2*float64(n)-float64(rows+cols), func(add adder) {
		for i := range n {
			if (i+1)%cols != 0 {
				add(i, i+1)
			}
			if i+cols < n {
				add(i, i+cols)
			}
		}
	})
}

func ladder(n int) (*Graph, error) {
	if n%2 != 0 {
		return nil, fmt.Errorf("the size N is %d, and must be even: it counts the nodes of both rails", n)
	}
	return grid(2, n/2)
}

func cycle(n int) (*Graph, error) {
	if n < 3 {
		return nil, fmt.Errorf("the size N is %d, and must be at least 3", n)
	}
	return generate(n, float64(n), func(add adder) {
		for i := range n {
			add(i, (i+1)%n)
		}
	})
}
