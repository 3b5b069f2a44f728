package props

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

var measurePower = flag.Bool("power", false, "measure the smallest size of each fault that is caught 9 times in 10")

// move is one step of a walk, as a fault may change it.
type move struct {
	g                *graphs.Graph
	rng              *rand.Rand
	start, walker    int
	step             int // from 1
	before, from     int // the last two nodes; before is −1 at the first step
	choice           int // among the neighbours of from
	heads            []int32
	factor, deposits float64 // on the load from now on, and on this step's deposit alone
}

func (m *move) to() int { return int(m.heads[m.choice]) }

// fault changes a move, by a size that is 0 for no change. Some are at one node.
type fault struct {
	name  string
	apply func(m *move, size float64, node int)
}

func when(condition bool, factor float64) float64 {
	if condition {
		return factor
	}
	return 1
}

// favourFirst takes the first neighbour with some more probability, and keeps the load.
func favourFirst(m *move, probability float64) {
	if m.rng.Float64() < probability {
		m.choice = 0
	}
}

var faults = []fault{
	{"every deposit too large", func(m *move, size float64, _ int) { m.deposits = 1 + size }},
	{"one row too large", func(m *move, size float64, node int) { m.deposits = when(m.start == node, 1+size) }},
	{"rows of degree 4 or less too large", func(m *move, size float64, _ int) { m.deposits = when(m.g.Degree(m.start) <= 4, 1+size) }},
	{"deposits after step 3 too large", func(m *move, size float64, _ int) { m.deposits = when(m.step > 3, 1+size) }},
	{"a share of the walks cut after step 3", func(m *move, size float64, _ int) { m.factor = when(m.step == 4 && m.rng.Float64() < size, 0) }},
	{"one node favours a neighbour", func(m *move, size float64, node int) {
		if m.from == node {
			favourFirst(m, size)
		}
	}},
	{"the same, only for walks that pass through", func(m *move, size float64, node int) {
		if m.from == node && m.step > 1 {
			favourFirst(m, size)
		}
	}},
	{"every node favours a neighbour", func(m *move, size float64, _ int) { favourFirst(m, size) }},
	{"deposits at one node too large", func(m *move, size float64, node int) { m.deposits = when(m.to() == node, 1+size) }},
	{"deposits on a return to the start too small", func(m *move, size float64, _ int) { m.deposits = when(m.to() == m.start, 1-size) }},
	{"a share of the steps back drawn again", func(m *move, size float64, _ int) {
		if m.to() == m.before && m.rng.Float64() < size {
			m.choice = m.rng.IntN(len(m.heads))
		}
	}},
	{"the deposit at step 6 too large", func(m *move, size float64, _ int) { m.deposits = when(m.step == 6, 1+size) }},
	{"the last walker's deposits too small", func(m *move, size float64, _ int) { m.deposits = when(m.walker == 7, 1-size) }},
	{"the degrees' exponent off", func(m *move, size float64, _ int) {
		m.factor = math.Pow(float64(m.g.Degree(m.from))/float64(m.g.Degree(m.to())), size)
	}},
}

// plain is the paper's estimator with 8 independent walkers, from its definition, and
// with a fault if the size is not 0.
type plain struct {
	halt  float64
	fault fault
	size  float64
	node  int
	picky bool // it declines a series kernel
}

func (plain) Name() string { return "plain" }

func (e plain) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	if e.picky && strings.HasPrefix(p.Kernel.String(), "series") {
		return nil, errors.New("only the paper's kernel")
	}
	const walkers = 8
	u, err := p.U(ctx)
	f := p.Kernel.Series()
	return qgrf.DrawFunc(func(row *qgrf.Row) error {
		row.Add(row.Node(), f(0))
		m := &move{g: p.Graph, rng: row.Rand(), start: row.Node()}
		for m.walker = range walkers {
			m.before, m.from = -1, m.start
			load := 1.0 / walkers
			for m.step = 1; p.Graph.Degree(m.from) > 0 && m.rng.Float64() >= e.halt; m.step++ {
				var entries []float64
				m.heads, entries = u.Row(m.from)
				m.choice, m.factor, m.deposits = m.rng.IntN(len(entries)), 1, 1
				if e.size != 0 {
					e.fault.apply(m, e.size, e.node)
				}
				load *= m.factor * entries[m.choice] * float64(len(entries)) / (1 - e.halt)
				row.Add(m.to(), f(m.step)*load*m.deposits)
				m.before, m.from = m.from, m.to()
			}
		}
		return nil
	}), err
}

