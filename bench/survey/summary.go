package survey

import (
	"math"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/theory"
)

// Summary is what a survey found in all.
type Summary struct {
	Graphs int `json:"graphs"`
	// Verdicts counts the rows. FirstFailure is the reason of the first that has the verdict Failed.
	Verdicts     map[theory.Outcome]int `json:"verdicts"`
	FirstFailure string                 `json:"first_failure,omitempty"`
	Settings     []SettingSummary       `json:"settings"`
	// FirstRows has the first MostRows.
	FirstRows []Row `json:"-"`
}

// MostRows is the most rows that a summary keeps, which is as many as anyone would read on a page.
const MostRows = 500

// SettingSummary is what it found for one setting.
type SettingSummary struct {
	Label
	Verdicts map[theory.Outcome]int `json:"verdicts"`
	// Savings is the number of graphs that have one. The rest is nil if none has.
	Savings    int      `json:"savings"`
	MeanSaving *float64 `json:"mean_saving"`
	Least      *Row     `json:"least"`
	Most       *Row     `json:"most"`

	// Points has the first MostRows graphs. Of later ones it has the first in each small cell of the plane, up to mostPoints.
	Points []Point `json:"-"`
	cells  map[[2]float64]bool
	model  *theory.Model
}

// Point is a graph's return probability and saving.
type Point struct {
	Graph                     string
	ReturnProbability, Saving float64
}

// A cell is 2% of the return probability wide, and 0.25% of saving high, which is about the size of a mark in a plot.
const cellWidth, cellHeight, mostPoints = 0.02, 0.0025, 4000

// Law returns the saving at short range on a graph with some return probability, and false if it says nothing of the setting.
func (s *SettingSummary) Law(returnProbability float64) (float64, bool) {
	if s.model == nil {
		return 0, false
	}
	return s.model.ShortRangeSaving(returnProbability)
}

func newSummary(settings []setting) *Summary {
	summary := &Summary{Verdicts: map[theory.Outcome]int{}}
	for _, s := range settings {
		summary.Settings = append(summary.Settings, SettingSummary{
			Label: s.label, Verdicts: map[theory.Outcome]int{}, cells: map[[2]float64]bool{}, model: s.model,
		})
	}
	return summary
}

func (s *Summary) add(row Row) {
	s.Verdicts[row.Verdict]++
	if len(s.FirstRows) < MostRows {
		s.FirstRows = append(s.FirstRows, row)
	}
	if row.Verdict == Failed && s.FirstFailure == "" {
		s.FirstFailure = row.Reason
	}
	if row.setting != noSetting {
		s.Settings[row.setting].add(row)
	}
}

func (s *SettingSummary) add(row Row) {
	s.Verdicts[row.Verdict]++
	if row.Saving == nil {
		return
	}
	saving := *row.Saving
	s.Savings++
	if s.Savings == 1 {
		s.MeanSaving = new(saving)
	}
	evidence.UpdateMean(s.MeanSaving, float64(s.Savings), saving)
	if s.Least == nil || saving < *s.Least.Saving {
		s.Least = new(row)
	}
	if s.Most == nil || saving > *s.Most.Saving {
		s.Most = new(row)
	}
	if hasEdges := row.returns > 0; !hasEdges || len(s.Points) == mostPoints {
		return
	}
	cell := [2]float64{math.Round(math.Log(row.returns) / cellWidth), math.Round(saving / cellHeight)}
	if !s.cells[cell] || len(s.Points) < MostRows {
		s.cells[cell] = true
		s.Points = append(s.Points, Point{row.Graph, row.returns, saving})
	}
}
