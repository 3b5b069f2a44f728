package gp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/evidence"
	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/qgrf"
)

const (
	// With fewer known nodes the likelihood cannot tell a scale, or signal from noise.
	leastFitted = 8
	// These stand in then: a reach of a few hops, and noise with a tenth of the signal's variance.
	defaultSigma, defaultRatio = 3, 0.1

	// The σ that are tried form a ladder, from about 0.3 up to usualSigma, and on to 320 where that is
	// affordable. A rung is 12%, which is less than the likelihood can tell.
	usualSigma                 = 40
	rungsPerOctave             = 6
	octavesBelow, octavesAbove = 7, 3
	usualRungs                 = octavesBelow*rungsPerOctave + 1
	// maxTime is the greatest time of a diffusion kernel.
	maxTime = 200
)

// scaled returns the kernel of the family whose reach is about that of Laplacian(σ, 2),
// and whether the family has a scale. Its parameter is short enough to type again.
func scaled(k qgrf.Kernel, sigma float64) (qgrf.Kernel, bool) {
	spec := kernel.Spec(k)
	param, digits := sigma, 3
	switch family := spec.Family(); {
	case spec.RawWeights():
		return k, false
	case family == kernel.Resolvent:
		param, digits = sigma*sigma/(1+sigma*sigma), 6
	case family == kernel.Diffusion:
		param = min(2*sigma*sigma, maxTime)
	case family != kernel.Laplacian:
		return k, false
	}
	rounded := evidence.Rounded(param, digits)
	return qgrf.Kernel(spec.WithParam(rounded)), true
}

// candidates returns the kernels to choose from, by rising reach.
func (pr *process) candidates(few bool) (kernels []qgrf.Kernel) {
	usual, scalable := scaled(pr.Kernel, defaultSigma)
	if pr.FixedKernel || !scalable {
		return []qgrf.Kernel{pr.Kernel}
	}
	if few {
		return []qgrf.Kernel{usual}
	}
	for rung := -octavesBelow * rungsPerOctave; rung <= octavesAbove*rungsPerOctave; rung++ {
		k, _ := scaled(pr.Kernel, usualSigma*math.Exp2(float64(rung)/rungsPerOctave))
		if kernel.Spec(k).Validate() == nil {
			kernels = append(kernels, k)
		}
	}
	return slices.Compact(kernels)
}

// fit chooses the kernel, the amplitude and the noise by marginal likelihood. If that came from
// patches, and the other known nodes speak against it, it takes more of them.
func (pr *process) fit(ctx context.Context, way route) error {
	const mostRefits = 2
	few := len(pr.nodes) < leastFitted || pr.varying == 0
	stages := way.stages(pr.candidates(few))
	for ; ; pr.refits++ {
		best, err := pr.search(ctx, way, stages, few)
		if err != nil {
			return err
		}
		pr.post.fit = best
		nothingFitted := few || len(stages[0]) == 1 && pr.Amplitude != 0 && pr.Noise != 0
		if nothingFitted || best.size() == len(pr.nodes) || !pr.neighbourhood().contradicts(best) {
			break
		}
		if pr.refits == mostRefits {
			pr.post.Warnings = append(pr.post.Warnings, "the other known nodes are unlike the patches that were fitted, "+
				"so the scale, the amplitude and the noise may suit them badly")
			break
		}
	}
	pr.Kernel, pr.post.Kernel = pr.post.fit.kernel, pr.post.fit.kernel
	pr.post.Notes = pr.fitNotes(slices.Concat(stages...), few)
	pr.warnOfJitter(pr.post.fit.ratio(), pr.post.fit.noise/pr.post.fit.signal)
	return nil
}

// search goes on to the next stage while the best kernel is near the top of one.
func (pr *process) search(ctx context.Context, way route, stages [][]qgrf.Kernel, few bool) (best *fit, err error) {
	for _, stage := range stages {
		l, err := way.likelihood(ctx, stage)
		if err != nil {
			return nil, err
		}
		var at int
		if best, at, err = pr.climb(ctx, l, stage, few); err != nil || at < len(stage)-rungsPerOctave/2 {
			return best, err
		}
	}
	return best, nil
}

func (pr *process) fitNotes(kernels []qgrf.Kernel, few bool) (notes []string) {
	best := pr.post.fit
	if used := best.size(); used < len(pr.nodes) {
		notes = append(notes, fmt.Sprintf("the likelihood is that of %d of the %d known nodes, in patches of near ones",
			used, len(pr.nodes)))
	}
	_, scalable := scaled(pr.Kernel, defaultSigma)
	allGiven := (pr.FixedKernel || !scalable) && pr.Amplitude != 0 && pr.Noise != 0
	switch {
	case few && !allGiven:
		notes = append(notes, fmt.Sprintf("%d known nodes are too few, or too alike, to fit: what was not given is a default",
			len(pr.nodes)))
	case len(kernels) == 1:
	case best.kernel == kernels[0]:
		notes = append(notes, "the least scale fits best, so the values hardly follow the graph")
	case slices.Contains(kernels[len(kernels)-2:], best.kernel):
		last := kernel.Spec(kernels[len(kernels)-1])
		notes = append(notes, fmt.Sprintf("the greatest scale that is tried fits best, or all but: the range ends at %s = %v, "+
			"and a greater one may fit better", last.ParamName(), last.Param()))
	}
	return notes
}

// climb doubles the scale until the likelihood has fallen twice, and then takes smaller steps
// around the best. It returns the fit and its place among the kernels.
func (pr *process) climb(ctx context.Context, l *likelihood, kernels []qgrf.Kernel, few bool) (best *fit, at int, err error) {
	const usualTries = 14 // for the progress bar
	tried := map[int]bool{}
	improves := func(rung int) bool {
		rung = min(max(rung, 0), len(kernels)-1)
		if err != nil || tried[rung] {
			return false
		}
		pr.tell("fit", min(len(tried), usualTries-1), usualTries)
		tried[rung] = true
		var f *fit
		f, err = pr.fitKernel(ctx, l, kernels[rung], few)
		if err != nil || best != nil && f.cost >= best.cost {
			return false
		}
		best, at = f, rung
		return true
	}
	for rung, falls := 0, 0; rung < len(kernels)+rungsPerOctave-1 && falls < 2; rung += rungsPerOctave {
		falls++
		if improves(rung) {
			falls = 0
		}
	}
	for _, step := range []int{3, 1, 1} {
		if !improves(at + step) {
			improves(at - step)
		}
	}
	return best, at, err
}
