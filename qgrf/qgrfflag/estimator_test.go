package qgrfflag_test

import (
	"flag"
	"strings"
	"testing"

	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

func TestOnlyAnEstimatorsFlagGivesOne(t *testing.T) {
	for line, want := range map[string]bool{
		"-sigma 3": false, "-walks 4": true, "-work 50": true, "-stitch 2": true, "-nonzeros 8": true, "-forests 2": true, "-size 8": true,
	} {
		set := flag.NewFlagSet("", flag.ContinueOnError)
		flags := qgrfflag.New(qgrf.DefaultKernel(), qgrf.PaperWalks())
		flags.BindKernel(set)
		flags.BindWalks(set)
		flags.BindSize(set)
		tu.Must(0, set.Parse(strings.Fields(line)))
		choice := tu.Must(flags.Choice(func(name string) bool { return strings.HasPrefix(line, "-"+name+" ") }, 1, 0))
		if got := choice.Given != nil; got != want {
			t.Errorf("%s gives the estimator %v", line, choice.Given)
		}
	}
}

func TestATableOfNodesHasFlagsOfItsOwn(t *testing.T) {
	const advice = "[Options.Header] yes, or [Options.Weight] 2, or [Options.ByRow]"
	if got := qgrfflag.Spell(advice); got != "--header yes, or --weight 2, or --values-by-row" {
		t.Errorf("for a graph: %s", got)
	}
	if got := qgrfflag.SpellNodeTable(advice); got != "--values-header yes, or --values-columns 2, or --values-by-row" {
		t.Errorf("for a table of nodes: %s", got)
	}
}
