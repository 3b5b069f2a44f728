package report

import (
	"slices"
	"testing"

	"github.com/graphrf/qgrf/bench/paper"
)

func TestPrintedFiguresHaveTheirErrorInTheLastDigit(t *testing.T) {
	for stdErr, want := range map[float64]string{0.0003: "0.0125(3)", 0.0001: "0.0125(1)", 0.02: "0.01(2)"} {
		if got := printedFigure(paper.Row{Paper: new(0.0125), PaperStdErr: &stdErr}); got != want {
			t.Errorf("with the error %v the figure is %s, want %s", stdErr, got, want)
		}
	}
}

// TestWorkIsSummedOverNodes has 10·4 + 30·2 steps for the baseline, and 10·3 + 30·4 for the other.
func TestWorkIsSummedOverNodes(t *testing.T) {
	notes := workNotes([]paper.Row{
		{Graph: "small", Nodes: 10, Estimator: "iid", Steps: new(4.0)},
		{Graph: "small", Nodes: 10, Estimator: "mine", Steps: new(3.0)},
		{Graph: "large", Nodes: 30, Estimator: "iid", Steps: new(2.0)},
		{Graph: "large", Nodes: 30, Estimator: "mine", Steps: new(4.0)},
	})
	if !slices.Equal(notes, []string{"The steps of mine are 1.5 times those of iid."}) {
		t.Errorf("the notes are %q", notes)
	}
}

func TestSentencesStartWithACapital(t *testing.T) {
	for text, want := range map[string]string{"a gain": "A gain.", "σ is 3": "σ is 3."} {
		if got := sentence(text); got != want {
			t.Errorf("%q becomes %q", text, got)
		}
	}
}

func TestWhatIsLeftOutIsCounted(t *testing.T) {
	got := byReason([]string{"a: too slow", "b: no data", "c: too slow", "d: too slow"})
	if want := []string{"a, and 2 more that the results list: too slow", "b: no data"}; !slices.Equal(got, want) {
		t.Errorf("the notes are %q", got)
	}
}

func TestDurationsHaveThreeDigits(t *testing.T) {
	for seconds, want := range map[float64]string{1.2345e-5: "12.3µs", 0.4567: "457ms", 2.718: "2.72s"} {
		if got := duration(seconds); got != want {
			t.Errorf("%v seconds are %s, want %s", seconds, got, want)
		}
	}
}
