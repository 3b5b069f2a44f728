package evidence

import (
	"math"
	"strconv"
)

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
