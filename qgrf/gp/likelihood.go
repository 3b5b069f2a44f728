package gp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/linalg"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
)

// likelihood has the kernel matrices of some groups of known nodes.
type likelihood struct {
	groups []group
	// matrices returns one for each group, which the caller may overwrite.
	matrices func(ctx context.Context, k qgrf.Kernel) ([]*mat.SymDense, error)
}

// fit is the likelihood's maximum for one kernel.
type fit struct {
	kernel        qgrf.Kernel
	signal, noise float64 // the squares of the amplitude and the noise, in the units of y
	cost          float64 // minus twice the log marginal likelihood, less a constant
	diagonal      float64 // the mean of the kernel's own
	parts         []*part
}

// part is one group, with its kernel matrix diagonalised. Any amplitude and noise then cost
// one pass over the eigenvalues.
type part struct {
	group
	y       *mat.Dense
	values  []float64
	vectors mat.Dense
	energy  []float64 // the squared size of y along each vector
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

// size returns the number of nodes in the likelihood.
func (f *fit) size() (nodes int) {
	for _, p := range f.parts {
		nodes += len(p.values)
	}
	return nodes
}

func (pr *process) fitKernel(ctx context.Context, l *likelihood, k qgrf.Kernel, few bool) (*fit, error) {
	matrices, err := l.matrices(ctx, k)
	if err != nil {
		return nil, err
	}
	f := &fit{kernel: k, parts: make([]*part, len(matrices))}
	err = parallel.Each(ctx, pr.Threads, len(matrices), func(g int) (err error) {
		f.parts[g], err = newPart(l.groups[g], matrices[g], pr.rowsAt(l.groups[g].places))
		return err
	})
	if err != nil {
		return nil, err
	}
	trace := 0.0
	for _, p := range f.parts {
		trace += floats.Sum(p.values)
	}
	f.diagonal = max(trace/float64(f.size()), 1e-150)
	f.fitVariances(pr.Options, float64(pr.varying), few)
	return f, nil
}

func newPart(g group, matrix *mat.SymDense, y *mat.Dense) (p *part, err error) {
	p = &part{group: g, y: y}
	if p.values, err = linalg.Eigen(matrix, &p.vectors); err != nil {
		return nil, err
	}
	var rotated mat.Dense
	rotated.Mul(p.vectors.T(), y)
	for j, value := range p.values {
		p.values[j] = max(value, 0)
		p.energy = append(p.energy, floats.Dot(rotated.RawRowView(j), rotated.RawRowView(j)))
	}
	return p, nil
}

// sums returns yᵀ·C⁻¹·y, over all columns, and log det C, for C = K + ratio·I.
func (f *fit) sums(ratio float64) (form, logDet float64) {
	for _, p := range f.parts {
		for j, value := range p.values {
			form += p.weight * p.energy[j] / (value + ratio)
			logDet += p.weight * math.Log(value+ratio)
		}
	}
	return form, logDet
}

// fitVariances sets whichever of the signal and the noise were not given. Each is searched
// for over a range that the values set, so a given one puts no limit on the other.
func (f *fit) fitVariances(o Options, columns float64, few bool) {
	count := float64(f.size()) * max(columns, 1)
	spread := 1e-200 // the mean square of y
	for _, p := range f.parts {
		spread += p.weight * floats.Sum(p.energy) / count
	}
	signal := o.Amplitude * o.Amplitude
	noise := o.Noise * o.Noise

	// at gives the two variances for a share, which is what the noise is to the signal or to the values.
	var at func(share float64) (signal, noise float64)
	leastPower, mostPower := -8.0, 4.0
	switch {
	case signal > 0 && noise > 0:
		at = func(float64) (float64, float64) { return signal, noise }
	case signal > 0:
		at = func(share float64) (float64, float64) { return signal, share * spread }
	case noise > 0:
		at = func(share float64) (float64, float64) { return spread / f.diagonal * defaultRatio / share, noise }
	default: // For a given ratio, the best signal has a closed form.
		leastPower = -5
		at = func(share float64) (float64, float64) {
			form, _ := f.sums(share * f.diagonal)
			best := max(form/count, 1e-200)
			return best, best * share * f.diagonal
		}
	}
	if few {
		leastPower = math.Log10(defaultRatio)
		mostPower = math.Log10(defaultRatio)
	}

	const powerStep = 0.02 // 2% in a standard deviation
	f.cost = math.Inf(1)
	for power := leastPower; power <= mostPower; power += powerStep {
		trial := *f
		trial.signal, trial.noise = at(math.Pow(10, power))
		form, logDet := f.sums(trial.ratio())
		trial.cost = form/trial.signal + columns*logDet + count*math.Log(trial.signal)
		if trial.cost < f.cost || f.signal == 0 {
			*f = trial
		}
	}
}

// leaveOneOut returns what the others predict for each node of a part, and the standard
// deviation of an observation there. With C = K + ratio·I, they are y − (C⁻¹·y)ᵢ/C⁻¹ᵢᵢ
// and √(signal/C⁻¹ᵢᵢ).
func (f *fit) leaveOneOut(p *part) (mean *mat.Dense, sd []float64) {
	var weighted, inverse mat.Dense
	weighted.Apply(func(_, j int, v float64) float64 { return v / (p.values[j] + f.ratio()) }, &p.vectors)
	inverse.Mul(&weighted, p.vectors.T())
	mean = new(mat.Dense)
	mean.Mul(&inverse, p.y)
	mean.Apply(func(i, c int, alpha float64) float64 { return p.y.At(i, c) - alpha/inverse.At(i, i) }, mean)
	for i := range p.values {
		sd = append(sd, math.Sqrt(f.signal/inverse.At(i, i)))
	}
	return mean, sd
}
