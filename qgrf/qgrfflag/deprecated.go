package qgrfflag

import "github.com/graphrf/qgrf/qgrf"

// This file has the names that newer ones replace. They keep working.

// NewEstimator returns flags whose defaults are those of cfg.
//
// Deprecated: Use [New].
func NewEstimator(cfg qgrf.Config) *Estimator {
	_, walks := cfg.Split(nil)
	return New(cfg.Kernel, walks)
}
