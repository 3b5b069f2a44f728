package report

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/bench/board"
)

// someBoard has the rival's error 100/work, and times in proportion to the work.
func someBoard() *board.Board {
	result := func(method string, steps, relMSE, stdErr, seconds float64) board.Result {
		r := board.Result{Graph: "g", Kernel: "laplacian:2:3", Method: method, Steps: steps, RelMSE: relMSE, StdErr: stdErr, Machine: "here"}
		r.Seconds, r.Rival, r.Size, r.Version = []float64{seconds}, 100/steps, fmt.Sprint(steps), "v"
		return r
	}
	return &board.Board{Results: []board.Result{
		result("mine", 32, 2.5, 0.1, 0.032), result("mine", 2000, 0.1, 0, 4),
		result("GRF", 32, 100.0/32, 0, 0.032), result("GRF", 500, 0.2, 0, 0.5), result("GRF", 2000, 0.05, 0, 2),
		result("q-GRF", 600, 0.15, 0.015, 0.3), result("q-GRF", 390, 0.1, 0, 0.3), result("q-GRF", 640, 0.1, 0, 0.3),
		result("thinned", 500, 1e-12, 0, 0.5), result("forests", 400, 0.01, 0, 1),
		result("chebyshev", 64, 1e-3, 0, 0.001), result("chebyshev", 500, 1e-7, 0, 0.002), result("chebyshev", 501, 0, 0, 0.003),
	}}
}

func TestBoardComparesAtTheSameWork(t *testing.T) {
	sections := Board(someBoard()).Sections
	wantTable(t, sections[2].Table, "[[graph kernel mine GRF q-GRF thinned forests] [g Laplacian, σ = 3 - 0.2 0.18 ± 10% under 1e-10 0.008]]")
	wantTable(t, sections[3].Table[1:], "[[g Laplacian, σ = 3 - 1.00 1.11 over 1e6 25]]")
	wantTable(t, sections[4].Table[1:], "[[g Laplacian, σ = 3 - 1.00 2.22 over 1e6 10]]")
	wantTable(t, sections[5].Table, "[[graph kernel chebyshev, error work ms] [g Laplacian, σ = 3 1e-07 500 2]]")
	if len(sections) != 6 {
		t.Errorf("there are %d sections", len(sections))
	}
}

func TestBoardPlotsRatiosWithAnEntryInFront(t *testing.T) {
	sections := Board(someBoard()).Sections
	near, whole, timed := sections[0].Figures[0], sections[0].Figures[1], sections[1].Figures[0]
	wantPoints(t, near, "mine", point{32, 0.8, 0.064}, point{2000, 1.5, 0})
	wantPoints(t, near, "forests", point{400, 0.4, 0})
	wantPoints(t, near, "the fair rival", point{32, 1, 0}, point{2000, 1, 0})
	wantPoints(t, whole, "mine", point{32, 0.8, 0.064}, point{2000, 2, 0})
	wantPoints(t, whole, "forests", point{400, 0.04, 0})
	wantPoints(t, whole, "thinned", point{500, 1e-4, 0})
	wantPoints(t, timed, "mine", point{32, 0.8, 0.064}, point{2000, 4, 0})

	var order []string
	for _, s := range near.drawing.charts[0].series {
		order = append(order, fmt.Sprint(s.name, " ", s.style, s.bold))
		if !s.faint {
			t.Errorf("%s is not faint beside an entry", s.name)
		}
	}
	if got := strings.Join(order, ", "); got != "the fair rival -1 false, q-GRF 0 false, thinned 1 false, forests 2 false, mine -1 true" {
		t.Errorf("the series are %s", got)
	}

	builtIn := someBoard()
	builtIn.Results = builtIn.Results[2:10]
	page := Board(builtIn)
	for _, s := range page.Sections[0].Figures[0].drawing.charts[0].series {
		if s.faint || s.bold {
			t.Errorf("%s is faint or bold, with no entry", s.name)
		}
	}
	if len(page.Sections) != 5 || limited(board.Result{}, math.NaN(), 0, 1) != nil || limited(board.Result{}, math.Inf(1), 0, 1) != nil {
		t.Error("there is a table of no series, or a point with no ratio")
	}
}

func TestBoardLeavesOutTimesOfAnotherMachine(t *testing.T) {
	b := someBoard()
	b.Results[5].Machine = "there"
	b.Results[9].Seconds = nil
	page := Board(b)
	wantTable(t, page.Sections[4].Table[1:], "[[g Laplacian, σ = 3 - 1.00 - over 1e6 -]]")
	wantTable(t, [][]string{page.Sections[6].Notes}, "[[the times of q-GRF: they are from another machine, there. "+
		"the times of forests: its samples were audited, and its work is as its author counts it.]]")
}
