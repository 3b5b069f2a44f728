package qgrf

// MaxReach bounds the lengths of ByLength, whose time grows as their square.
const MaxReach = 255

// ByLength returns walks for a model that learns its series, and a kernel for each length k from 0 to the longest. On that kernel
// their features are unbiased for the k-th power of the normalised weights. With one seed they all come from the same walks, so
// Σ fₖ·Φₖ is the features of the series f.
//
// A law that w leaves open is set: steps are natural, and over a third of the walks reach the longest length.
func ByLength(w Walks, longest int) (Walks, []Kernel, error) {
	w.Reach = longest
	if w.OpenLengths && w.Halt == paperHalt {
		w.Halt = 1 / float64(max(longest, 0)+2)
	}
	if w.OpenSteps && w.Transition == Uniform {
		w.Transition = Natural
	}
	if err := w.Validate(); err != nil {
		return w, nil, err
	}
	var kernels []Kernel
	for k := range longest + 1 {
		kernels = append(kernels, PowerSeries(append(make([]float64, k), 1)...))
	}
	return w.fixed(), kernels, nil
}
