package qgrf

import "github.com/graphrf/qgrf/internal/remedy"

// Remedy is a change to your settings that a warning advises. Results list them beside their warnings, so
// that a program can act on them, or put them in its own words.
type Remedy = remedy.Remedy

// The remedies that results list.
const (
	// UseExactRoute advises the exact kernel in place of sampling.
	UseExactRoute = remedy.ExactRoute
	// UseExactProcess advises a Gaussian process with no Estimator.
	UseExactProcess = remedy.ExactProcess
	// UseAutoPrecision advises a block with ForMachine set, and no Estimator.
	UseAutoPrecision = remedy.AutoPrecision
	// UseMoreWork advises a greater Thinned.Work.
	UseMoreWork = remedy.MoreWork
	// UseMoreWalks advises a greater Walks.Count.
	UseMoreWalks = remedy.MoreWalks
)
