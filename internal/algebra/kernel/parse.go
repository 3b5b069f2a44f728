package kernel

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Forms lists what Parse reads.
const Forms = "laplacian[:D[:SIGMA]], resolvent[:D[:RHO]], diffusion[:TIME], pstep[:STEPS[:ALPHA]], " +
	"cosine[:THETA], series:F0,F1,…"

var names = []string{"", "laplacian", "resolvent", "diffusion", "pstep", "cosine", "series"}

// Names returns the names of the families.
func Names() []string { return slices.Clone(names[1:]) }

var aliases = map[string]string{
	"regularised": "laplacian", "regularized": "laplacian", "heat": "diffusion", "p-step": "pstep",
}

// defaults has a kernel for each family, with the parameters that Parse assumes.
var defaults = []Spec{
	Laplacian:  New(Laplacian, 2, 0.1),
	Resolvent:  New(Resolvent, 2, 0.5),
	Diffusion:  New(Diffusion, 0, 1),
	RandomWalk: New(RandomWalk, 2, 2),
	Cosine:     New(Cosine, 0, math.Pi/4),
	Polynomial: NewPolynomial(nil),
}

// rawSuffix ends the text of a kernel with raw weights.
const rawSuffix = ":raw"

// String returns the kernel as Parse reads it.
func (k Spec) String() string {
	text := names[k.family]
	if k.hasOrder() {
		text += fmt.Sprint(":", k.order)
	}
	if k.family == Polynomial {
		text += ":" + k.terms
	} else if !k.raw {
		text += fmt.Sprint(":", k.param)
	}
	if k.raw {
		text += rawSuffix
	}
	return text
}

// Parse reads one of Forms. What the text leaves out comes from base, if that is
// of the same family. A last part "raw" asks for raw weights.
func Parse(text string, base Spec) (Spec, error) {
	text, raw := strings.CutSuffix(text, rawSuffix)
	k, err := parseForm(text, base)
	if err != nil {
		return Spec{}, err
	}
	if raw && k.family == Resolvent && strings.Count(text, ":") > 1 {
		return Spec{}, fmt.Errorf("kernel %q scales the weights to a radius, and raw weights are not scaled; leave out one", text)
	}
	if raw {
		k = k.WithRawWeights()
	}
	return k, k.Validate()
}

func parseForm(text string, base Spec) (Spec, error) {
	parts := strings.Split(text, ":")
	name, args := parts[0], parts[1:]
	if full, ok := aliases[name]; ok {
		name = full
	}
	family := slices.Index(names, name)
	if family < 1 {
		return Spec{}, fmt.Errorf("unknown kernel %q; the kernels are %s", text, Forms)
	}
	if Family(family) == Polynomial {
		terms, err := parseTerms(strings.Join(args, ":"))
		return NewPolynomial(terms), err
	}
	k := defaults[family]
	if k.family == base.family {
		k = base
	}
	var err error
	if k.hasOrder() && len(args) > 0 {
		k.order, err = strconv.Atoi(args[0])
		args = args[1:]
	}
	if err == nil && len(args) > 0 {
		k.param, err = strconv.ParseFloat(args[0], 64)
	}
	if err != nil || len(args) > 1 {
		return Spec{}, fmt.Errorf("kernel %q: the forms are %s, with whole D and STEPS", text, Forms)
	}
	return k, nil
}
