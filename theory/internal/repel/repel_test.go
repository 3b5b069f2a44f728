package repel

import (
	"testing"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory/internal/walkers"
)

func smallModel(t *testing.T, name string, k qgrf.Kernel, walks qgrf.Walks) *Repulsion {
	t.Helper()
	w := tu.Must(new(walkers.Walkers).Vary(t.Context(), qgrf.Problem{Graph: graphtest.Named(name), Kernel: k}, walks))
	return Of(w)
}

// TestRepelledSeriesOfAResolvent has the tails 2⁻ᵏ.
func TestRepelledSeriesOfAResolvent(t *testing.T) {
	walks := qgrf.Walks{Halt: 0.2, Count: 2, Coupling: qgrf.IID{}, Repel: true}
	s := tu.Must(smallModel(t, "cycle:5", qgrf.Resolvent(0.5, 2), walks).cut(1e-6, 0))
	if len(s.f) != 21 || s.steps != 10 {
		t.Errorf("there are %d terms and %d steps", len(s.f), s.steps)
	}
	tu.Near(t, "what is left", s.Left, 4*20*0x1p-20+2*0x1p-20*4/3, 1e-6)
}

// TestPairedWalkersShareADeck has five walkers, of which at most three take a step.
func TestPairedWalkersShareADeck(t *testing.T) {
	walks := qgrf.Walks{Halt: 0.5, Count: 5, Coupling: qgrf.Antithetic{}, Repel: true}
	for name, want := range map[string]bool{"complete:3": false, "complete:4": true} {
		if smallModel(t, name, qgrf.Laplacian(0.5, 2), walks).sharesOneDeck() != want {
			t.Errorf("%s: one deck is not %t", name, want)
		}
	}
}
