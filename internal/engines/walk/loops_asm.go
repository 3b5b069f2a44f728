//go:build amd64 && !purego

package walk

import (
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
)

// The assembly sees only the constants and the layouts of this package.
const gamma, twist = random.Gamma, random.Twist

// lookAhead is how many walkers early a degree is asked for: about as many misses as a core
// keeps in flight.
const lookAhead = 16

type list rows.Entries

var _, _ = list{}, uint64(gamma ^ twist ^ lookAhead) // The compiler cannot see that use.

// loopsPrefetch says that each loop asks for what the next will read, as soon as it
// knows. The misses then overlap its arithmetic, and need no pass of their own.
const loopsPrefetch = true

//go:noescape
func chooseUniform(walkers []walker, start []uint32, heads []int32)

//go:noescape
func stepShared(walkers []walker, start []uint32, heads []int32, deposits *rows.Entries, value float64) (kept int)

// hubDegree is the least degree whose root is not looked up. The table then takes 2 KB of the
// first cache, and few nodes are beyond it.
const hubDegree = 256 //nolint:unused // The linter does not read assembly.

// inverseRoots is for the assembly, which sees only this package.
var inverseRoots = func() (roots [hubDegree]float64) { //nolint:unused // The linter does not read assembly.
	for d := range roots {
		roots[d] = walkmat.InverseRoot(uint32(d))
	}
	return roots
}()
