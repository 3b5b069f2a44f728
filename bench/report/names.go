package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/qgrf"
)

var symbols = map[string]string{"sigma": "σ", "rho": "ρ", "time": "t", "alpha": "α", "theta": "θ"}

// symbol returns the letter for a kernel's parameter.
func symbol(parameter string) string { return cmp.Or(symbols[parameter], parameter) }

// kernelInWords names a kernel for a reader, given the text that --kernel takes. Any other text comes back as it is.
func kernelInWords(text string) string {
	k, err := qgrf.ParseKernel(text)
	if err != nil {
		return text
	}
	var name string
	switch k.Family() {
	case kernel.Polynomial:
		terms, _ := strings.CutSuffix(strings.TrimPrefix(text, "series:"), ":raw")
		return "power series " + strings.ReplaceAll(terms, ",", ", ")
	case kernel.RandomWalk:
		name = fmt.Sprintf("%d-step random walk", k.Order())
	case kernel.Laplacian:
		name = "Laplacian"
	default:
		name, _, _ = strings.Cut(text, ":")
	}
	const papersOrder = 2
	if k.Inverse() && k.Order() != papersOrder {
		name += fmt.Sprint(" of order ", k.Order())
	}
	if k.RawWeights() {
		return name + " of the raw weights"
	}
	return fmt.Sprintf("%s, %s = %.4g", name, symbol(k.ParamName()), k.Param())
}
