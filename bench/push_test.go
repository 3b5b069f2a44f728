package bench

import (
	"context"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/store"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// pusher is the deterministic local push of Andersen, Chung and Lang, for the root of
// the 2-regularised Laplacian kernel on an unweighted graph. It is the baseline that
// shares the features' virtue: a row's cost does not depend on N.
type pusher struct {
	store.Adjacency
	gain           float64
	mass, residual []float64
}

// row leaves no node with a residual of epsilon times its degree. Each residual is
// then deposited where it lies, which lowers the error at no cost.
func (p *pusher) row(source int32, epsilon float64) (nodes []int32, values []float64) {
	degree := func(x int32) float64 { return float64(p.Degree(int(x))) }
	nodes, p.residual[source] = []int32{source}, 1
	for queue := []int32{source}; len(queue) > 0; queue = queue[1:] {
		x := queue[0]
		share := p.gain * p.residual[x] / degree(x)
		p.mass[x], p.residual[x] = p.mass[x]+p.residual[x], 0
		for _, y := range p.Node[p.Start[x]:p.Start[x+1]] {
			old := p.residual[y]
			if p.residual[y] += share; old == 0 && p.mass[y] == 0 {
				nodes = append(nodes, y)
			}
			if old+share >= epsilon {
				if limit := epsilon * degree(y); old < limit && old+share >= limit {
					queue = append(queue, y)
				}
			}
		}
	}
	for _, x := range nodes {
		values = append(values, (1-p.gain)*(p.mass[x]+p.residual[x])*math.Sqrt(degree(source)/degree(x)))
		p.mass[x], p.residual[x] = 0, 0
	}
	return nodes, values
}

// pushed is an estimator, so that its rows are stored and multiplied as the others are.
type pushed struct{ epsilon float64 }

func (e pushed) Name() string { return fmt.Sprintf("push%.2g", e.epsilon) }

func (e pushed) Prepare(_ context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	a, n := p.Graph.Adjacency(), p.Graph.NumNodes()
	return pushDrawer{e.epsilon, &pusher{a, p.Kernel.Gain(), make([]float64, n), make([]float64, n)}}, nil
}

// pushDrawer is for one thread.
type pushDrawer struct {
	epsilon float64
	*pusher
}

func (d pushDrawer) Cost() qgrf.Cost { return qgrf.Cost{Entries: 100, Work: 100} }

func (d pushDrawer) Draw(row *qgrf.Row) error {
	nodes, values := d.row(int32(row.Node()), d.epsilon)
	for k, x := range nodes {
		row.Add(int(x), values[k])
	}
	return nil
}

func TestPushConverges(t *testing.T) {
	p := problemOn(graphs.Karate(), sigma(3))
	want := tu.Must(tu.Must(theory.NewExact(t.Context(), p.Graph, p.Kernel, 1)).Dense(t.Context()))
	if got := tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, pushed{1e-12})).Estimate(t.Context(), 0)); !mat.EqualApprox(got, want, 1e-9) {
		t.Errorf("K(0, 0) is %v, want %v", got.At(0, 0), want.At(0, 0))
	}
}
