package board

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// Sizes returns the entries that a row may have on the second track, on average.
func Sizes() []int { return []int{8, 32, 128} }

func (m Method) hasSize() bool { return m.OfSize != nil }

// draws is the number of matrices behind each result of the second track.
const draws = 5

// runSized enters the methods that give one matrix of a size.
func (r *runner) runSized(ctx context.Context, problem Problem, p qgrf.Problem, blank Result) error {
	model, err := loadRidge(ctx, problem, p, r.DataDir)
	if err != nil {
		return err
	}
	sizes := Sizes()
	if r.Quick {
		sizes = sizes[:1]
	}
	for _, method := range r.methods {
		for k := 0; method.hasSize() && k < len(sizes); k++ {
			result := blank
			result.Method, result.Entries, result.Size = method.Name, sizes[k], fmt.Sprint(entriesMark, sizes[k])
			if whyNot := result.measure(ctx, p, method, model); whyNot != nil {
				err = errors.Join(ctx.Err(), r.leaveOut(result.place(), whyNot))
			} else {
				err = r.out.result(result)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// measure sets the mean error and score of some draws, and the time from the graph to each. The model may be nil.
func (r *Result) measure(ctx context.Context, p qgrf.Problem, method Method, model *ridge) error {
	estimator, err := method.OfSize(ctx, p, r.Entries)
	if err != nil {
		return err
	}
	timed := p
	timed.Threads = 1
	start := time.Now()
	sampler, err := qgrf.Prepare(ctx, timed, estimator)
	if err != nil {
		return err
	}
	preparing := time.Since(start)
	draw := sampler.Factor
	if sampler.HasRows() {
		draw = sampler.Features
	}
	var errs []float64
	var ofSigns float64 // The draws share their signs, so this error does not average out.
	for k := range uint64(draws) {
		start := time.Now()
		phi, err := draw(ctx, k)
		if err != nil {
			return err
		}
		r.Seconds = append(r.Seconds, (preparing + time.Since(start)).Seconds())
		accuracy, err := study.FactorError(ctx, p, phi)
		if err != nil {
			return err
		}
		if !accuracy.Best().Known() {
			return errors.New("its error is not finite")
		}
		errs = append(errs, accuracy.Best().Value)
		ofSigns += accuracy.Best().StdErr / draws
		r.Kept += float64(phi.NNZ()) / float64(p.Graph.NumNodes()) / draws
		if model != nil {
			score, err := model.score(phi.Squared())
			if err != nil {
				return err
			}
			r.Score, r.ExactScore = r.Score+score/draws, model.exactScore
		}
	}
	const rounding = 1e-9
	if r.Kept > float64(r.Entries)+rounding {
		return fmt.Errorf("its rows have %.3g entries on average, which is more than the size", r.Kept)
	}
	mean := evidence.MeanOf(errs)
	r.RelMSE, r.StdErr = mean.Value, math.Hypot(ofSigns, mean.StdErr)
	return nil
}
