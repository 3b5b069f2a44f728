package survey

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"

	"github.com/graphrf/qgrf/internal/files/sheet"
)

// column is one of the CSV. Its name is the key that JSON has.
type column struct {
	name string
	cell func(r *Row) string
}

var columns = []column{
	{"graph", func(r *Row) string { return r.Graph }},
	{"nodes", func(r *Row) string { return spell(r.Nodes, strconv.Itoa) }},
	{"edges", func(r *Row) string { return spell(r.Edges, strconv.Itoa) }},
	{"kernel", func(r *Row) string { return r.Kernel }},
	{"halt", func(r *Row) string { return r.Halt }},
	{"walks", func(r *Row) string {
		if r.setting == noSetting {
			return ""
		}
		return strconv.Itoa(r.Walks)
	}},
	{"coupling", func(r *Row) string { return r.Coupling }},
	{"verdict", func(r *Row) string { return string(r.Verdict) }},
	{"rho_load", func(r *Row) string { return sheet.Optional(r.RhoLoad) }},
	{"return_probability", func(r *Row) string { return sheet.Optional(r.ReturnProbability) }},
	{"rel_mse_iid", func(r *Row) string { return sheet.Optional(r.RelMSEIID) }},
	{"rel_mse_coupled", func(r *Row) string { return sheet.Optional(r.RelMSECoupled) }},
	{"saving", func(r *Row) string { return sheet.Optional(r.Saving) }},
	{"ceiling", func(r *Row) string { return sheet.Optional(r.Ceiling) }},
	{"short_range_saving", func(r *Row) string { return sheet.Optional(r.ShortRangeSaving) }},
	{"rel_mse_iid_stderr", func(r *Row) string { return sheet.Optional(r.RelMSEIIDStdErr) }},
	{"rel_mse_coupled_stderr", func(r *Row) string { return sheet.Optional(r.RelMSECoupledStdErr) }},
	{"saving_stderr", func(r *Row) string { return sheet.Optional(r.SavingStdErr) }},
	{"ceiling_stderr", func(r *Row) string { return sheet.Optional(r.CeilingStdErr) }},
	{"transition", func(r *Row) string { return r.Transition }},
	{"estimator", func(r *Row) string { return r.Estimator }},
	{"graph_seed", func(r *Row) string {
		return spell(r.GraphSeed, func(seed uint64) string { return strconv.FormatUint(seed, 10) })
	}},
	{"reason", func(r *Row) string { return r.Reason }},
	{"notes", func(r *Row) string { return r.Notes }},
}

// spell leaves the cell of a value that does not exist empty.
func spell[T any](v *T, format func(T) string) string {
	if v == nil {
		return ""
	}
	return format(*v)
}

func (s Survey) columns() []column {
	all := slices.Clone(columns)
	if !s.Definiteness {
		return all
	}
	for _, term := range decidedTerms {
		all = append(all, column{string(term) + "_negative_semidefinite", func(r *Row) string {
			return spell(r.NegativeSemidefinite[term], strconv.FormatBool)
		}})
	}
	return all
}

// WriteCSV is Run with each row written as it comes.
func WriteCSV(ctx context.Context, w io.Writer, s Survey, graphs iter.Seq[Graph]) (*Summary, error) {
	columns := s.columns()
	cells := make([]string, len(columns))
	for k, c := range columns {
		cells[k] = c.name
	}
	out := sheet.NewWriter(w)
	if err := cmp.Or(s.Validate(), out.Row(cells)); err != nil {
		return nil, err
	}
	var current Row // One copy serves them all, so that none goes to the heap.
	summary, err := Run(ctx, s, graphs, func(row Row) error {
		current = row
		for k, c := range columns {
			cells[k] = c.cell(&current)
		}
		return out.Row(cells)
	})
	if err != nil {
		return nil, err
	}
	return summary, out.Flush()
}

// WriteJSON is WriteCSV for one JSON object, with the keys rows and summary.
func WriteJSON(ctx context.Context, w io.Writer, s Survey, graphs iter.Seq[Graph]) (*Summary, error) {
	out := bufio.NewWriter(w)
	fmt.Fprint(out, "{\"rows\": [\n")
	encoder := json.NewEncoder(out)
	separator := ""
	summary, err := Run(ctx, s, graphs, func(row Row) error {
		fmt.Fprint(out, separator)
		separator = ","
		return encoder.Encode(row)
	})
	if err != nil {
		return nil, err
	}
	fmt.Fprint(out, "], \"summary\": ")
	encoder.SetIndent("", "  ")
	err = encoder.Encode(summary)
	fmt.Fprint(out, "}\n")
	return summary, cmp.Or(err, out.Flush())
}
