// Package audit tests the output of any implementation of graph random features for
// bias, and names its likely cause. docs/audit.md has its assumptions.
//
// Make an [Audit] with [New], give it samples with [Audit.Add] or [Audit.AddFile], and ask
// for its [Audit.Report]. Past the first 64 MB of samples, memory does not grow with their number.
//
// # Method
//
// Each sample, less the exact mean, gives a few numbers, and each of those is tested for a mean of zero.
//
//   - By hop distance, and over all: the part of the residual along the exact mean, as a relative bias.
//   - Entry by entry: the part along the sum of the earlier residuals. This finds a bias of any shape.
//   - Reach: no sample has an entry at some distance, though walks with your m and p should have got there 50
//     times.
//
// Each test is Student's t at a level of 10⁻⁶, with Hall's correction for skew. A distance with under 200 non-zero
// entries is not tested, and no standard error is taken below 10⁻⁷, so float32 samples pass.
//
// Another parameter is looked for only after samples have been called biased, so fitting adds no false alarm. The
// usual conventions come first, since they have no error of their own. Failing those, the parameter and a factor
// are fitted to the hop distances by least squares, and the report gives the fit's standard error. Either must then
// pass a second audit, of the samples that were kept.
//
// Repeats are looked for among the first 65,536 samples. An estimator with few outcomes repeats by chance, and then
// also gives samples that agree in only one half of their rows. Repeats are accepted in proportion to those, unless
// every sample comes a multiple of some number of times.
package audit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/qgrf"
)

// Target is what the samples estimate.
type Target string

// The targets.
const (
	Features Target = "features" // Φ, whose mean is the root f(U) of the kernel
	Kernel   Target = "kernel"
)

const (
	// keptEntries is how many numbers of the first samples are kept whole, which is 64 MB.
	keptEntries = 8 << 20
	// bytesPerEntry allows for the mean, the sums and a second audit of another kernel.
	bytesPerEntry = 150
	// largestEntry leaves room for the fourth powers of sums of squares.
	largestEntry = 1e30
)

// Audit gathers samples. It is not safe for concurrent use.
type Audit struct {
	// Command is how the audit was asked for, less the flags for the kernel and the scale.
	// A report that finds the right ones puts them after it.
	Command string

	problem qgrf.Problem
	claimed qgrf.Estimator
	sampler *qgrf.Sampler // of that
	of      Target
	n       int
	factor  float64     // by which the samples are meant to exceed the mean
	kept    [][]float64 // the first samples, over that factor, to test another kernel on
	*reference

	count      int
	repeats    *repeats
	asymmetric bool

	// These have an element for each entry. A residual is a sample less the exact mean.
	residual, squares, previous []float64

	tests
	kernelMiss moments
	reached    [classes]float64 // non-zero entries, in all samples
}

// New returns an audit of samples for a problem. The claimed estimator is the one
// that they are said to come from. Its m and p choose the exact errors to show, and
// say how heavy the tails may be and how far walks should reach. Before samples are called
// biased, it is run as a control. An audit takes about 150·N² bytes.
func New(ctx context.Context, p qgrf.Problem, claimed qgrf.Estimator, of Target) (*Audit, error) {
	if of != Features && of != Kernel {
		return nil, fmt.Errorf("the samples are of %q, and must be of %s or %s", of, Features, Kernel)
	}
	claimed = qgrf.Fixed(claimed)
	sampler, err := qgrf.Prepare(ctx, p, claimed)
	if err != nil {
		return nil, err
	}
	if of == Features && !sampler.HasRows() {
		return nil, fmt.Errorf("estimator %s: %w, so audit samples of the kernel", claimed.Name(), qgrf.ErrNoRows)
	}
	n := p.Graph.NumNodes()
	if err := memory.Check(bytesPerEntry*float64(n)*float64(n), fmt.Sprintf("an audit on %d nodes", n)); err != nil {
		return nil, fmt.Errorf("%w: run the sampler on a smaller graph", err)
	}
	a := &Audit{
		problem: p,
		claimed: claimed,
		sampler: sampler,
		of:      of,
		n:       n,
		factor:  1,
		repeats: newRepeats(),
	}
	if a.reference, err = newReference(ctx, p, of); err != nil {
		return nil, err
	}
	for _, entries := range []*[]float64{&a.residual, &a.sum, &a.squares, &a.previous} {
		*entries = make([]float64, n*n)
	}
	return a, nil
}

