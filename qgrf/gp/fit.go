package gp

import (
	"context"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// This file finds the posterior of the kernel's scale.

const (
	// The σ form a ladder, from about 0.3 up to usualSigma, and on to 320 where that is affordable.
	// A rung is 26%, which hardly shows in a prediction.
	usualSigma                 = 40
	rungsPerOctave             = 3
	octavesBelow, octavesAbove = 7, 3
	usualRungs                 = octavesBelow*rungsPerOctave + 1
	// maxTime is the greatest time of a diffusion kernel.
	maxTime = 200

	// The prior of log σ is normal, with 95% of it from σ = 0.3 to 75.
	priorSigma, priorSpread = 5, 1.4
	// A rung whose cost is this far above the least has a twentieth of its chance.
	negligibleCost = 6
)

func sigmaAt(rung int) float64 {
	return usualSigma * math.Exp2(float64(rung)/rungsPerOctave-octavesBelow)
}

// scaled returns the kernel of the family whose reach is about that of Laplacian(σ, 2),
// and whether the family has a scale. Its parameter is short enough to type again.
func scaled(k qgrf.Kernel, sigma float64) (qgrf.Kernel, bool) {
	param, digits := sigma, 3
	switch family := k.Family(); {
	case k.RawWeights():
		return k, false
	case family == kernel.Resolvent:
		param, digits = sigma*sigma/(1+sigma*sigma), 6
	case family == kernel.Diffusion:
		param = min(2*sigma*sigma, maxTime)
	case family != kernel.Laplacian:
		return k, false
	}
	rounded := evidence.Rounded(param, digits)
	return k.WithParam(rounded), true
}

// ladder returns the kernels to choose from, by rung.
func (pr *process) ladder() (kernels []qgrf.Kernel) {
	if _, scalable := scaled(pr.Kernel, 1); pr.FixedKernel || !scalable {
		return []qgrf.Kernel{pr.Kernel}
	}
	for rung := range usualRungs + octavesAbove*rungsPerOctave {
		k, _ := scaled(pr.Kernel, sigmaAt(rung))
		if k.Validate() == nil {
			kernels = append(kernels, k)
		}
	}
	return slices.Compact(kernels)
}

// rungs has a fit for each kernel of a ladder, or nil for one that has next to no chance.
type rungs []*fit

// fitLadder goes on to the route's next stage while the top of one has a chance.
func (pr *process) fitLadder(ctx context.Context) (fits rungs, err error) {
	ladder := pr.ladder()
	for _, count := range pr.way.stages(ladder) {
		l, err := pr.way.likelihood(ctx, ladder[:count])
		if err != nil {
			return nil, err
		}
		fits = make(rungs, count)
		for rung := fits.next(); rung >= 0; rung = fits.next() {
			pr.Progress.Tell("fit", rung, count)
			if fits[rung], err = pr.fitKernel(ctx, l, ladder[rung]); err != nil {
				return nil, err
			}
			fits[rung].cost += math.Pow(math.Log(sigmaAt(rung)/priorSigma)/priorSpread, 2)
		}
		if !fits.hasChance(count - 1) {
			break
		}
	}
	return fits, nil
}

// next returns a rung to fit, or −1 if none is left. It takes every octave until two have had no
// chance, and then the neighbours of every rung that has one.
func (r rungs) next() int {
	for rung := 0; rung < len(r); rung += rungsPerOctave {
		rising := rung == 0 || r.hasChance(rung-rungsPerOctave) || r.hasChance(rung-2*rungsPerOctave)
		if r[rung] == nil && rising {
			return rung
		}
	}
	for rung, f := range r {
		if f == nil && (r.hasChance(rung-1) || r.hasChance(rung+1)) {
			return rung
		}
	}
	return -1
}

func (r rungs) hasChance(rung int) bool {
	if rung < 0 || rung >= len(r) || r[rung] == nil {
		return false
	}
	return !slices.ContainsFunc(r, func(f *fit) bool { return f != nil && f.cost < r[rung].cost-negligibleCost })
}

// quantiles returns some fits that each stand for an equal share of the posterior. They may repeat.
func (r rungs) quantiles(count int) (picked []*fit) {
	fits := slices.DeleteFunc(slices.Clone(r), func(f *fit) bool { return f == nil })
	chances, _ := chancesOf(fits)
	below := 0.0
	for k, f := range fits {
		below += chances[k]
		for len(picked) < count && below*float64(count) >= float64(len(picked))+0.5 {
			picked = append(picked, f)
		}
	}
	return picked
}
