package gp

import (
	"context"

	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// RegressWithOneScale is Regress without the step that follows the residuals.
func RegressWithOneScale(ctx context.Context, p qgrf.Problem, columns [][]float64, known []bool) (*Posterior, error) {
	pr := tu.Must(newProcess(ctx, p, columns, known, Options{}))
	for _, column := range columns {
		pr.setValues(column)
		pr.add(tu.Must(pr.average(ctx)))
	}
	return pr.post, nil
}
