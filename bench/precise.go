package bench

import (
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
	"strconv"
	"strings"
	"testing"
)

// Go rounds a metric to seven decimals, which can leave nothing of an error. So errors are written
// on lines of their own, with the benchmark's name, and benchstat joins them to Go's.
//
// Such a line must follow the lines that name the machine, and must not break into another. Unless
// it is verbose, package testing runs a benchmark once before it writes anything, and for each
// later run it writes the name first and the results after.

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
	if ownLines.holders > 0 {
		return nil
	}
	_, err := io.WriteString(w, takeLines())
	return err
}

func takeLines() string {
	defer ownLines.held.Reset()
	if ownLines.held.Len() == 0 || ownLines.hasUnit {
		return ownLines.held.String()
	}
	ownLines.hasUnit = true
	return exactUnits + ownLines.held.String()
}

// testFlag returns the value of a flag of package testing.
func testFlag(name string) string {
	if f := flag.Lookup("test." + name); f != nil {
		return f.Value.String()
	}
	return ""
}

// useListedCPUs gives a benchmark's first run the GOMAXPROCS that Go will report it under, which is
// the first of -cpu. Go sets that only after a loop by b.Loop has run.
func useListedCPUs(b *testing.B) {
	first, _, _ := strings.Cut(testFlag("cpu"), ",")
	if procs, err := strconv.Atoi(strings.TrimSpace(first)); err == nil && !ownLines.begun[b.Name()] {
		runtime.GOMAXPROCS(procs)
	}
}

// reportPrecisely writes some metrics with all their digits. It must be called once in each run.
func reportPrecisely(b *testing.B, metrics ...metric) {
	if b.Name() == "" { // testing.Benchmark prints nothing, and returns the metrics whole.
		for _, m := range metrics {
			b.ReportMetric(m.value, m.unit)
		}
		return
	}
	useListedCPUs(b)
	isFirst := !ownLines.begun[b.Name()]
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
	nameIsOut := !isFirst && !testing.Verbose()
	if nameIsOut && ownLines.holders == 0 { // This ends Go's line, and begins it again.
		fmt.Fprintf(os.Stdout, "%s\n%s%s\t", results, takeLines(), name)
		return
	}
	fmt.Fprintf(&ownLines.held, "%s\t%s\n", name, results)
	runsAgain := testFlag("count") != "1" || strings.Contains(testFlag("cpu"), ",")
	if ownLines.holders == 0 && (testing.Verbose() || !runsAgain) {
		fmt.Fprint(os.Stdout, takeLines())
	}
}
