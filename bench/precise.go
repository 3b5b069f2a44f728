package bench

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/perf/benchfmt"
)

// precise holds the values that Run will write. It is nil outside Run.
var precise []*benchfmt.Result

// Run is m.Run, for a TestMain. Go rounds a metric to seven decimals, which can
// leave nothing of an error. Under Run, errors follow in full on lines of their
// own, written to w, and benchstat joins them by name.
func Run(m *testing.M, w io.Writer) (status int) {
	precise = []*benchfmt.Result{}
	status = m.Run()
	if len(precise) > 0 {
		fmt.Fprintln(w, "Unit exact-rel-mse assume=exact")
	}
	out := benchfmt.NewWriter(w)
	for _, result := range precise {
		if out.Write(result) != nil {
			return 1
		}
	}
	return status
}

func reportPrecisely(b *testing.B, value float64, unit string) {
	if precise == nil {
		b.ReportMetric(value, unit)
		return
	}
	name := strings.TrimPrefix(b.Name(), "Benchmark")
	if procs := runtime.GOMAXPROCS(0); procs > 1 {
		name += fmt.Sprint("-", procs)
	}
	precise = append(precise, &benchfmt.Result{
		Name:   benchfmt.Name(name),
		Iters:  b.N,
		Values: []benchfmt.Value{{Value: value, Unit: unit}},
	})
}
