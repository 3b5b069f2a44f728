package graphs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphrf/qgrf/internal/memory"
)

// gonum's generators do not serve here: Gnp's skip overflows at tiny P,
// PreferentialAttachment reweights every node for each new one, and there is no
// random regular graph.

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x6772617068)) }

func pairsOf(n int) float64 { return float64(n) * float64(n-1) / 2 }

func erdosRenyi(n int, p float64, seed uint64) (*Graph, error) {
	return generate(n, pairsOf(n)*p, func(add adder) { addEachWithChance(n, p, newRand(seed), add) })
}

// addEachWithChance skips over the absent edges, whose runs have a geometric law.
func addEachWithChance(n int, p float64, rng *rand.Rand, add adder) {
	logAbsent := math.Log1p(-p)
	for i, j := 1, -1; p > 0; {
		skip := math.Log1p(-rng.Float64()) / logAbsent
		if skip > pairsOf(n) {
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
}

// blockModel has blocks of consecutive nodes, whose sizes differ by at most one.
func blockModel(n, blocks int, within, between float64, seed uint64) (*Graph, error) {
	if blocks > n {
		return nil, fmt.Errorf("the number of BLOCKS is %d, and must be at most N = %d", blocks, n)
	}
	size := n / blocks
	larger := n % blocks
	inside := float64(larger)*pairsOf(size+1) + float64(blocks-larger)*pairsOf(size)
	return generate(n, inside*within+(pairsOf(n)-inside)*between, func(add adder) {
		rng := newRand(seed)
		blockOf := make([]int32, 0, n)
		for block := range blocks {
			first, count := len(blockOf), size
			if block < larger {
				count++
			}
			addEachWithChance(count, within, rng, func(i, j int) { add(first+i, first+j) })
			for range count {
				blockOf = append(blockOf, int32(block))
			}
		}
		if blocks == 1 {
			return
		}
		addEachWithChance(n, between, rng, func(i, j int) {
			if blockOf[i] != blockOf[j] {
				add(i, j)
			}
		})
	})
}

// wattsStrogatz goes round the ring once for each distance, from the nearest. An edge that moves keeps its first
// end, and gets any other that makes no loop and no repeat.
func wattsStrogatz(n, k int, p float64, seed uint64) (*Graph, error) {
	if k%2 != 0 || k >= n {
		return nil, fmt.Errorf("the number of neighbours K is %d, and must be even and below N = %d", k, n)
	}
	half := k / 2
	return generate(n, float64(n)*float64(half), func(add adder) {
		rng := newRand(seed)
		ends := memory.Make[int32](n * half)
		endsOf := func(i int) []int32 { return ends[i*half:][:half] }
		for at := range ends {
			ends[at] = int32((at/half + at%half + 1) % n)
		}
		degrees := slices.Repeat([]int{k}, n)
		for step := range half {
			for i := range n {
				if rng.Float64() >= p || degrees[i] == n-1 {
					continue
				}
				j := i
				for j == i || slices.Contains(endsOf(i), int32(j)) || slices.Contains(endsOf(j), int32(i)) {
					j = rng.IntN(n)
				}
				degrees[endsOf(i)[step]]--
				degrees[j]++
				endsOf(i)[step] = int32(j)
			}
		}
		for at, j := range ends {
			add(at/half, int(j))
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
