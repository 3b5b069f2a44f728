package qgrf

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// Settings is a built-in Estimator laid out flat, as flags and file headers have it. It
// is only for converting to and from those: to sample or to compare, make the Estimator
// itself. What is zero is not used.
type Settings struct {
	Walks    Walks
	Work     int // for Thinned, in place of Walks
	Stitch   int // for Stitched, around either of those
	Nonzeros int // for Sparse, around any of those or alone
	Forests  int // for Forests, in place of all the others
}

// Estimator returns the estimator that the settings choose. It is an error if a
// value is outside its range.
func (s Settings) Estimator() (e Estimator, err error) {
	switch walks := s.Walks.Count != 0 || s.Walks.Coupling != nil; {
	case s.Forests != 0 && (walks || s.Work != 0 || s.Stitch != 0 || s.Nonzeros != 0):
		return nil, errors.New("forests are a whole estimator, and take no walks, work, stitching or limit on entries")
	case s.Forests != 0:
		return Forests{s.Forests}, Forests{s.Forests}.Validate()
	case walks && s.Work != 0:
		return nil, errors.New("work is a quota in place of walks; give one or the other")
	case s.Work != 0:
		e = Thinned{s.Work}
		err = Thinned{s.Work}.Validate()
	case walks || s.Nonzeros == 0 || s.Stitch != 0:
		e, err = s.Walks, s.Walks.Validate()
	}
	if s.Stitch != 0 {
		stitched := Stitched{s.Stitch, e}
		e, err = stitched, cmp.Or(err, stitched.Validate())
	}
	if s.Nonzeros != 0 {
		sparse := Sparse{s.Nonzeros, e}
		e, err = sparse, cmp.Or(err, sparse.Validate())
	}
	return e, err
}

// SettingsOf returns the flat form of a built-in estimator, from which Settings.Estimator makes it
// again. Its second result is false for any other estimator.
func SettingsOf(e Estimator) (s Settings, builtIn bool) {
	if forests, ok := e.(Forests); ok {
		return Settings{Forests: forests.Count}, true
	}
	if sparse, ok := e.(Sparse); ok {
		s.Nonzeros, e = sparse.Nonzeros, sparse.Of
		if e == nil {
			return s, true
		}
	}
	if stitched, ok := e.(Stitched); ok {
		s.Stitch, e = stitched.Degree, stitched.Of
	}
	switch e := e.(type) {
	case Walks:
		s.Walks = e
	case Thinned:
		s.Work = e.Work
	default:
		return Settings{}, false
	}
	return s, true
}

// Flags returns the settings as a command line has them.
func (s Settings) Flags() string {
	var flags []string
	if w := s.Walks; w.Count > 0 {
		// No flag gives a Law, so the command will name it in its refusal.
		flags = append(flags, fmt.Sprintf("--coupling %v --transition %v --exact-hops %d --halt %s --walks %d",
			w.Coupling, w.Transition, w.ExactHops, w.Halting(), w.Count))
		if w.Repel {
			flags = append(flags, "--repel")
		}
	}
	if s.Work > 0 {
		flags = append(flags, fmt.Sprint("--work ", s.Work))
	}
	if s.Forests > 0 {
		flags = append(flags, fmt.Sprint("--forests ", s.Forests))
	}
	if s.Stitch > 0 {
		flags = append(flags, fmt.Sprint("--stitch ", s.Stitch))
	}
	if s.Nonzeros > 0 {
		flags = append(flags, fmt.Sprint("--nonzeros ", s.Nonzeros))
	}
	return strings.Join(flags, " ")
}
