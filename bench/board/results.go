package board

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/perf/benchfmt"

	"github.com/graphrf/qgrf/internal/files/input"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/internal/version"
)

// Result is one method on one problem, at one size.
type Result struct {
	Graph  string `json:"graph"`
	Kernel string `json:"kernel"`
	Method string `json:"method"`
	// Size tells a method's points apart, as in budget=500.
	Size   string  `json:"size"`
	RelMSE float64 `json:"rel_mse"`
	StdErr float64 `json:"rel_mse_stderr"` // 0 if RelMSE is exact
	// Steps is the work for each node, on one side.
	Steps float64 `json:"steps"`
	// Rival is the error of the fair study.Rival at that work. It is 0 for a series, and if it is not known.
	Rival float64 `json:"rival_rel_mse,omitempty"`
	// Seconds has each timing from the graph to one product K·x, on one thread of the Machine. Audited samples have neither.
	Seconds []float64 `json:"seconds,omitempty"`
	Machine string    `json:"machine"`
	Version string    `json:"version"` // of qgrf; Read sets it

	// Entries is the size on the second track, and 0 on the first. Kept is the mean number of entries in a row. Seconds is then
	// the time to the matrix, and there are no Steps.
	Entries int     `json:"entries,omitempty"`
	Kept    float64 `json:"kept,omitempty"`
	// Score is that of a ridge model on a graph with labels, and ExactScore that with the exact kernel.
	Score      float64 `json:"score,omitempty"`
	ExactScore float64 `json:"exact_score,omitempty"`
}