var errStarted = errors.New("the scale and the mean must be set before any sample is added")

// SetScale says that the samples are meant to be c times the features, the kernel or the
// given mean. It is an error if c is 0 or not finite, or if samples have been added.
func (a *Audit) SetScale(c float64) error {
	if a.count > 0 {
		return errStarted
	}
	if size := math.Abs(c); !(size >= 1e-100 && size <= 1e100) {
		return fmt.Errorf("the scale is %v, and its size must be from 1e-100 to 1e100", c)
	}
	a.factor = c
	return nil
}

// SetMean gives the matrix that the samples should have as their mean, in place of the
// problem's kernel. No control can then be run. It is an error unless the matrix is N × N,
// finite and not all zero, or if samples have been added.
func (a *Audit) SetMean(mean mat.Matrix) error {
	if a.count > 0 {
		return errStarted
	}
	rows, columns := mean.Dims()
	if err := checkShape(rows, columns, a.n); err != nil {
		return err
	}
	dense := mat.DenseCopyOf(mean)
	if size := floats.Norm(dense.RawMatrix().Data, 2); !(size > 1/largestEntry && size < largestEntry) {
		return fmt.Errorf("the mean has the norm %v, which must be finite and from 1e-30 to 1e30", size)
	}
	a.reference = givenReference(dense, a.class, a.of)
	return nil
}

func checkShape(rows, columns, nodes int) error {
	if rows != nodes || columns != nodes {
		return fmt.Errorf("the matrix is %d × %d, and the graph has %d nodes", rows, columns, nodes)
	}
	return nil
}

// symmetryTolerance allows for samples that have passed through float32.
const symmetryTolerance = 1e-6

// Add takes one sample, in the graph's order of nodes. It is an error if that is not
// N × N, or has an entry that is not finite. The audit is then as it was.
func (a *Audit) Add(sample mat.Matrix) error {
	rows, columns := sample.Dims()
	if err := checkShape(rows, columns, a.n); err != nil {
		return err
	}
	dense := mat.NewDense(a.n, a.n, a.residual)
	dense.Scale(1/a.factor, sample)
	x := a.residual
	if k := slices.IndexFunc(x, func(v float64) bool { return !(math.Abs(v) < largestEntry) }); k >= 0 {
		return fmt.Errorf("sample %d has %v at row %d and column %d, from 0; every entry must be finite and below 1e30",
			a.count+1, x[k], k/a.n, k%a.n)
	}
	a.repeats.add(x, a.n)
	if (len(a.kept)+1)*len(x) <= keptEntries {
		a.kept = append(a.kept, slices.Clone(x))
	}
	a.asymmetric = a.asymmetric || !mat.EqualApprox(dense, dense.T(), symmetryTolerance)
	if a.of == Features && a.count%2 == 1 {
		a.kernelMiss.Add(a.pairError(x))
	}
	copy(a.previous, x)
	for k, v := range x {
		if v != 0 {
			a.reached[a.class[k]]++
		}
		x[k] = v - a.mean[k]
		a.squares[k] += x[k] * x[k]
	}
	a.test(a.reference, x)
	a.count++
	return nil
}

// pairError returns the relative squared error of the kernel from the last sample and this one.
func (a *Audit) pairError(x []float64) float64 {
	transposed := mat.DenseCopyOf(mat.NewDense(a.n, a.n, x).T())
	row, sum := make([]float64, a.n), 0.0
	for i := range a.n {
		floats.ScaleTo(row, -1, a.kernel[i*a.n:][:a.n])
		for j, v := range a.previous[i*a.n:][:a.n] {
			if v != 0 {
				floats.AddScaled(row, v, transposed.RawRowView(j))
			}
		}
		sum += floats.Dot(row, row)
	}
	return sum / floats.Dot(a.kernel, a.kernel)
}
