package table_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
)

// field is a column of a generated edge list.
type field struct {
	role, heading string
	cell          func(row int) string
}

// drawEdges returns the pairs of a connected graph, in one of the orders that files have.
func drawEdges(t *rapid.T, random *rand.Rand) (pairs [][2]int) {
	nodes := rapid.SampledFrom([]int{6, 9, 15, 40, 200}).Draw(t, "nodes")
	links := rapid.IntRange(2, 4).Draw(t, "links")
	for i := 1; i < nodes; i++ {
		for _, j := range random.Perm(i)[:min(i, links)] {
			pairs = append(pairs, [2]int{j, i})
		}
	}
	switch rapid.SampledFrom([]string{"by target", "by source", "shuffled"}).Draw(t, "order") {
	case "by source":
		slices.SortStableFunc(pairs, func(a, b [2]int) int { return a[0] - b[0] })
	case "shuffled":
		random.Shuffle(len(pairs), func(a, b int) { pairs[a], pairs[b] = pairs[b], pairs[a] })
		for k := range pairs {
			if random.IntN(2) == 0 {
				slices.Reverse(pairs[k][:])
			}
		}
	}
	return pairs
}

// drawFields returns the two ends, perhaps a weight, and any mix of other columns, in any order.
func drawFields(t *rapid.T, random *rand.Rand, pairs [][2]int) []field {
	pick := func(what string, choices ...string) string { return rapid.SampledFrom(choices).Draw(t, what) }
	oneOf := func(choices ...string) func(int) string {
		return func(int) string { return choices[random.IntN(len(choices))] }
	}
	counting := func(format string, from, step int) func(int) string {
		return func(row int) string { return fmt.Sprintf(format, from+step*row) }
	}
	name := counting(pick("names", "%d", "%d", "n%d", "P%05d"), rapid.SampledFrom([]int{0, 1, 1000}).Draw(t, "first id"), 1)
	ends := strings.Fields(pick("headings", "source target", "protein1 protein2", "who whom", "u v"))
	fields := []field{
		{"end", ends[0], func(row int) string { return name(pairs[row][0]) }},
		{"end", ends[1], func(row int) string { return name(pairs[row][1]) }},
	}
	for _, f := range []field{
		{"weight", pick("weight's heading", "weight", "score"), func(int) string { return fmt.Sprint(float64(1+random.IntN(99)) / 8) }},
		{"id", "id", counting(pick("ids", "%d", "e%d"), rapid.SampledFrom([]int{0, 1, 5000}).Draw(t, "first record"), 1)},
		{"layer", "layer", oneOf(strings.Fields(pick("layers", "1 2", "0 1 2", "work home", "1"))...)},
		{"time", "time", []func(int) string{counting("%d", 1_700_000_000, 61), counting("2024-03-01T%04d", 0, 1), oneOf("2019", "2020", "2021")}[rapid.IntRange(0, 2).Draw(t, "times")]},
		{"colour", "colour", oneOf("red", "green", "blue")},
		{"evidence", "evidence", oneOf("0", "0", "0", "0", "150", "320")},
	} {
		if rapid.Bool().Draw(t, "has "+f.role) {
			fields = append(fields, f)
		}
	}
	return rapid.Permutation(fields).Draw(t, "columns")
}

// TestAnyMixOfColumns asks for the graph, or for a note or an error whose flag gives it.
func TestAnyMixOfColumns(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		pairs := drawEdges(t, random)
		fields := drawFields(t, random, pairs)
		delimiter := rapid.SampledFrom([]string{",", "\t", " "}).Draw(t, "delimiter")
		var lines, headings []string
		want := map[[2]string]float64{}
		for row := range pairs {
			var cells, ends []string
			weight := 1.0
			for _, f := range fields {
				cell := f.cell(row)
				cells = append(cells, cell)
				switch f.role {
				case "end":
					ends = append(ends, cell)
				case "weight":
					weight, _ = strconv.ParseFloat(cell, 64)
				}
			}
			want[[2]string{slices.Min(ends), slices.Max(ends)}] = weight
			lines = append(lines, strings.Join(cells, delimiter))
		}
		for _, f := range fields {
			headings = append(headings, f.heading)
		}
		if rapid.Bool().Draw(t, "header") {
			lines = slices.Insert(lines, 0, strings.Join(headings, delimiter))
		}
		text := strings.Join(lines, "\n") + "\n"
		right := func(o graphio.Options) bool {
			r, err := readtest.Read(text, o)
			return err == nil && maps.Equal(readtest.EdgeSet(r.Graph, r.Graph.Label), want)
		}
		said := readtest.Said(readtest.Read(text, graphio.Options{}))
		if !right(graphio.Options{}) && !slices.ContainsFunc(readtest.Offered(said, graphio.Options{}), right) {
			t.Fatalf("%d rows of %q, which start %q, are not read, and the reader says:\n%s", len(pairs), headings, lines[:7], said)
		}
	})
}
