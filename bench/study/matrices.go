package study

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/files/npz"
	"github.com/graphrf/qgrf/theory"
)

func (c *checker) matrices(ctx context.Context) (whyNot string, err error) {
	if !c.walks {
		return theory.ErrNoTerms.Error(), nil
	}
	terms, err := c.model.Terms(ctx)
	switch {
	case errors.Is(err, theory.ErrNoTerms):
		return err.Error(), nil
	case errors.Is(err, theory.ErrTooLarge):
		return "they are " + err.Error(), nil
	case err != nil:
		return "", err
	}
	c.Terms = &terms
	values := terms.Eigenvalues()
	c.Matrices = map[theory.Term]Matrix{}
	for _, term := range []theory.Term{theory.E, theory.F, theory.J} {
		d, err := terms.Definiteness(ctx, term)
		if err != nil {
			return "", err
		}
		m := Matrix{MinEig: d.MinEig, MaxEig: d.MaxEig, Reason: d.Reason}
		if d.Decided {
			m.NegativeSemidefinite = &d.NegativeSemidefinite
		}
		for k := 0; d.Witness != nil && k < len(d.Witness.Index); k++ {
			m.Witness = append(m.Witness, WitnessEntry{values[d.Witness.Index[k]], d.Witness.Value[k].Text('g', -1)})
		}
		c.Matrices[term] = m
	}
	return "", nil
}

// WriteMatrices writes the arrays eigenvalues, C, D, E, F and J as a NumPy archive. They are the paper's matrices as
// printed, and row k stands for eigenvalue k of U. If the report has none, the error says why.
func (r *Report) WriteMatrices(w io.Writer) error {
	if r.Terms == nil {
		at := slices.IndexFunc(r.Notes, func(note string) bool { return strings.HasPrefix(note, NoMatrices) })
		if at < 0 {
			return errors.New("the report has no matrices")
		}
		return fmt.Errorf("there are no matrices to write: %s", strings.TrimPrefix(r.Notes[at], NoMatrices))
	}
	archive := zip.NewWriter(w)
	values := r.Terms.Eigenvalues()
	if err := npz.Add(archive, "eigenvalues", values, len(values)); err != nil {
		return err
	}
	for _, term := range []theory.Term{theory.C, theory.D, theory.E, theory.F, theory.J} {
		whole := mat.DenseCopyOf(r.Terms.Matrix(term))
		if err := npz.Add(archive, string(term), whole.RawMatrix().Data, len(values), len(values)); err != nil {
			return err
		}
	}
	return archive.Close()
}
