package table_test

import (
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
	"github.com/graphrf/qgrf/graphs/graphio/internal/table"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

// outcome is what becomes of the right reading when no flag is given.
type outcome int

const (
	sure    outcome = iota // it is taken, and no other is offered
	taken                  // it is taken
	offered                // a note or an error has its flag
	refused                // there is none, and the error says why
)

// ruleFiles has, for each rule's file, the flags that give the right reading, or the cause of its refusal.
var ruleFiles = map[string]struct {
	outcome outcome
	flags   string
}{
	"text-above-values":       {taken, "--header yes --source 1 --target 2 --weight 3"},
	"twin-header":             {taken, "--header yes --source 1 --target 2"},
	"column-word":             {taken, "--header yes --source 1 --target 3"},
	"named-index":             {taken, "--header yes --source 2 --target 3"},
	"count-before-words":      {taken, "--source 2 --target 3 --weight 4"},
	"shared-names":            {taken, "--source 2 --target 3"},
	"twin-ends":               {offered, "--header yes --source 1 --target 3"},
	"relation":                {taken, "--source 1 --target 3"},
	"other-word":              {taken, "--header yes --source 3 --target 4"},
	"serial-end":              {taken, "--source 1 --target 3"},
	"fractions":               {taken, "--header yes --source 2 --target 5 --weight 1"},
	"two-mode-list":           {taken, "--source 1 --target 2"},
	"empty-weight":            {taken, "--source 1 --target 2 --weight none"},
	"other-number":            {taken, "--header yes --source 1 --target 2 --weight none"},
	"unix-time":               {taken, "--source 1 --target 2 --weight none"},
	"second-name":             {taken, "--source 1 --target 3 --weight none"},
	"one-of-several":          {taken, "--header yes --source 2 --target 3 --weight none"},
	"mostly-zero":             {taken, "--source 1 --target 2 --weight none"},
	"words-in-matrix":         {offered, "--format adjacency --weight none"},
	"text-entries":            {taken, "--format adjlist"},
	"letter-entries":          {sure, "--format edges"},
	"corner-entry":            {taken, "--format edges"},
	"words-match":             {taken, "--format adjacency"},
	"mirror-matches":          {sure, "--format adjacency --header yes"},
	"numbers-match":           {taken, "--format adjacency --header yes"},
	"most-numbers-match":      {refused, "the matrix is truncated"},
	"letter-square":           {sure, "--format edges"},
	"numbers-above-edges":     {sure, "--format edges"},
	"blank-above-count":       {offered, "--format adjacency --skip-lines 2"},
	"total-top":               {offered, "--format adjacency --header yes"},
	"few-numbers-left":        {taken, "--source 1 --target 2"},
	"numbers-beside-triangle": {taken, "--format adjacency --header no"},
	"empty-corner":            {sure, "--format edges"},
	"two-by-two":              {taken, "--format edges"},
	"two-sets":                {taken, "--two-mode"},
	"counted-rows":            {taken, "--source 2 --target 3 --weight 4"},
	"wide-square":             {taken, "--format adjacency --header no"},
	"worded-square":           {taken, "--format adjacency"},
	"symmetric-square":        {taken, "--format adjacency --header no"},
	"rows-skipped":            {taken, "--two-mode"},
	"narrow-gaps":             {taken, "--format adjlist"},
	"one-set":                 {taken, "--format adjlist"},
	"numbered-edges":          {sure, "--header yes --source 2 --target 3"},
	"attribute-top":           {taken, "--header yes --source 5 --target 6 --weight none"},
	"row-on-top":              {offered, "--source 2 --target 4"},
	"rectangle":               {taken, "--two-mode"},
	"closed-lists":            {taken, "--format adjlist"},
	"long-mutual-lists":       {taken, "--format adjlist"},
	"mutual-lists":            {offered, "--format adjlist"},
	"uneven-rows":             {offered, "--format adjlist"},
}

// TestEveryRuleIsNeeded reads each rule's file with the rule, and then without it.
func TestEveryRuleIsNeeded(t *testing.T) {
	for _, name := range table.RuleNames() {
		text, want := string(tu.Must(os.ReadFile("testdata/rules/"+name+".txt"))), ruleFiles[name]
		var right *graphio.Result
		if want.outcome != refused {
			right = tu.Must(readtest.Read(text, readtest.Offered(" "+want.flags, graphio.Options{})[0]))
		}
		gives := func(o graphio.Options) bool {
			r, err := readtest.Read(text, o)
			return err == nil && maps.Equal(readtest.EdgeSet(r.Graph, r.Graph.Label), readtest.EdgeSet(right.Graph, right.Graph.Label))
		}
		holds := func() bool {
			said := readtest.Said(readtest.Read(text, graphio.Options{}))
			switch want.outcome {
			case refused:
				return strings.Contains(said, want.flags)
			case offered:
				return slices.ContainsFunc(readtest.Offered(said, graphio.Options{}), gives)
			}
			return gives(graphio.Options{}) && (want.outcome == taken || !strings.Contains(said, "--"))
		}
		if !holds() {
			t.Errorf("%s.txt is misread: %s", name, readtest.Said(readtest.Read(text, graphio.Options{})))
		}
		table.WithoutRule(name, func() {
			if holds() {
				t.Errorf("%s.txt does not need its rule", name)
			}
		})
	}
	if len(table.RuleNames()) != len(ruleFiles) {
		t.Errorf("there are %d rules and %d files", len(table.RuleNames()), len(ruleFiles))
	}
}

// TestNumbersThatCouldBeLabelsAreNoted has matrices whose first row or column counts up. The other reading must be offered.
func TestNumbersThatCouldBeLabelsAreNoted(t *testing.T) {
	for text, want := range map[string]struct{ note, other string }{
		"0,1,2,3\n1,0,0,1\n2,0,0,2\n": {"the first column could be labels or entries", "0-1 0-2:2"},
		"0,1,2\n1,0,7\n2,7,0\n":       {"the first row could be labels or entries", "1-2:7"},
	} {
		notes := tu.Must(readtest.Read(text, graphio.Options{})).Notes
		offers := func(note string) bool {
			return strings.HasPrefix(note, want.note) &&
				readtest.Describe(tu.Must(readtest.Read(text, readtest.Offered(note, graphio.Options{})[0])).Graph) == want.other
		}
		if !slices.ContainsFunc(notes, offers) {
			t.Errorf("%q has the notes %q", text, notes)
		}
	}
}

// TestSymmetryByChanceIsNoMatrix has three weighted edges whose numbers happen to make a symmetric square.
func TestSymmetryByChanceIsNoMatrix(t *testing.T) {
	r := tu.Must(readtest.Read("1,2,3\n2,5,4\n3,4,6\n", graphio.Options{}))
	if got := readtest.Describe(r.Graph); got != "1-2:3 2-5:4 3-4:6" {
		t.Errorf("the graph is %s", got)
	}
}
