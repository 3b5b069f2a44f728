package bench

import (
	"flag"
	"fmt"
	"io"
	"runtime"
	"strconv"
	"strings"
	"testing"
)

// Go rounds a metric to seven decimals, which can leave nothing of an error. So errors are written
// on lines of their own, with the benchmark's name, and benchstat joins them to Go's.
//
// Such a line must follow the lines that name the machine, and must not break into another. So they are held
// until the benchmark is over.

// exactUnits tells benchstat which figures are the same in every run.
const exactUnits = "Unit exact-rel-mse assume=exact\nUnit biased assume=exact\n"

// metric is a value with its unit.
type metric struct {
	value float64
	unit  string
}

// ownLines is the state of those lines. Benchmarks never run at the same time.
var ownLines = struct {
	held    strings.Builder // until they can be written
	holders int             // the calls that will write them when a benchmark is over
	begun   map[string]bool // the benchmarks that have had their first run
	hasUnit bool
}{begun: map[string]bool{}}

// holdLines runs some benchmarks, and then writes their own lines, unless an outer call will.
func holdLines(w io.Writer, run func()) error {
	ownLines.holders++
	run()
	ownLines.holders--
	if ownLines.holders > 0 || ownLines.held.Len() == 0 {
		return nil
	}
	text := ownLines.held.String()
	if !ownLines.hasUnit {
		text = exactUnits + text
	}
	ownLines.held.Reset()
	ownLines.hasUnit = true
	_, err := io.WriteString(w, text)
	return err
}

// useListedCPUs gives a benchmark's first run the GOMAXPROCS that Go will report it under, which is
// the first of -cpu. Go sets that only after a loop by b.Loop has run.
func useListedCPUs(b *testing.B) {
	listed := flag.Lookup("test.cpu") // Only a test binary has it.
	if listed == nil {
		return
	}
	first, _, _ := strings.Cut(listed.Value.String(), ",")
	if procs, err := strconv.Atoi(strings.TrimSpace(first)); err == nil && !ownLines.begun[b.Name()] {
		runtime.GOMAXPROCS(procs)
	}
}

// reportPrecisely writes some metrics with all their digits. It must be called once in each run, under holdLines.
func reportPrecisely(b *testing.B, metrics ...metric) {
	if b.Name() == "" { // testing.Benchmark prints nothing, and returns the metrics whole.
		for _, m := range metrics {
			b.ReportMetric(m.value, m.unit)
		}
		return
	}
	useListedCPUs(b)
	ownLines.begun[b.Name()] = true
	name := b.Name()
	if procs := runtime.GOMAXPROCS(0); procs > 1 {
		name += fmt.Sprint("-", procs)
	}
	if len(metrics) == 0 {
		return
	}
	results := fmt.Sprintf("%8d", b.N)
	for _, m := range metrics {
		results += fmt.Sprintf("\t%v %s", m.value, m.unit)
	}
	fmt.Fprintf(&ownLines.held, "%s\t%s\n", name, results)
}
