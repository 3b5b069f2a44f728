package evidence

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Figure is a number with its standard error, which is 0 if it is exact. What is not known is NaN.
type Figure struct{ Value, StdErr float64 }

// Unknown is a figure that does not exist.
func Unknown() Figure { return Figure{math.NaN(), math.NaN()} }

// MeanOf returns the mean of some independent samples.
func MeanOf(samples []float64) Figure {
	mean, deviation := stat.MeanStdDev(samples, nil)
	return Figure{mean, stat.StdErr(deviation, float64(len(samples)))}
}

// RatioOf returns the mean of some samples over that of their partners. Its error is that of the mean of the residuals.
func RatioOf(samples, partners []float64) Figure {
	ratio := floats.Sum(samples) / floats.Sum(partners)
	residuals := floats.AddScaledTo(make([]float64, len(samples)), samples, -ratio, partners)
	return Figure{ratio, MeanOf(residuals).StdErr / stat.Mean(partners, nil)}
}

// FigureOf undoes Figure.Nullable.
func FigureOf(value, stdErr *float64) Figure {
	switch {
	case value == nil:
		return Unknown()
	case stdErr == nil:
		return Figure{Value: *value}
	}
	return Figure{*value, *stdErr}
}

// Nullable returns the figure as results and their JSON have it. The error is nil if the figure is exact.
func (f Figure) Nullable() (value, stdErr *float64) {
	if f.StdErr == 0 || !f.Known() {
		return Finite(f.Value), nil
	}
	return &f.Value, &f.StdErr
}

// Known reports whether the figure and its error are finite.
func (f Figure) Known() bool { return Finite(f.Value+f.StdErr) != nil }

// Scale returns a multiple of the figure.
func (f Figure) Scale(factor float64) Figure {
	return Figure{factor * f.Value, math.Abs(factor) * f.StdErr}
}

// Times returns the product of two independent figures.
func (f Figure) Times(g Figure) Figure {
	return Figure{f.Value * g.Value, math.Hypot(f.StdErr*g.Value, f.Value*g.StdErr)}
}

// Over returns the ratio of two independent figures.
func (f Figure) Over(g Figure) Figure {
	return f.Times(Figure{1 / g.Value, g.StdErr / g.Value / g.Value})
}

// Minus returns the difference of two independent figures.
func (f Figure) Minus(g Figure) Figure {
	return Figure{f.Value - g.Value, math.Hypot(f.StdErr, g.StdErr)}
}

// Plus returns the value, moved by some standard errors.
func (f Figure) Plus(stdErrs float64) float64 { return f.Value + stdErrs*f.StdErr }

// Finite returns nil for a figure that is NaN or infinite, which JSON then shows as null.
func Finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

// Rounded returns the number that has some significant decimal digits, and so prints as short as that.
func Rounded(v float64, digits int) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64) // It reads what it wrote.
	return short
}
