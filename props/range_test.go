package props_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/props"
	"github.com/graphrf/qgrf/qgrf"
)

// farWalkers take uniform steps. Unless their p is fixed, they walk as far as a Laplacian kernel reaches.
type farWalkers struct {
	fixedHalt     float64
	onlyLaplacian bool
	longest       int     // unless it is 0, walks are cut after this step
	excess        float64 // by which the loads are too large from σ = 2.5 on
}

func (farWalkers) Name() string { return "far" }

func (w farWalkers) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	const count = 2
	halt, first := 0.5, 1.0/count
	sigma, _, isLaplacian := p.Kernel.AsLaplacian()
	switch {
	case w.onlyLaplacian && !isLaplacian:
		return nil, errors.New("it is for Laplacian kernels")
	case w.fixedHalt > 0:
		halt = w.fixedHalt
	case isLaplacian:
		halt = min(halt, 1/(1+sigma*sigma))
	}
	if isLaplacian && sigma > 2.5 {
		first *= 1 + w.excess
	}
	u, err := p.U(ctx)
	f := p.Kernel.Series()
	return qgrf.DrawFunc(func(row *qgrf.Row) error {
		row.Add(row.Node(), f(0))
		for range count * min(p.Graph.Degree(row.Node()), 1) {
			x, load := row.Node(), first
			for step := 1; row.Rand().Float64() >= halt && step-1 != cmp.Or(w.longest, -1); step++ {
				nodes, entries := u.Row(x)
				k := row.Rand().IntN(len(nodes))
				x = int(nodes[k])
				load *= entries[k] * float64(len(nodes)) / (1 - halt)
				row.Add(x, f(step)*load)
			}
		}
		return nil
	}), err
}

func TestTheKernelThatIsGivenIsTested(t *testing.T) {
	k := qgrf.Laplacian(5, 2)
	if got := props.CasesWith(props.Graphs(6), rapid.Just(k), rapid.Just(walkers{})).Example(1).Kernel; got != k {
		t.Errorf("the case has %v", got)
	}
	var sigma, time float64
	for seed := range 300 {
		name := props.Kernels().Example(seed).String()
		value, _ := strconv.ParseFloat(name[strings.LastIndex(name, ":")+1:], 64)
		if strings.HasPrefix(name, "laplacian") {
			sigma = math.Max(sigma, value)
		} else if strings.HasPrefix(name, "diffusion") {
			time = math.Max(time, value)
		}
	}
	if sigma != 10 || time < 15 || time > 20 {
		t.Errorf("the kernels reach σ = %v and a time of %v", sigma, time)
	}
}

// TestABiasAtLongRangeIsCaught has as many cases as the guide's test.
func TestABiasAtLongRangeIsCaught(t *testing.T) {
	t.Parallel()
	const checks = 100
	for _, e := range []farWalkers{{excess: 0.1}, {longest: 20, onlyLaplacian: true}, {longest: 40}} {
		cases := props.CasesWith(props.Graphs(6), props.Kernels(), rapid.Just(e))
		for seed := range *seeds {
			caught := false
			for k := 0; k < checks && !caught; k++ {
				c := cases.Example(seed*checks + k)
				if sigma, _, _ := c.Kernel.AsLaplacian(); sigma > 2.5 {
					err := props.Unbiased(t.Context(), c)
					caught = err != nil && !errors.Is(err, props.ErrNotApplicable)
				}
			}
			if !caught {
				t.Errorf("%+v passes with seed %d", e, seed)
			}
		}
	}
}

func TestNoRangeRaisesAFalseAlarm(t *testing.T) {
	t.Parallel()
	checks := tu.Repeats(3, 20)
	for _, e := range []farWalkers{{}, {onlyLaplacian: true}, {fixedHalt: 0.5, onlyLaplacian: true}, {fixedHalt: 0.5}, {fixedHalt: 0.1}} {
		t.Run(fmt.Sprintf("%+v", e), func(t *testing.T) {
			t.Parallel()
			cases := props.CasesWith(props.Graphs(6), props.Kernels(), rapid.Just(e))
			for k := range checks * *seeds {
				c := cases.Example(k)
				if err := props.Check(t.Context(), c); err != nil && !errors.Is(err, props.ErrNotApplicable) {
					t.Errorf("%#v: %v", c, err)
				}
			}
		})
	}
}

func TestHeavyTailsAreNoPass(t *testing.T) {
	t.Parallel()
	for _, e := range []qgrf.Estimator{farWalkers{fixedHalt: 0.5}, qgrf.PaperWalks(), qgrf.DefaultWalks()} {
		c := props.CaseOf(qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(5, 2)}, e)
		c.Samples = 2000
		if err := props.Check(t.Context(), c); !errors.Is(err, props.ErrCannotTell) {
			t.Errorf("%s gives %v", e.Name(), err)
		}
	}
}

func TestAReportEndsWithWhatDidNotApply(t *testing.T) {
	t.Parallel()
	c := props.CaseOf(qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.DefaultKernel()}, walkers{})
	c.Samples = 2000
	text := props.Run(t.Context(), c).String()
	lines := strings.Split(strings.TrimSpace(text), "\n")
	if lines[0] != "Unbiased: passed" || strings.Count(text, "Lengths") != 1 || !strings.HasPrefix(lines[len(lines)-1], "Did not apply: Lengths, Variance") {
		t.Errorf("the report is\n%s", text)
	}
}

// TestRoutesAgreeOnACertainWalk has a lone edge, and lengths that always reach the end of the series.
func TestRoutesAgreeOnACertainWalk(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.FromTriples([][3]float64{{2, 3, 1}}), Kernel: tu.Must(qgrf.ParseKernel("series:1,0.5,-0.3,0,0.2,0.5"))}
	for _, count := range []int{2, 3} {
		if err := props.Routes(t.Context(), props.CaseOf(p, qgrf.Walks{Count: count, Coupling: qgrf.Antithetic{}, AutoHalt: true})); err != nil {
			t.Error(err)
		}
	}
}
