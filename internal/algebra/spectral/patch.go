package spectral

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Among returns each series' matrix among some nodes that all differ. Series of one form share their
// products. If most is below N, that many nodes around the given ones stand for the graph.
func (g *Graph) Among(ctx context.Context, nodes []int, all []Series, most int) ([]*mat.SymDense, error) {
	matrices := make([]*mat.SymDense, len(all))
	for j := range matrices {
		matrices[j] = mat.NewSymDense(len(nodes), nil)
	}
	longest := map[bool]Series{} // by form
	for _, s := range all {
		if s.Len() > longest[s.ofPowers].Len() {
			longest[s.ofPowers] = s
		}
	}
	a := g.Whole()
	places := slices.Clone(nodes)
	if most < g.Len() { // No walk between the nodes strays further than half the terms.
		a = g.newBall().around(nodes, max(longest[true].Len(), longest[false].Len())/2, most)
		for k := range places {
			places[k] = k
		}
	}
	err := eachBlock(ctx, a, Blocks(len(nodes)), func(w *Worker, job int) error {
		some := InBlock(places, job)
		rows := make([]float64, len(some)*len(nodes)) // of the matrix of one polynomial
		for _, form := range longest {
			err := w.polynomials(ctx, form, w.Units(some), func(k int, product []float64) bool {
				gatherRows(rows, product, places)
				for j, s := range all {
					if s.ofPowers == form.ofPowers && k < s.Len() {
						floats.AddScaled(matrices[j].RawSymmetric().Data[job*Width*len(nodes):][:len(rows)], s.terms[k], rows)
					}
				}
				return false
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
	for k, node := range nodes {
		for j := 0; g.Degree(node) == 0 && j < len(all); j++ {
			matrices[j].SetSym(k, k, all[j].atZero)
		}
	}
	return matrices, err
}

// gatherRows sets each row to a lane of a block, at some places.
func gatherRows(rows, block []float64, places []int) {
	for lane := range len(rows) / len(places) {
		for column, place := range places {
			rows[lane*len(places)+column] = block[place*Width+lane]
		}
	}
}
