package bench

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/catalog"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

var (
	userGraphs    []string
	walksFlag     = flag.String("walks", "2,8,32", "the numbers of walks")
	couplingsFlag = flag.String("couplings", "", "couplings with commas between, or all (default the paper's and iid)")
	sigmaFlag     = flag.Float64("sigma", 0.1, "the kernel's sigma, except in BenchmarkEstimators")
	haltFlag      = flag.Float64("halt", 0.5, "the halting probability")
	trialsFlag    = flag.Int("trials", 0, "the trials behind each measured error (default fewer on larger graphs)")
	linesFlag     = flag.Int("lines", 10_000_000, "the lines of BenchmarkRead's edge lists; -short takes a thousandth")
	seed          = flag.Uint64("seed", 1, "the first seed")
)

func TestMain(m *testing.M) {
	flag.Func("graph", "a file, catalogue name or generator to use instead of the defaults; may be repeated", func(name string) error {
		userGraphs = append(userGraphs, name)
		return nil
	})
	if os.Getenv(ownLinesVariable) != "" { // That test is about a module with no TestMain.
		m.Run()
		return
	}
	// scripts/compare.sh runs each benchmark once a round, and even the first one's errors must follow the machine's lines.
	tu.Must(0, holdLines(os.Stdout, func() { m.Run() }))
}

func defaultGraphs() []string {
	if testing.Short() {
		return []string{"karate", "tree:127"}
	}
	return []string{"karate", "tree:127", "regular:10000:10"}
}

// eachGraph runs a benchmark on the user's graphs, or else on the given ones.
// The paper's graphs are taken unweighted, and a user's as they are.
func eachGraph(b *testing.B, names []string, run func(*testing.B, *graphs.Graph)) {
	b.Helper()
	source := catalog.Catalog{Dir: tu.DataDir(), Seed: 1}
	if source.Options.Unweighted = userGraphs == nil; userGraphs != nil {
		names = userGraphs
	}
	for _, name := range names {
		b.Run("graph="+filepath.Base(name), func(b *testing.B) {
			loaded, err := source.Load(tu.FromRoot(name))
			if errors.Is(err, catalog.ErrNotFetched) && userGraphs == nil {
				b.Skip(qgrfflag.Spell(err.Error()))
			} else if err != nil {
				b.Fatal(qgrfflag.Spell(err.Error()))
			}
			run(b, loaded.Graph)
		})
	}
}

func couplings(b *testing.B) (list []qgrf.Coupling) {
	b.Helper()
	switch paper := qgrf.PaperWalks(); *couplingsFlag {
	case "":
		return []qgrf.Coupling{paper.Independent().Coupling, paper.Coupling}
	case "all":
		return qgrf.Couplings()
	}
	for text := range strings.SplitSeq(*couplingsFlag, ",") {
		c, err := qgrf.ParseCoupling(text)
		check(b, err)
		list = append(list, c)
	}
	return list
}

func eachWalks(b *testing.B, run func(*testing.B, int)) {
	b.Helper()
	for text := range strings.SplitSeq(*walksFlag, ",") {
		walks, err := strconv.Atoi(text)
		check(b, err)
		b.Run("walks="+text, func(b *testing.B) { run(b, walks) })
	}
}