func onKarate(sigma float64, seed uint64, e qgrf.Estimator) Case {
	return CaseOf(qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(sigma, 2), Seed: seed}, e)
}

var number = regexp.MustCompile(`is ([\d.]+)% too`)

// TestFaultsAreNamed holds the message to the place of each fault, and to its size.
func TestFaultsAreNamed(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		fault, node int
		size, bias  float64
		want        string
	}{
		{1, 11, 0.5, 50, "step 1, .*(row 11 is|from node 11 to node 0 is)"},
		{2, 0, 0.1, 10, "step 1, .*: the sum of the rows of degree [12] to 4 is .* too large"},
		{3, 0, 0.3, 30, "step 4, .*: the sum of all rows is .* too large"},
		{4, 0, 1, 100, "step 4, .*too small"},
		{5, 33, 0.1, 160, "step 1, .*: what steps from node 33 to node 8 is .* too large"}, // 0.9 + 17·0.1 times its share
		{6, 0, 0.1, 150, "step 2, .*: what steps from node 0 to node 1 is .* too large"},
		{8, 33, 0.2, 20, "step 1, .*: what lands at node 33 is .* too large"},
	} {
		planted := onKarate(0.1, 1, plain{halt: 0.5, fault: faults[c.fault], size: c.size, node: c.node})
		err := Unbiased(t.Context(), planted)
		if err == nil || errors.Is(err, ErrNotApplicable) || !regexp.MustCompile(c.want).MatchString(err.Error()) {
			t.Errorf("%s: got %v, want %s", faults[c.fault].name, err, c.want)
			continue
		}
		tu.Near(t, err.Error(), tu.Must(strconv.ParseFloat(number.FindStringSubmatch(err.Error())[1], 64)), c.bias, 0.2)
	}
}

// TestPatternsAreCaught has a fault that is too slight for any one entry.
func TestPatternsAreCaught(t *testing.T) {
	t.Parallel()
	chequer := fault{"", func(m *move, size float64, _ int) { m.deposits = 1 + size*float64((m.start+m.to())%2*2-1) }}
	c := CaseOf(qgrf.Problem{Graph: graphtest.Named("complete:41"), Kernel: qgrf.PowerSeries(0, 1)}, plain{halt: 0.1, fault: chequer, size: 0.15})
	c.Samples = 20000
	err := Unbiased(t.Context(), c)
	tu.WantError(t, err, "kernel: the entries of all rows are off by 15% of their norm")
}

// TestResolutionIsTrue plants faults a little above and well below what a pass says it would catch.
func TestResolutionIsTrue(t *testing.T) {
	t.Parallel()
	run := func(seed uint64, f fault, size float64) (Power, error) {
		// One step makes the rows alike, and declining leaves only the case's own kernel.
		c := CaseOf(qgrf.Problem{Graph: graphtest.Named("cycle:6"), Kernel: qgrf.RandomWalk(2, 2), Seed: seed}, plain{0.5, f, size, 2, true})
		c.Samples = 5000
		return Bias(t.Context(), c)
	}
	power := tu.Must(run(0, fault{}, 0))
	if !strings.Contains(power.String(), "tested all 6 rows") || !strings.Contains(power.Untested, "declined") || power.Steps != nil {
		t.Errorf("the power is %v", power)
	}
	for k, smallest := range []float64{power.Kernel.Whole, power.Kernel.WorstRow} {
		var above, below int
		runs := tu.Repeats(10, 20)
		for seed := range uint64(runs) {
			above += int(random.Bit(tu.Second(run(seed, faults[k], -1.1*smallest)) != nil))
			below += int(random.Bit(tu.Second(run(seed, faults[k], 0.6*smallest)) != nil))
		}
		if 10*above < 9*runs || 10*below > runs {
			t.Errorf("%s by %v: caught %d of %d just above, and %d well below", faults[k].name, smallest, above, runs, below)
		}
	}
}

