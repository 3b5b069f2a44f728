package paper

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/theory"
)

func frobenius(ctx context.Context, r *run, s subject) error {
	exact, err := theory.NewExact(ctx, s.Graph, qgrf.DefaultKernel(), r.Threads)
	if err != nil {
		return err
	}
	kernel, err := exact.Dense(ctx)
	if err != nil {
		return err
	}
	norm := kernel.Norm(2)
	for _, count := range r.walks {
		err := r.estimators(ctx, s, qgrf.DefaultKernel(), count, func(_ context.Context, _ uint64, f *qgrf.Features) (outcome, error) {
			return outcome{value: distance(f, kernel) / norm}, nil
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

// distance returns ‖ΦΦᵀ − K‖_F, a row at a time through the transpose of Φ.
func distance(f *qgrf.Features, kernel *mat.Dense) float64 {
	type visit struct {
		from  int
		value float64
	}
	n, _ := f.Dims()
	visits := make([][]visit, n)
	for i := range n {
		nodes, values := f.Row(i)
		for k, x := range nodes {
			visits[x] = append(visits[x], visit{i, values[k]})
		}
	}
	row, sum := make([]float64, n), 0.0
	for i := range n {
		copy(row, kernel.RawRowView(i))
		nodes, values := f.Row(i)
		for k, x := range nodes {
			for _, v := range visits[x] {
				row[v.from] -= values[k] * v.value
			}
		}
		sum += floats.Dot(row, row)
	}
	return math.Sqrt(sum)
}

// agreement compares exact and measured error for two independent ensembles.
func agreement(ctx context.Context, p qgrf.Problem, trials int) ([]Point, error) {
	pairs := qgrf.DefaultWalks()
	model, err := theory.ModelOf(ctx, p, pairs)
	if err != nil {
		return nil, err
	}
	exact, err := model.RelMSE(ctx, theory.Thorough)
	if err != nil {
		return nil, err
	}
	gauge, err := study.NewGaugeFor(ctx, p)
	if err != nil {
		return nil, err
	}
	measured, err := gauge.MeasureEstimators(ctx, trials, pairs.Independent(), pairs)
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
	return r.estimators(ctx, s, twoSteps, r.walks[0], squared(func(ctx context.Context, _ uint64, k qgrf.Operator) (outcome, error) {
		u := slices.Clone(start)
		err := apps.Power(ctx, k, euler.Steps/2, [][]float64{u})
		return outcome{value: math.Pow(floats.Distance(u, want, 2), 2)}, err
	}))
}

// squared turns a score of ΦΦᵀ into one of Φ.
func squared(score func(context.Context, uint64, qgrf.Operator) (outcome, error)) trial {
	return func(ctx context.Context, number uint64, f *qgrf.Features) (outcome, error) {
		estimate, err := qgrf.NewEstimate(f, f)
		if err != nil {
			return outcome{}, err
		}
		return score(ctx, number, estimate)
	}
}

func clustering(ctx context.Context, r *run, s subject) error {
	const clusters, iterations = 2, 100
	start, err := apps.SpectralStart(ctx, s.Graph, clusters, r.Seed)
	if err != nil {
		return err
	}
	exact, err := theory.NewExact(ctx, s.Graph, apps.ClusterKernel(), r.Threads)
	if err != nil {
		return err
	}
	want, err := apps.Cluster(ctx, exact, start, iterations)
	if err != nil {
		return err
	}
	return r.estimators(ctx, s, apps.ClusterKernel(), apps.ClusterWalks().Count, squared(func(ctx context.Context, _ uint64, k qgrf.Operator) (outcome, error) {
		got, err := apps.Cluster(ctx, k, start, iterations)
		if err != nil {
			return outcome{}, err
		}
		agreement, err := apps.Agree(got.Cluster, want.Cluster)
		return outcome{value: agreement.PairError}, err
	}))
}

func regression(ctx context.Context, r *run, s subject) error {
	normals, known := apps.Normals(s.Normals)
	return r.estimators(ctx, s, qgrf.DefaultKernel(), r.walks[0], squared(func(ctx context.Context, number uint64, k qgrf.Operator) (outcome, error) {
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
	}))
}