// Time returns the median of Seconds, or 0 if there are none.
func (r Result) Time() float64 {
	if len(r.Seconds) == 0 {
		return 0
	}
	sorted := slices.Sorted(slices.Values(r.Seconds))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func (r Result) place() string {
	return fmt.Sprintf("%s on %s at %s, %s", r.Method, r.Graph, r.Kernel, r.Size)
}

// validName keeps a name whole in that of a benchmark, and as text in a page.
var validName = regexp.MustCompile(`^[\pL\d][\pL\d+.:-]{0,39}$`)

func checkName(name string) error {
	if !validName.MatchString(name) {
		return fmt.Errorf("the method's name is %q, and must be one word of up to 40 letters, digits and + . : -", name)
	}
	return nil
}

var cpuModel = regexp.MustCompile(`(?m)^model name\s*: (.*)$`)

var machine = sync.OnceValue(func() string {
	processor := "unknown processor"
	info, _ := os.ReadFile("/proc/cpuinfo") // Only Linux has it.
	if model := cpuModel.FindSubmatch(info); model != nil {
		processor = string(model[1])
	}
	return fmt.Sprintf("%s, %d cores, %s/%s, %s", processor, runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
})

// The names in a file of results.
const (
	benchmarkName, leftOutMark = "Leaderboard", "# left out: "

	setKey, versionKey, machineKey = "problems", "qgrf", "machine"

	errorUnit, stdErrUnit, stepsUnit, timeUnit = "rel-mse", "rel-mse-stderr", "steps", "sec/op"
	rivalUnit, ratioUnit                       = "rival-rel-mse", "mse/rival"
	keptUnit, scoreUnit, exactScoreUnit        = "entries", "score", "exact-score"

	entriesMark = "entries="
)

type writer struct {
	w       io.Writer
	results *benchfmt.Writer
}

// newWriter tells benchstat that it has one value of each error, and needs no more for an interval.
func newWriter(w io.Writer) *writer {
	for _, unit := range []string{errorUnit, stdErrUnit, stepsUnit, "mse*steps", rivalUnit, ratioUnit, keptUnit, scoreUnit, exactScoreUnit} {
		fmt.Fprintf(w, "Unit %s assume=exact\n", unit) // A failure shows with the first result.
	}
	return &writer{w: w, results: benchfmt.NewWriter(w)}
}

// Write writes some results in benchstat's format. Files of them can be joined end to end.
func Write(w io.Writer, results ...Result) (err error) {
	out := newWriter(w)
	for _, r := range results {
		err = cmp.Or(err, out.result(r))
	}
	return err
}

// result has one line for the error and the work, and one for each timing.
func (w *writer) result(r Result) error {
	line := &benchfmt.Result{
		Name:  fmt.Appendf(nil, "%s/graph=%s/kernel=%s/method=%s/%s", benchmarkName, r.Graph, r.Kernel, r.Method, r.Size),
		Iters: 1,
	}
	for _, config := range [][2]string{{setKey, Set}, {versionKey, cmp.Or(r.Version, version.String())}, {machineKey, cmp.Or(r.Machine, "none")}} {
		line.Config = append(line.Config, benchfmt.Config{Key: config[0], Value: []byte(config[1]), File: true})
	}
	line.Values = []benchfmt.Value{{Value: r.RelMSE, Unit: errorUnit}, {Value: r.StdErr, Unit: stdErrUnit}}
	for _, v := range []benchfmt.Value{
		{Value: r.Steps, Unit: stepsUnit}, {Value: r.RelMSE * r.Steps, Unit: "mse*steps"},
		{Value: r.Rival, Unit: rivalUnit}, {Value: r.RelMSE / r.Rival, Unit: ratioUnit},
		{Value: r.Kept, Unit: keptUnit}, {Value: r.Score, Unit: scoreUnit}, {Value: r.ExactScore, Unit: exactScoreUnit},
	} {
		if applies := v.Value > 0 && !math.IsInf(v.Value, 1); applies {
			line.Values = append(line.Values, v)
		}
	}
	err := w.results.Write(line)
	for _, seconds := range r.Seconds {
		line.Values = []benchfmt.Value{
			{Value: evidence.Rounded(seconds, timeDigits), Unit: timeUnit},
			{Value: evidence.Rounded(r.RelMSE*seconds, timeDigits), Unit: "mse*sec"},
		}
		err = cmp.Or(err, w.results.Write(line))
	}
	return err
}

func (w *writer) leftOut(text string) error {
	_, err := io.WriteString(w.w, leftOutMark+text+"\n")
	return err
}

// Board is the results of one run or more.
type Board struct {
	// Results are in the order in which they first came. A later run of the same point takes its place.
	Results []Result `json:"results"`
	Sized   []Result `json:"sized"` // the second track
	LeftOut []string `json:"left_out"`
}

// Join adds the results of a later run.
func (b *Board) Join(later *Board) {
	for _, r := range slices.Concat(later.Results, later.Sized) {
		b.put(r)
	}
	said := func(reason string) bool { return slices.Contains(later.LeftOut, reason) }
	b.LeftOut = append(slices.DeleteFunc(b.LeftOut, said), later.LeftOut...)
}

// find returns the track of a result, and its place there or −1.
func (b *Board) find(r Result) (track *[]Result, at int) {
	track = &b.Results
	if r.Entries > 0 {
		track = &b.Sized
	}
	return track, slices.IndexFunc(*track, func(other Result) bool {
		return other.Size == r.Size && other.Method == r.Method && other.Kernel == r.Kernel && other.Graph == r.Graph
	})
}

func (b *Board) put(r Result) {
	if track, at := b.find(r); at >= 0 {
		(*track)[at] = r
	} else {
		*track = append(*track, r)
	}
}

// Read reads what Run and Write wrote. It passes over the lines of other benchmarks.
func Read(src io.Reader) (*Board, error) {
	text, _, err := input.ReadAll(src)
	if err != nil {
		return nil, err
	}
	b := new(Board)
	for line := range strings.Lines(string(text)) {
		if reason, ok := strings.CutPrefix(strings.TrimSpace(line), leftOutMark); ok && !slices.Contains(b.LeftOut, reason) {
			b.LeftOut = append(b.LeftOut, reason)
		}
	}
	reader := benchfmt.NewReader(bytes.NewReader(text), "results")
	for reader.Scan() {
		switch record := reader.Result().(type) {
		case *benchfmt.SyntaxError:
			return nil, record
		case *benchfmt.Result:
			if err := b.add(record); err != nil {
				_, line := record.Pos()
				return nil, fmt.Errorf("line %d: %w", line, err)
			}
		}
	}
	if b.Results == nil && b.Sized == nil && b.LeftOut == nil {
		return nil, cmp.Or(reader.Err(), errors.New("the input has no results of the leaderboard"))
	}
	return b, reader.Err()
}

var resultName = regexp.MustCompile(`^` + benchmarkName + `/graph=([^/]+)/kernel=([^/]+)/method=([^/]+)/([^/]+)$`)

func (b *Board) add(line *benchfmt.Result) error {
	parts := resultName.FindStringSubmatch(line.Name.String())
	if parts == nil {
		return nil
	}
	if set := line.GetConfig(setKey); set != Set {
		return fmt.Errorf("the results are of the problems %q, and this release has %s", set, Set)
	}
	r := Result{Graph: parts[1], Kernel: parts[2], Method: parts[3], Size: parts[4]}
	_, _ = fmt.Sscanf(r.Size, entriesMark+"%d", &r.Entries) // The first track has none.
	track, at := b.find(r)
	if seconds, timed := line.Value(timeUnit); timed && at < 0 {
		return errors.New("a time comes before its error")
	} else if timed {
		(*track)[at].Seconds = append((*track)[at].Seconds, seconds)
		return nil
	}
	var hasError bool
	r.RelMSE, hasError = line.Value(errorUnit)
	r.Steps, _ = line.Value(stepsUnit)
	r.StdErr, _ = line.Value(stdErrUnit)
	r.Rival, _ = line.Value(rivalUnit)
	r.Kept, _ = line.Value(keptUnit)
	r.Score, _ = line.Value(scoreUnit)
	r.ExactScore, _ = line.Value(exactScoreUnit)
	r.Machine = line.GetConfig(machineKey)
	r.Version = line.GetConfig(versionKey)
	inRange := r.RelMSE >= 0 && (r.Steps > 0 || r.Entries > 0)
	if !hasError || !inRange {
		return fmt.Errorf("a result needs a %s of at least 0, and positive %s", errorUnit, stepsUnit)
	}
	b.put(r)
	return checkName(r.Method)
}

// timeDigits are more than a time has.
const timeDigits = 4