// TestHeavyTailsAreNoBias has correct walks whose mean lies partly in events that no run sees.
func TestHeavyTailsAreNoBias(t *testing.T) {
	t.Parallel()
	var triples [][3]float64
	for e := range graphtest.Named("ba:12:2").Edges() {
		triples = append(triples, [3]float64{float64(e.From), float64(e.To), math.Pow(100, float64(len(triples)%7))})
	}
	kernels := []qgrf.Kernel{qgrf.Laplacian(1e-3, 2), qgrf.Laplacian(1.5, 2), qgrf.Laplacian(10, 2), qgrf.Diffusion(40), qgrf.Resolvent(0.9, 2)}
	estimators := []qgrf.Estimator{
		plain{halt: 0.5}, plain{halt: 0.5, picky: true}, plain{halt: 0.99}, plain{halt: 0.2},
		qgrf.Thinned{Work: 3}, qgrf.Sparse{Nonzeros: 1, Of: qgrf.Thinned{Work: 20}},
	}
	both := []*graphs.Graph{graphtest.Named("star:12"), graphtest.FromTriples(triples)}
	for turn := range tu.Repeats(1, 2) {
		for i, k := range kernels {
			for j, e := range estimators {
				g := both[(turn+i+j)%2]
				c := CaseOf(qgrf.Problem{Graph: g, Kernel: k}, e)
				c.Samples = tu.Repeats(4000, 36_000)
				_, err := searchForBias(t.Context(), c)
				if err != nil && !errors.Is(err, ErrCannotTell) {
					t.Errorf("%#v: %v", c, err)
				}
				if _, walks := e.(plain); walks && k == qgrf.Laplacian(10, 2) && err == nil {
					t.Errorf("%#v passes, though most of its mean is never seen", c)
				}
			}
		}
	}
}

func TestRowsAreChosenAcrossDegrees(t *testing.T) {
	t.Parallel()
	g := graphtest.Named("ba:20000:2")
	rows := chooseRows(tu.Must(newSubject(t.Context(), CaseOf(qgrf.Problem{Graph: g, Kernel: qgrf.Laplacian(0.1, 2)}, qgrf.Thinned{Work: 9}))))
	var leaves, hubs int
	for _, i := range rows {
		leaves += int(random.Bit(g.Degree(i) == 2))
		hubs += int(random.Bit(g.Degree(i) > 32))
	}
	if len(rows) < 100 || len(rows) > 150 || leaves < 10 || hubs < 20 {
		t.Errorf("of %d rows, %d are leaves and %d are hubs", len(rows), leaves, hubs)
	}
	if got := (Power{Rows: 50, Nodes: 1000}).String(); !strings.Contains(got, "50 of the 1000 rows (5%)") {
		t.Error(got)
	}
}

// TestPower prints the smallest size of each fault that is caught 9 times in 10. A fault at one node moves among the
// nodes from seed to seed.
func TestPower(t *testing.T) {
	if !*measurePower {
		t.Skip("takes some minutes; give -power")
	}
	nodes := []int{0, 33, 2, 5, 9, 16, 24, 26, 31, 13}
	for _, f := range faults {
		catches := func(size float64) bool {
			misses := 0
			for seed := 0; seed < len(nodes) && misses < 2; seed++ {
				err := Unbiased(t.Context(), onKarate(0.1, uint64(seed), plain{halt: 0.5, fault: f, size: size, node: nodes[seed]}))
				misses += int(random.Bit(err == nil || errors.Is(err, ErrNotApplicable)))
			}
			return misses < 2
		}
		sizes := []float64{0.003, 0.005, 0.007, 0.01, 0.015, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 1}
		least := sort.Search(len(sizes)-1, func(k int) bool { return catches(sizes[k]) })
		fmt.Printf("| %s | %s |\n", f.name, evidence.Percent(sizes[least]))
	}
}
