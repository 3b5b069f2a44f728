// Package remedy names the changes that the library's warnings and errors advise.
//
// A remedy is spelled for a Go caller, unless the program has given its own words for it.
package remedy

import "strings"

// Remedy is a change to a caller's settings that would help.
type Remedy string

// The remedies, in the names of the Go API.
const (
	ExactRoute     Remedy = "the exact kernel"
	ExactProcess   Remedy = "a nil Options.Estimator for the exact process"
	AutoPrecision  Remedy = "BlockOptions.ForMachine with a nil Estimator"
	Thinned        Remedy = "qgrf.Thinned"
	MoreWork       Remedy = "more Thinned.Work"
	MoreWalks      Remedy = "a greater Walks.Count"
	AutoHalt       Remedy = "Walks.AutoHalt"
	WeightedSteps  Remedy = "qgrf.Weighted steps"
	NaturalSteps   Remedy = "qgrf.Natural steps"
	FirstOrder     Remedy = "qgrf.Laplacian(σ, 1)"
	FewerEntries   Remedy = "qgrf.Sparse"
	Stitching      Remedy = "qgrf.Stitched"
	ShorterLists   Remedy = "a smaller top"
	EulerSteps     Remedy = "Diffusion.Steps"
	MoreTrials     Remedy = "more trials"
	LargerError    Remedy = "a Need.RelMSE"
	SomeRows       Remedy = "Need.Nodes or Need.Streamed for some of the rows"
	ForestFeatures Remedy = "qgrf.Forests with qgrf.Laplacian(σ, 1)"
	Rescaled       Remedy = "qgrf.Resolvent without raw weights"
)

// spellings has a program's own words for some remedies.
var spellings map[Remedy]string

// Spell gives a program's own words, such as its flags. It must come before any other use of the library.
func Spell(words map[Remedy]string) { spellings = words }

func (r Remedy) String() string {
	if words, ok := spellings[r]; ok {
		return words
	}
	return string(r)
}

// AnyOf lists some remedies, of which one would do.
func AnyOf(remedies ...Remedy) string {
	var words []string
	for _, r := range remedies {
		words = append(words, r.String())
	}
	return strings.Join(words, ", or ")
}
