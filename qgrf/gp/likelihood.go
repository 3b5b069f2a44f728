package gp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
)

// likelihood has the kernel matrices of some groups of known nodes.
type likelihood struct {
	groups []group
	// matrices returns one for each group, which the caller may overwrite. It is asked once for a kernel.
	matrices func(ctx context.Context, k qgrf.Kernel) ([]*mat.SymDense, error)
	spectra  map[qgrf.Kernel][]spectrum
}

// spectrum is a kernel matrix, diagonalised. Any amplitude and noise then cost one pass over its values.
type spectrum struct {
	values  []float64
	vectors mat.Dense
}

// fit is a kernel, with an amplitude and a noise.
type fit struct {
	kernel        qgrf.Kernel
	signal, noise float64 // the squares of the amplitude and the noise, in the units of y
	cost          float64 // minus twice the log posterior, less a constant
	diagonal      float64 // the mean of the kernel's own
	size          int     // the number of nodes in the likelihood
	parts         []part
}

// part is one group under one kernel.
type part struct {
	group
	*spectrum
	rotated mat.Dense // y along each vector
}

const (
	// roundingRatio is the share of a kernel's diagonal that rounding can leave in an eigenvalue.
	roundingRatio = 1e-10
	// mostRatio keeps a solve from overflowing. The values count for nothing long before.
	mostRatio = 1e120
)

// ratio returns the variance of the noise over that of the signal, within what can be solved for.
func (f *fit) ratio() float64 {
	return min(max(f.noise/f.signal, roundingRatio*f.diagonal), mostRatio*f.diagonal)
}

func (l *likelihood) diagonalise(ctx context.Context, k qgrf.Kernel, threads int) ([]spectrum, error) {
	if spectra, done := l.spectra[k]; done {
		return spectra, nil
	}
	matrices, err := l.matrices(ctx, k)
	if err != nil {
		return nil, err
	}
	spectra := make([]spectrum, len(matrices))
	l.spectra[k] = spectra
	return spectra, parallel.Each(ctx, threads, len(matrices), func(g int) (err error) {
		s := &spectra[g]
		s.values, err = linalg.Eigen(matrices[g], &s.vectors)
		for j, value := range s.values {
			s.values[j] = max(value, 0)
		}
		return err
	})
}

func (pr *process) fitKernel(ctx context.Context, l *likelihood, k qgrf.Kernel) (*fit, error) {
	spectra, err := l.diagonalise(ctx, k, pr.Threads)
	if err != nil {
		return nil, err
	}
	f := &fit{kernel: k}
	trace := 0.0
	for g, group := range l.groups {
		p := part{group: group, spectrum: &spectra[g]}
		p.rotated.Mul(p.vectors.T(), pr.rowsAt(group.places))
		f.parts = append(f.parts, p)
		f.size += len(p.values)
		trace += floats.Sum(p.values)
	}
	f.diagonal = max(trace/float64(f.size), 1e-150)
	pr.averageVariances(f)
	return f, nil
}

// residualSums integrates out the mean of each column, under a flat prior. With C = K + ratio·I, it returns the least
// (y − mean)ᵀ·C⁻¹·(y − mean) over all columns, and log det C + log 1ᵀ·C⁻¹·1.
func (f *fit) residualSums(columns int, ratio float64) (form, logDet float64) {
	withOnes := make([]float64, columns+1)
	for _, p := range f.parts {
		for j, value := range p.values {
			row := p.rotated.RawRowView(j)
			precision := p.weight / (value + ratio)
			form += precision * floats.Dot(row[:columns], row[:columns])
			floats.AddScaled(withOnes, precision*row[columns], row)
			logDet += p.weight * math.Log(value+ratio)
		}
	}
	ones := withOnes[columns]
	for _, product := range withOnes[:columns] {
		form -= product * (product / ones)
	}
	return max(form, 1e-200), logDet + math.Log(ones)
}

// The noise's variance over the signal's is tried at these powers of 10. A step is 12% in the noise.
const leastPower, mostPower, powerStep = -7.0, 4.0, 0.1

// averageVariances gives a fit the posterior means of whichever variances were not given, and their
// total chance as its cost. The noise's share of the variance has Jeffreys' prior, Beta(½, ½). A small share is taken of the
// values' spread and not of the signal, which would count against a long scale: near nodes see little of its variance.
func (pr *process) averageVariances(f *fit) {
	var trials []*fit
	spread := pr.spread()
	for power := leastPower; power <= mostPower; power += powerStep {
		odds := math.Pow(10, power)
		trial := pr.trial(*f, odds, spread)
		trial.cost += math.Log1p(odds) + math.Log1p(spread/trial.noise)
		trials = append(trials, trial)
	}
	var chances []float64
	chances, f.cost = chancesOf(trials)
	for k, trial := range trials {
		f.signal += chances[k] * trial.signal
		f.noise += chances[k] * trial.noise
	}
}

// spread returns the mean square of the values.
func (pr *process) spread() float64 {
	values := pr.y.Slice(0, len(pr.nodes), 0, len(pr.centre))
	return math.Pow(mat.Norm(values, 2), 2) / float64(len(pr.nodes)*len(pr.centre))
}

// trial returns a fit with the likelihood's cost at some odds of noise to signal. Beside a given variance,
// the odds set the other against the values' spread, so a given one puts no limit on it.
func (pr *process) trial(f fit, odds, spread float64) *fit {
	columns := len(pr.centre)
	freedom := float64(columns * (f.size - 1))
	if pr.Amplitude == 0 && pr.Noise == 0 {
		// Under Jeffreys' prior, integrating out the amplitude costs what its best value does.
		form, logDet := f.residualSums(columns, odds*f.diagonal)
		f.signal = form / freedom
		f.noise = f.signal * odds * f.diagonal
		f.cost = freedom*(1+math.Log(f.signal)) + float64(columns)*logDet
		return &f
	}
	f.signal = cmp.Or(pr.Amplitude*pr.Amplitude, spread/odds/f.diagonal)
	f.noise = cmp.Or(pr.Noise*pr.Noise, spread*odds)
	form, logDet := f.residualSums(columns, f.ratio())
	f.cost = min(form/f.signal, 1e300) + freedom*math.Log(f.signal) + float64(columns)*logDet
	return &f
}

// chancesOf returns the chance of each of some fits, and the cost of all together.
func chancesOf(fits []*fit) (chances []float64, cost float64) {
	least := slices.MinFunc(fits, func(a, b *fit) int { return cmp.Compare(a.cost, b.cost) }).cost
	for _, f := range fits {
		chances = append(chances, math.Exp((least-f.cost)/2))
	}
	total := floats.Sum(chances)
	floats.Scale(1/total, chances)
	return chances, least - 2*math.Log(total)
}

// leftOutErrors returns by how much the other nodes of a part miss each one, for a mean of 0, and the variance of
// that for an amplitude of 1. With C = K + ratio·I, they are (C⁻¹·y)ᵢ/C⁻¹ᵢᵢ and 1/C⁻¹ᵢᵢ.
func (p part) leftOutErrors(ratio float64) (misses *mat.Dense, variances []float64) {
	var weighted mat.Dense
	weighted.Apply(func(_, j int, v float64) float64 { return v / (p.values[j] + ratio) }, &p.vectors)
	misses = new(mat.Dense)
	misses.Mul(&weighted, &p.rotated)
	for i := range p.values {
		variance := 1 / floats.Dot(weighted.RawRowView(i), p.vectors.RawRowView(i))
		floats.Scale(variance, misses.RawRowView(i))
		variances = append(variances, variance)
	}
	return misses, variances
}
