package graphs

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/graphrf/qgrf/internal/memory"
)

// gonum's generators do not serve here: Gnp's skip overflows at tiny P,
// PreferentialAttachment reweights every node for each new one, and there is no
// random regular graph.

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x6772617068)) }

// erdosRenyi skips over the absent edges, whose runs have a geometric law.
func erdosRenyi(n int, p float64, seed uint64) (*Graph, error) {
	pairs := float64(n) * float64(n-1) / 2
	return generate(n, pairs*p, func(add adder) {
		rng := newRand(seed)
		logAbsent := math.Log1p(-p)
		for i, j := 1, -1; p > 0; {
			skip := math.Log1p(-rng.Float64()) / logAbsent
			if skip > pairs {
				return
			}
			for j += 1 + int(skip); j >= i && i < n; i++ {
				j -= i
			}
			if i >= n {
				return
			}
			add(j, i)
		}
	})
}

// barabasiAlbert grows a star on m+1 nodes. A uniform draw from the ends of all
// edges is a draw of a node by degree.
func barabasiAlbert(n, m int, seed uint64) (*Graph, error) {
	if m >= n {
		return nil, fmt.Errorf("the number of links M is %d, and must be below N = %d", m, n)
	}
	return generate(n, float64(m)*float64(n-m), func(add adder) {
		rng := newRand(seed)
		ends := memory.Make[int32](2 * m * (n - m))[:0]
		joinedBy := make([]int32, n)
		for i := 1; i <= m; i++ {
			ends = append(ends, 0, int32(i))
		}
		for i := m + 1; i < n; i++ {
			for earlier := ends; len(ends) < len(earlier)+2*m; {
				if j := earlier[rng.IntN(len(earlier))]; joinedBy[j] != int32(i) {
					joinedBy[j] = int32(i)
					ends = append(ends, j, int32(i))
				}
			}
		}
		for e := 0; e < len(ends); e += 2 {
			add(int(ends[e]), int(ends[e+1]))
		}
	})
}

// randomRegular pairs stubs at random, then switches the loops and repeats
// away. A dense graph is the complement of a sparse one.
func randomRegular(n, d int, seed uint64) (*Graph, error) {
	if d >= n || n*d%2 != 0 {
		return nil, fmt.Errorf("the degree D is %d, and must be below N = %d, with N·D even", d, n)
	}
	return generate(n, float64(n)*float64(d)/2, func(add adder) {
		rng := newRand(seed)
		sparse := min(d, n-1-d)
		p := newPairing(n, sparse, rng)
		for !p.repair(rng) {
			p = newPairing(n, sparse, rng)
		}
		if sparse == d {
			for stub, mate := range p.mate {
				if stub < int(mate) {
					add(stub/d, int(mate)/d)
				}
			}
			return
		}
		for i := range n {
			for j := range i {
				if p.edges(i, j) == 0 {
					add(j, i)
				}
			}
		}
	})
}

// pairing is a regular multigraph. Node i owns stubs i·d to (i+1)·d.
type pairing struct {
	n, d  int
	mate  []uint32
	count []uint8 // edges between each two nodes, where a scan of d stubs would not be linear overall
}

func newPairing(n, d int, rng *rand.Rand) *pairing {
	p := &pairing{n: n, d: d, mate: memory.Make[uint32](n * d)}
	if 32*d >= n {
		p.count = make([]uint8, n*n)
	}
	stubs := memory.Make[uint32](n * d)
	for s := range stubs {
		k := rng.IntN(s + 1)
		stubs[s] = stubs[k]
		stubs[k] = uint32(s)
	}
	for s := 0; s < len(stubs); s += 2 {
		p.join(int(stubs[s]), int(stubs[s+1]))
	}
	return p
}

func (p *pairing) join(s, t int) {
	p.mate[s], p.mate[t] = uint32(t), uint32(s)
	p.tally(s, t, 1)
}

func (p *pairing) tally(s, t, change int) {
	if p.count != nil {
		p.count[s/p.d*p.n+t/p.d] += uint8(change)
		p.count[t/p.d*p.n+s/p.d] += uint8(change)
	}
}

// edges counts the edges between i and j. A loop counts twice.
func (p *pairing) edges(i, j int) int {
	if p.count != nil {
		return int(p.count[i*p.n+j])
	}
	count := 0
	for _, mate := range p.mate[i*p.d : (i+1)*p.d] {
		if mate-uint32(j*p.d) < uint32(p.d) {
			count++
		}
	}
	return count
}

// repair reports whether it made the graph simple. A tiny one can be stuck.
func (p *pairing) repair(rng *rand.Rand) bool {
	seenFrom := make([]int32, p.n)
	for s := range p.mate {
		i := s / p.d
		j := int(p.mate[s]) / p.d
		suspect := i == j || seenFrom[j] == int32(i+1)
		if suspect && p.edges(i, j) > 1 && !p.switchAway(s, rng) {
			return false
		}
		seenFrom[int(p.mate[s])/p.d] = int32(i + 1)
	}
	return true
}

// switchAway replaces the edge s–t and a random one u–v by s–u and t–v, if both
// are new.
func (p *pairing) switchAway(s int, rng *rand.Rand) bool {
	t := int(p.mate[s])
	for range 1000 {
		u := rng.IntN(len(p.mate))
		v := int(p.mate[u])
		a := s / p.d
		b := t / p.d
		c := u / p.d
		d := v / p.d
		loop := a == c || b == d
		twice := a == b && c == d
		if loop || twice || p.edges(a, c) > 0 || p.edges(b, d) > 0 {
			continue
		}
		p.tally(s, t, -1)
		p.tally(u, v, -1)
		p.join(s, u)
		p.join(t, v)
		return true
	}
	return false
}
