package board

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"math"
	"os"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// penalty is the ridge, beside a kernel whose diagonal is 1.
const penalty = 0.1

// ridge scores a kernel by ridge regression on a graph's labels: by its RMSE, or for classes by the share that it gets right.
type ridge struct {
	train, test labelled
	exactScore  float64
}

// labelled has a row of targets for each of some nodes. A class is a 1 in its own column.
type labelled struct {
	nodes   []int
	targets [][]float64
}

// loadRidge returns nil if the data folder has no labels for the graph.
func loadRidge(ctx context.Context, problem Problem, p qgrf.Problem, dataDir string) (*ridge, error) {
	var values [2]*graphio.Values
	for k, part := range []string{"-train.csv", "-test.csv"} {
		file, err := os.Open(catalog.Catalog{Dir: dataDir}.LabelledPath(problem.Graph, part))
		if errors.Is(err, fs.ErrNotExist) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		values[k], err = graphio.ReadLabelled(file, file.Name(), p.Graph, graphio.Options{}, false)
		if err := errors.Join(err, file.Close()); err != nil {
			return nil, err
		}
	}
	classes := slices.Compact(slices.Sorted(slices.Values(values[0].Classes)))
	classes = slices.DeleteFunc(classes, func(class string) bool { return class == "" })
	model := &ridge{train: labelledBy(values[0], classes), test: labelledBy(values[1], classes)}
	exact, err := theory.NewExact(ctx, p.Graph, p.Kernel, p.Threads)
	if err != nil {
		return nil, err
	}
	kernel, err := exact.Dense(ctx)
	if err == nil {
		model.exactScore, err = model.score(kernel)
	}
	return model, err
}

func labelledBy(v *graphio.Values, classes []string) (l labelled) {
	for node, known := range v.Known {
		if !known {
			continue
		}
		target := make([]float64, len(classes))
		if v.Classes == nil {
			target = append(target, v.Columns[0][node])
		} else if class := slices.Index(classes, v.Classes[node]); class >= 0 {
			target[class] = 1
		}
		l.nodes, l.targets = append(l.nodes, node), append(l.targets, target)
	}
	return l
}

func (r *ridge) score(kernel mat.Matrix) (float64, error) {
	count, columns := len(r.train.nodes), len(r.train.targets[0])
	centred := mat.NewDense(count, columns, slices.Concat(r.train.targets...))
	means := make([]float64, columns)
	for c := range means {
		means[c] = stat.Mean(mat.Col(nil, c, centred), nil)
	}
	centred.Apply(func(_, c int, v float64) float64 { return v - means[c] }, centred)
	known := r.cosines(kernel, r.train.nodes)
	for k := range count {
		known.Set(k, k, known.At(k, k)+penalty)
	}
	var weights, predicted mat.Dense
	if err := weights.Solve(known, centred); err != nil {
		return 0, err
	}
	predicted.Mul(r.cosines(kernel, r.test.nodes), &weights)
	var right, squares float64
	for k, target := range r.test.targets {
		guess := floats.AddTo(make([]float64, columns), predicted.RawRowView(k), means)
		right += target[floats.MaxIdx(guess)]
		squares += math.Pow(guess[0]-target[0], 2)
	}
	if columns > 1 {
		return right / float64(len(r.test.nodes)), nil
	}
	return math.Sqrt(squares / float64(len(r.test.nodes))), nil
}

// cosines returns the kernel between some nodes and the training nodes, scaled to a unit diagonal.
func (r *ridge) cosines(kernel mat.Matrix, nodes []int) *mat.Dense {
	lengths := map[int]float64{}
	for _, i := range slices.Concat(nodes, r.train.nodes) {
		lengths[i] = cmp.Or(math.Sqrt(kernel.At(i, i)), 1) // An empty row stays empty.
	}
	block := mat.NewDense(len(nodes), len(r.train.nodes), nil)
	block.Apply(func(row, column int, _ float64) float64 {
		i, j := nodes[row], r.train.nodes[column]
		return kernel.At(i, j) / lengths[i] / lengths[j]
	}, block)
	return block
}
