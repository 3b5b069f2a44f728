package paper

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/theory"
)

func frobenius(ctx context.Context, r *run, s subject) error {
	exact, err := theory.NewExact(ctx, s.Graph, r.kernel, r.Threads)
	if err != nil {
		return err
	}
	kernel, err := exact.Dense(ctx)
	if err != nil {
		return err
	}
	norm := kernel.Norm(2)
	for _, count := range r.walks {
		err := r.estimators(ctx, s, r.kernel, count, func(ctx context.Context, _ uint64, k *qgrf.Estimate) (outcome, error) {
			dense, err := k.Dense(ctx, 1)
			if err != nil {
				return outcome{}, err
			}
			return outcome{value: floats.Distance(dense.RawMatrix().Data, kernel.RawMatrix().Data, 2) / norm}, nil
		})
		if err != nil {
			return err
		}
	}
	for _, sigma := range []float64{0.1, 0.3, 0.6} {
		problem := qgrf.Problem{Graph: s.Graph, Kernel: qgrf.Laplacian(sigma, 2), Seed: r.Seed, Threads: r.Threads}
		point, err := agreement(ctx, problem, r.count())
		if err != nil {
			return err
		}
		r.Agreement = append(r.Agreement, point...)
	}
	return nil
}

// agreement compares exact and measured error for two independent ensembles.
func agreement(ctx context.Context, p qgrf.Problem, trials int) ([]Point, error) {
	pairs := qgrf.PaperWalks()
	model, err := theory.ModelOf(ctx, p, pairs)
	if err != nil {
		return nil, err
	}
	exact, err := model.RelMSE(ctx, theory.Thorough)
	if err != nil {
		return nil, err
	}
	gauge, err := study.NewGauge(ctx, p)
	if err != nil {
		return nil, err
	}
	independent, errIndependent := qgrf.Prepare(ctx, p, pairs.Independent())
	coupled, err := qgrf.Prepare(ctx, p, pairs)
	if err := cmp.Or(errIndependent, err); err != nil {
		return nil, err
	}
	measured, err := gauge.Measure(ctx, trials, independent, coupled)
	if err != nil {
		return nil, err
	}
	return []Point{{"iid", exact.IID, measured[0]}, {"antithetic", exact.Coupled, measured[1]}}, nil
}

func diffusion(ctx context.Context, r *run, s subject) error {
	euler := apps.Diffusion{Time: 1, Steps: 1000}
	start := make([]float64, s.Graph.NumNodes())
	start[0] = 1
	heat, err := theory.NewExact(ctx, s.Graph, qgrf.Diffusion(euler.Time), r.Threads)
	if err != nil {
		return err
	}
	want := slices.Clone(start)
	if err := heat.Apply(ctx, want, start); err != nil {
		return err
	}
	twoSteps := qgrf.Laplacian(math.Sqrt(euler.Time/float64(euler.Steps)), 2)
	return r.estimators(ctx, s, twoSteps, r.walks[0], func(ctx context.Context, _ uint64, k *qgrf.Estimate) (outcome, error) {
		u := slices.Clone(start)
		err := apps.Power(ctx, k, euler.Steps/2, [][]float64{u})
		return outcome{value: math.Pow(floats.Distance(u, want, 2), 2)}, err
	})
}

func clustering(ctx context.Context, r *run, s subject) error {
	const clusters, iterations = 2, 100
	start, err := r.start().Clusters(ctx, s.Graph, clusters, r.Seed)
	if err != nil {
		return err
	}
	exact, err := theory.NewExact(ctx, s.Graph, r.kernel, r.Threads)
	if err != nil {
		return err
	}
	want, err := apps.Cluster(ctx, exact, start, iterations)
	if err != nil {
		return err
	}
	return r.estimators(ctx, s, r.kernel, r.walks[0], func(ctx context.Context, _ uint64, k *qgrf.Estimate) (outcome, error) {
		got, err := apps.Cluster(ctx, k, start, iterations)
		if err != nil {
			return outcome{}, err
		}
		agreement, err := apps.Agree(got.Cluster, want.Cluster)
		return outcome{value: agreement.PairError}, err
	})
}

func regression(ctx context.Context, r *run, s subject) error {
	normals, known := apps.Normals(s.Normals)
	return r.estimators(ctx, s, r.kernel, r.walks[0], func(ctx context.Context, number uint64, k *qgrf.Estimate) (outcome, error) {
		train, test, err := apps.HoldOut(known, 0.05, r.Seed<<32+number)
		if err != nil {
			return outcome{}, err
		}
		prediction, err := apps.Regress(ctx, k, normals, train)
		if err != nil {
			return outcome{}, err
		}
		score := prediction.Score(normals, test)
		if score.Nodes == 0 {
			score.Angular = math.NaN()
		}
		return outcome{score.Angular, len(test) - score.Nodes}, nil
	})
}
