package qgrf

// LengthLaw is a law of your own for the number of steps that a walker takes, after any exact
// hops. Set it as Walks.Law. A deposit after k steps is divided by Survival(k), so the features
// are unbiased. Package theory gives their exact variance, or says that it is infinite.
type LengthLaw interface {
	// Survival returns Pr(length ≥ k), for k ≥ 1. It must never rise, and must fall to 0, but may
	// reach 0 only after the last term of the kernel's series. It is called from many goroutines.
	Survival(k int) float64
	// String names the law in reports and files.
	String() string
}

// Geometric reports whether every walker halts with the probability Halt at each step. It does
// not if the lengths are matched to the kernel, or have a law of your own.
func (w Walks) Geometric() bool { return !w.AutoHalt && w.Law == nil }
