//go:build !linux

package memory

import "math"

func addressLimit() float64 { return math.Inf(1) }

func adviseHuge([]byte) {}
