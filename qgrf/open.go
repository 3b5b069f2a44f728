package qgrf

import (
	"context"
	"fmt"
	"strings"
)

// Fixed returns an estimator as it stands: walks keep their laws of lengths and steps, whatever their
// tails. Whatever sets sampling beside theory takes an estimator so.
func Fixed(e Estimator) Estimator {
	if w, ok := e.(Walks); ok {
		return w.fixed()
	}
	return e
}

func (w Walks) fixed() Walks {
	w.OpenLengths = false
	w.OpenSteps = false
	return w
}

// prepareOpen returns the first walks with light tails, among those that the open laws allow. The paper's
// laws come first. The last have the lightest tails, so they are taken if none are light.
func (w Walks) prepareOpen(ctx context.Context, p Problem) (d walkDrawer, err error) {
	openLengths := w.OpenLengths && w.Geometric() && w.Halt == paperHalt
	evenSteps := EvenSteps(p)
	candidates := []Walks{w.fixed()}
	if w.OpenSteps && w.Transition == Uniform && evenSteps != Uniform {
		even := w.fixed()
		even.Transition = evenSteps
		candidates = append(candidates, even)
	}
	if openLengths {
		matched := candidates[len(candidates)-1]
		matched.AutoHalt = true
		candidates = append(candidates, matched)
	}

	var kind Tails
	for _, candidate := range candidates {
		if d, err = candidate.prepareFixed(ctx, p); err != nil {
			return d, err
		}
		if kind, err = d.Tails(ctx); err != nil || kind == LightTails {
			return d, err
		}
	}
	// The caller answers for a law of their own choice, and gets a warning.
	unevenByChoice := d.walks.Transition != evenSteps && d.walks.Transition != Natural
	if kind == HeavyTails || !openLengths || unevenByChoice {
		return d, nil
	}
	reasons, err := d.Warnings(ctx)
	if err != nil {
		return d, err
	}
	return d, fmt.Errorf("no walks can estimate kernel %v on this graph: %s", p.Kernel, strings.Join(reasons, "; "))
}

// EvenSteps returns the law of steps under which the loads grow least on a problem.
func EvenSteps(p Problem) Transition {
	switch {
	case !p.Kernel.Normalised():
		return Weighted
	case p.Graph.Weighted():
		return Natural
	}
	return Uniform
}

// settler is a Drawer whose estimator left something open.
type settler interface {
	// settled returns the estimator with nothing left open.
	settled() Estimator
}

// settledOf returns what a drawer made of its estimator.
func settledOf(d Drawer, e Estimator) Estimator {
	if Describe(e).Custom != "" { // Someone else's estimator may hand on a built-in drawer.
		return e
	}
	if s, ok := d.(settler); ok {
		return s.settled()
	}
	return e
}
