package qgrf

import (
	"cmp"
	"context"

	"github.com/graphrf/qgrf/graphs"
)

// This file has the names that newer ones replace. They keep working.

// Config is a [Problem], less its graph, and [Walks] in one value. Those describe
// the fields.
//
// Deprecated: Use a [Problem] and an [Estimator], such as [Walks].
type Config struct {
	Kernel     Kernel
	Halt       float64
	Walks      int // Walks.Count
	Coupling   Coupling
	Transition Transition
	Repel      bool
	ExactHops  int
	Seed       uint64
	Threads    int
	AutoHalt   bool
}

// DefaultConfig returns the paper's kernel and estimator, with the seed 1.
//
// Deprecated: Use [DefaultKernel] and [DefaultWalks].
func DefaultConfig() Config {
	return Config{Kernel: Laplacian(0.1, 2), Halt: 0.5, Walks: 8, Coupling: Antithetic{}, Seed: 1}
}

// Split returns the problem and the estimator that c stands for on a graph.
//
// Deprecated: Make the [Problem] and the [Walks] directly.
func (c Config) Split(g *graphs.Graph) (Problem, Walks) {
	return Problem{Graph: g, Kernel: c.Kernel, Seed: c.Seed, Threads: c.Threads},
		Walks{
			Halt:       c.Halt,
			Count:      c.Walks,
			Coupling:   c.Coupling,
			Transition: c.Transition,
			Repel:      c.Repel,
			ExactHops:  c.ExactHops,
			AutoHalt:   c.AutoHalt,
		}
}

// Config undoes Config.Split.
//
// Deprecated: Pass the [Problem] and the [Walks] on as they are.
func (p Problem) Config(w Walks) Config {
	return Config{
		Kernel: p.Kernel, Seed: p.Seed, Threads: p.Threads,
		Halt: w.Halt, Walks: w.Count, Coupling: w.Coupling, Transition: w.Transition, Repel: w.Repel, ExactHops: w.ExactHops, AutoHalt: w.AutoHalt,
	}
}

// Validate returns an error that names the first value outside its range.
//
// Deprecated: Use [Problem.Validate] and [Walks.Validate].
func (c Config) Validate() error {
	p, w := c.Split(nil)
	return cmp.Or(p.ValidateSettings(), w.Validate())
}

// Independent returns c with walkers that are independent.
//
// Deprecated: Use [Walks.Independent].
func (c Config) Independent() Config {
	p, w := c.Split(nil)
	return p.Config(w.Independent())
}

// Estimator returns the name of the walks.
//
// Deprecated: Use [Walks.Name].
func (c Config) Estimator() string {
	_, w := c.Split(nil)
	return w.Name()
}

// NewSampler returns the sampler of the walks that cfg describes.
//
// Deprecated: Use [Prepare].
func NewSampler(ctx context.Context, g *graphs.Graph, cfg Config) (*Sampler, error) {
	p, w := cfg.Split(g)
	return Prepare(ctx, p, w)
}
