package qgrf

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/graphrf/qgrf/internal/engines/pool"
)

// Sized is the Estimator for a model that takes one matrix. Its Φ has at most Size entries a row, and goes with itself: ΦΦᵀ
// stands for the kernel. Get it from [Sampler.Factor], or from [SizedFeatures].
//
// It is the [Pooled] estimator that does best on some sampled rows. That choice does not depend on the seed. It is biased, since
// rows are cut to their size. It serves every kernel, on weights that are not negative.
type Sized struct {
	Size int // S
}

// Pooled takes some leading eigenvectors exactly, pools the rest of f(U) over the trees of one spanning forest, and keeps the
// largest entries of each row. With no cut, ΦΦᵀ is unbiased.
type Pooled struct {
	Size    int     // S, or 0 for no cut, which takes N entries a row
	Leading int     // r, the entries of a row that eigenvectors take
	Tau     float64 // the scale of the forest; at 0 nothing is pooled
}

// maxSize keeps a row's search for its least entry short.
const maxSize = 1 << 12

// SizedFeatures returns the Φ of Sized.
func SizedFeatures(ctx context.Context, p Problem, size int) (*Features, error) {
	sampler, err := Prepare(ctx, p, Sized{size})
	if err != nil {
		return nil, err
	}
	return sampler.Factor(ctx, 0)
}

// Validate returns an error if the size is outside its range.
func (s Sized) Validate() error { return checkCount("the size S", s.Size, maxSize) }

// Validate returns an error that names a value outside its range.
func (s Pooled) Validate() error {
	switch {
	case !(s.Tau >= 0 && s.Tau <= maxForestSigma):
		return fmt.Errorf("the forest's scale is %v, and must be from 0 to %d", s.Tau, maxForestSigma)
	case s.Leading < 0 || s.Size > 0 && s.Leading > s.Size:
		return fmt.Errorf("the leading eigenvectors are %d, and must be from 0 to the size", s.Leading)
	}
	return Sized{cmp.Or(s.Size, 1)}.Validate()
}

// Name implements Estimator, with a word such as size32.
func (s Sized) Name() string { return fmt.Sprint("size", s.Size) }

// Name implements Estimator, with a word such as size32+leading1+tau3.
func (s Pooled) Name() string { return fmt.Sprintf("size%d+leading%d+tau%v", s.Size, s.Leading, s.Tau) }

// Prepare implements Estimator.
func (s Sized) Prepare(ctx context.Context, p Problem) (Drawer, error) {
	engine, err := newPool(ctx, p, s.Size, s.Validate())
	if err != nil {
		return nil, err
	}
	shape, err := engine.Choose(ctx)
	return newPooledDrawer(engine, Pooled{s.Size, shape.Leading, shape.Tau}), err
}

// Prepare implements Estimator.
func (s Pooled) Prepare(ctx context.Context, p Problem) (Drawer, error) {
	engine, err := newPool(ctx, p, s.Size, s.Validate())
	if err != nil {
		return nil, err
	}
	return newPooledDrawer(engine, s), engine.Take(ctx, pool.Shape{Leading: s.Leading, Tau: s.Tau})
}

func newPool(ctx context.Context, p Problem, size int, invalid error) (*pool.Engine, error) {
	if err := cmp.Or(p.Validate(), invalid); err != nil {
		return nil, err
	}
	if p.Graph.Signed() {
		return nil, errors.New("features of a given size need weights that are not negative, and some are: use [qgrf.Sparse]")
	}
	return pool.New(ctx, p.Graph, p.Kernel, size, p.Threads)
}

type pooledDrawer struct {
	FactorFunc
	estimator Pooled
}

func newPooledDrawer(engine *pool.Engine, estimator Pooled) pooledDrawer {
	build := func(ctx context.Context, trial *Trial) (*Features, error) {
		m, err := engine.Build(ctx, trial.root.Child(1))
		return &Features{m}, err
	}
	return pooledDrawer{build, estimator}
}

func (d pooledDrawer) settled() Estimator { return d.estimator }
