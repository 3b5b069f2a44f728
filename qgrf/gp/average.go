package gp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/graphrf/qgrf/qgrf"
)

// mostFits is how many stand for the posterior of the scale, where that is cheap. It is odd, so one is the median.
const mostFits = 5

// prediction is that of the columns in hand, in the units of y.
type prediction struct {
	mean, variance [][]float64 // by column and node
	// These are of the median fit.
	fit   *fit
	field *field
}

// average returns the mean and the variance of the mixture of some fits' predictions.
func (pr *process) average(ctx context.Context) (*prediction, error) {
	ladder, err := pr.fitLadder(ctx)
	if err != nil {
		return nil, err
	}
	fits := ladder.quantiles(mostFits)
	for len(fits) > 1 && !pr.way.affords(slices.Compact(slices.Clone(fits))) {
		fits = ladder.quantiles(len(fits) - 2)
	}
	result := &prediction{fit: fits[len(fits)/2]}
	for range pr.centre {
		result.mean = append(result.mean, make([]float64, pr.Graph.NumNodes()))
		result.variance = append(result.variance, make([]float64, pr.Graph.NumNodes()))
	}
	var solved *field
	for k, f := range fits {
		if k == 0 || f != fits[k-1] {
			if solved, err = pr.way.solve(ctx, f); err != nil {
				return nil, err
			}
			pr.recordErrors(f, solved)
			solved.addLevels()
		}
		if f == result.fit {
			result.field = solved
		}
		pr.mix(result, f, solved, 1/float64(k+1))
	}
	return result, nil
}

// addLevels gives each column an unknown constant mean, with a flat prior.
// With u the prediction of a column of ones, a node leans on the constant by 1 − u.
func (f *field) addLevels() {
	columns := len(f.mean) - 1
	precision := max(mat.Sum(f.alpha.ColView(columns)), 1e-300)
	for c := range columns {
		f.levels = append(f.levels, mat.Sum(f.alpha.ColView(c))/precision)
	}
	for place := range f.precision {
		row := f.alpha.RawRowView(place)
		floats.AddScaled(row[:columns], -row[columns], f.levels)
	}
	for i, u := range f.mean[columns] {
		for c, level := range f.levels {
			f.mean[c][i] += level * (1 - u)
		}
		f.variance[i] += (1 - u) * (1 - u) / precision
	}
}

// studentWidening returns the factor on a variance that was fitted to some degrees of freedom. The prediction is then
// Student's t, and the normal law with the same 95% interval stands for it.
func studentWidening(freedom int) float64 {
	student := distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}
	return math.Pow(student.Quantile(0.975)/distuv.UnitNormal.Quantile(0.975), 2)
}

// mix gives one more fit a share of a mixture.
func (pr *process) mix(result *prediction, f *fit, solved *field, share float64) {
	widening := studentWidening(len(pr.centre) * max(f.size-1, 1))
	signal := cmp.Or(pr.Amplitude*pr.Amplitude, widening*f.signal)
	noise := cmp.Or(pr.Noise*pr.Noise, widening*f.noise)
	for c, mean := range result.mean {
		variance := result.variance[c]
		for i, v := range solved.variance {
			gap := solved.mean[c][i] - mean[i]
			mean[i] += share * gap
			variance[i] += share * (signal*v + noise + (1-share)*gap*gap - variance[i])
		}
	}
}

// recordErrors keeps the worst errors of any solve. A mean of n normal squares has the relative error √(2/n), and
// only the variance of f is sampled. Draws that start from random signs vary less, so SDError is a bound.
func (pr *process) recordErrors(f *fit, solved *field) {
	post := pr.post
	pr.warnOfJitter(f.ratio(), f.noise/f.signal)
	post.ScaleError = max(post.ScaleError, solved.scaleError)
	if solved.samples > 0 {
		post.Samples = min(cmp.Or(post.Samples, solved.samples), solved.samples)
		post.SDError = max(post.SDError, solved.sdError(f.ratio()))
	}
}

// sdError returns the root mean square of the relative standard errors of the standard deviations.
func (f *field) sdError(ratio float64) float64 {
	sum := 0.0
	for _, v := range f.variance {
		share := v / (v + ratio)
		sum += share * share
	}
	return math.Sqrt(sum / float64(len(f.variance)) / (2 * float64(f.samples)))
}

// add puts a prediction in the posterior, in the units of the values.
func (pr *process) add(result *prediction) {
	f := result.fit
	for c, mean := range result.mean {
		floats.Scale(pr.scale, mean)
		floats.AddConst(pr.centre[c], mean)
		sd := result.variance[c]
		for i, variance := range sd {
			sd[i] = pr.scale * math.Sqrt(variance)
		}
		pr.post.addColumn(f.kernel, pr.scale*math.Sqrt(f.signal), pr.scale*math.Sqrt(f.noise), mean, sd)
	}
	if f.size < len(pr.nodes) && pr.post.Notes == nil {
		pr.post.Notes = []string{fmt.Sprintf("the likelihood is that of %d of the %d known nodes, in patches of near ones",
			f.size, len(pr.nodes))}
	}
}

func (p *Posterior) addColumn(k qgrf.Kernel, amplitude, noise float64, mean, sd []float64) {
	p.Kernels = append(p.Kernels, k)
	p.Amplitude = append(p.Amplitude, amplitude)
	p.Noise = append(p.Noise, noise)
	p.Mean = append(p.Mean, mean)
	p.SD = append(p.SD, sd)
}
