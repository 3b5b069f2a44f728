// Package variance has the figures that each route of the theory gives, and the reasons why it may have none.
package variance

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Entry is one entry of the kernel, and the variance of its estimates.
type Entry struct {
	I, J         int
	Kernel       float64
	IID, Coupled Variance
	// Bound is the most that the columns left out of SameSame can add to it.
	// It is negligible unless the graph is huge and ρ(Q) is large.
	Bound float64
}

// Variance is split by the paper's three cases. The square of an estimate is a
// sum over two walkers from i and two from j, and each two are the same walker
// or different ones. Each part is that case's second moment less its share of
// the square of the kernel, so a part can be negative.
type Variance struct {
	Total float64

	SameSame           float64 // case 1, which no coupling of lengths changes
	DifferentDifferent float64 // case 2
	SameDifferent      float64 // case 3
}

// RelMSE is E‖K̂ − K‖²_F / ‖K‖²_F.
type RelMSE struct {
	IID, Coupled float64
	// Bound is the most that truncating the series can have changed either.
	Bound float64
	// Sampled is 0 if every column of the error was summed. Otherwise it is the
	// number of random combinations of columns, and the figures are estimates
	// with these standard errors.
	Sampled                  int
	IIDStdErr, CoupledStdErr float64
	SavingStdErr             float64
}

// Saving returns the share of the squared error that the coupling removes.
func (r RelMSE) Saving() float64 {
	if r.IID == 0 {
		return 0
	}
	return 1 - r.Coupled/r.IID
}

// RiseRounding is the relative rise in a variance that could be rounding.
const RiseRounding = 1e-10

// AddUp sets the totals from the cases.
func (e *Entry) AddUp() {
	for _, v := range []*Variance{&e.IID, &e.Coupled} {
		v.Total = max(0, v.SameSame+v.DifferentDifferent+v.SameDifferent)
	}
}

// Row has the second moments of one row of Φ, as dense matrices.
type Row struct {
	Mean   *mat.Dense // g·gᵀ, where g is the mean of the row
	One    *mat.Dense // the covariance of one walker
	Change *mat.Dense // what coupling and repelling add to the covariance of the row
}

// EntryOf returns the variances of the product of two rows of m walkers each, by the
// paper's cases. A row has the covariance C = one/m + change, and the variance is
// ⟨Cᵢ, Cⱼ⟩ + ⟨Cᵢ, meanⱼ⟩ + ⟨meanᵢ, Cⱼ⟩.
func EntryOf(i, j Row, walkers float64) (e Entry) {
	same := 1 / walkers
	oneMean := Inner(i.One, j.Mean) + Inner(i.Mean, j.One)
	changeMean := Inner(i.Change, j.Mean) + Inner(i.Mean, j.Change)
	e.IID.SameSame = same * same * (Inner(i.One, j.One) + oneMean)
	e.IID.SameDifferent = same * (1 - same) * oneMean
	e.Coupled = e.IID
	e.Coupled.SameDifferent += same * (Inner(i.One, j.Change) + Inner(i.Change, j.One) + changeMean)
	e.Coupled.DifferentDifferent = Inner(i.Change, j.Change) + (1-same)*changeMean
	e.AddUp()
	return e
}

// Inner returns ⟨a, b⟩ for matrices that own their rows.
func Inner(a, b *mat.Dense) float64 { return floats.Dot(a.RawMatrix().Data, b.RawMatrix().Data) }

// Sums are the squared errors of both estimators, and ‖K‖², over some columns.
type Sums struct{ IID, Coupled, Kernel float64 }

// Plus returns the sums over both sets.
func (s Sums) Plus(t Sums) Sums {
	return Sums{s.IID + t.IID, s.Coupled + t.Coupled, s.Kernel + t.Kernel}
}

// Times returns the sums over so many copies.
func (s Sums) Times(count float64) Sums {
	return Sums{count * s.IID, count * s.Coupled, count * s.Kernel}
}

// Ratio returns the relative errors, and ‖K‖². The parts add up to the whole, unless each is a sample of it.
func Ratio(parts []Sums, sampled bool) (r RelMSE, kernelSquare float64) {
	var total Sums
	for _, part := range parts {
		total = total.Plus(part)
	}
	r = RelMSE{IID: max(0, total.IID/total.Kernel), Coupled: max(0, total.Coupled/total.Kernel)}
	if sampled {
		r.Sampled = len(parts)
		count := float64(len(parts))
		total.Kernel /= count
		iid, coupled, saving := make([]float64, len(parts)), make([]float64, len(parts)), make([]float64, len(parts))
		kept := r.Coupled / max(r.IID, 1e-300)
		for k, part := range parts { // The residuals of a ratio of means.
			iid[k] = (part.IID - r.IID*part.Kernel) / total.Kernel
			coupled[k] = (part.Coupled - r.Coupled*part.Kernel) / total.Kernel
			saving[k] = (part.Coupled - kept*part.IID) / max(total.IID/count, 1e-300)
		}
		r.SavingStdErr = stat.StdErr(stat.StdDev(saving, nil), count)
		r.IIDStdErr = stat.StdErr(stat.StdDev(iid, nil), count)
		r.CoupledStdErr = stat.StdErr(stat.StdDev(coupled, nil), count)
	}
	return r, total.Kernel
}
