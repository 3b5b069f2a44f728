// Package readtest has what the tests of the readers share.
package readtest

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// Describe lists a graph's edges by label, and then its isolated nodes.
func Describe(g *graphs.Graph) string {
	var parts []string
	for e := range g.Edges() {
		edge := fmt.Sprintf("%s-%s:%v", g.Label(e.From), g.Label(e.To), e.Weight)
		parts = append(parts, strings.TrimSuffix(edge, ":1"))
	}
	for i := range g.NumNodes() {
		if g.Degree(i) == 0 {
			parts = append(parts, g.Label(i))
		}
	}
	return strings.Join(parts, " ")
}

// Read reads a text as a file called input.
func Read(text string, opts graphio.Options) (*graphio.Result, error) {
	return graphio.Read(strings.NewReader(text), "input", opts)
}

// Said returns the error of a reading, or else its notes, as the command would put them.
func Said(r *graphio.Result, err error) string {
	if err != nil {
		return qgrfflag.Spell(err.Error())
	}
	return qgrfflag.Spell(strings.Join(r.Notes, "\n"))
}

// flagOffer matches a run of flags, each with its value unless it is a switch.
var flagOffer = regexp.MustCompile(`[ ]((?:--(?:two-mode|values-by-row) ?|--[\w-]+ (?:'[^' ]+'|"\w+"|[\w/-]+) ?)+)`)

// Offered returns the options that result from each remedy in a message.
func Offered(message string, base graphio.Options) (all []graphio.Options) {
	for _, m := range flagOffer.FindAllStringSubmatch(qgrfflag.Spell(message), -1) {
		o := base
		flags := flag.NewFlagSet("", flag.ContinueOnError)
		qgrfflag.BindGraph(flags, &o)
		flags.StringVar(&o.Extra, "values-extra", "", "")
		flags.BoolVar(&o.ByRow, "values-by-row", false, "")
		if flags.Parse(strings.Fields(strings.NewReplacer("'", "", `"`, "").Replace(m[1]))) == nil {
			all = append(all, o)
		}
	}
	return all
}

// Main runs a package's tests on the same cases each time, as props does. -rapid.seed=0 draws new ones.
func Main(m *testing.M) {
	if os.Getenv("RAPID_SEED") == "" {
		tu.Must(0, flag.Set("rapid.seed", "1"))
	}
	tu.CollectSeldom()
	m.Run()
}
