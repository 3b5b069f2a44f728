package testutil

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// Awkward is a small case that is hard on the exact kernel.
type Awkward struct {
	Edges  [][3]float64 // from, to and weight
	Kernel string
	Raw    bool // the kernel takes the weights as they are
	Rand   *rand.Rand
}

// awkwardKernels has every family, at short range and at long.
var awkwardKernels = []string{
	"laplacian:2:0.001", "diffusion:30", "laplacian:2:40", "series:1,1,1,1,1 raw", "resolvent:2:0.9", "pstep:9:2", "cosine:0.7",
	"laplacian:1:3", "series:0.5,-2,0,1", "laplacian:8:5", "diffusion:0.3",
}

// NewAwkward returns a hub with a path from it, a triangle, a lone edge and two isolated nodes, numbered at
// random. The seed runs through the kernels, and through weights that are equal, from 1e-9 to 1e9, or signed.
func NewAwkward(seed int) Awkward {
	rng := rand.New(rand.NewPCG(uint64(seed), 0))
	a := Awkward{Rand: rng}
	a.Kernel, a.Raw = strings.CutSuffix(awkwardKernels[seed%len(awkwardKernels)], " raw")
	weight := []func() float64{
		func() float64 { return math.Pow(10, 18*rng.Float64()-9) },
		func() float64 { return 1 },
		rng.NormFloat64,
	}[seed%3]

	const nodes, leaves, pathEnd = 30, 8, 22
	name := rng.Perm(nodes - 1)
	name = append([]int{nodes - 1}, name...) // The last node has edges, so that the edges tell the size.
	join := func(x, y int) { a.Edges = append(a.Edges, [3]float64{float64(name[x]), float64(name[y]), weight()}) }
	for x := 1; x <= pathEnd; x++ {
		if x <= leaves {
			join(0, x)
		} else {
			join(x-1, x)
		}
	}
	join(1, 2+rng.IntN(leaves))
	for _, edge := range [][2]int{{1, 2}, {2, 3}, {3, 1}, {4, 5}} {
		join(pathEnd+edge[0], pathEnd+edge[1])
	}
	return a
}

// AwkwardSeeds is the number of cases to try. Each kernel meets two kinds of weight, or in the thorough run all three, four times.
func AwkwardSeeds() int { return len(awkwardKernels) * Repeats(2, 12) }

func (a Awkward) String() string {
	return fmt.Sprintf("%s, first weight %.2g", a.Kernel, a.Edges[0][2])
}
