// Command figures draws the README's figure, from exact values.
//
//	go run ./docs/figures > docs/saving.svg
package main

import (
	"context"
	"errors"
	"fmt"
	"image/color"
	"log"
	"os"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

const (
	// The reach σ runs over this range, in points that are evenly spaced in its logarithm.
	leastSigma, mostSigma, points = 0.1, 10.0, 21
	walkers                       = 8
)

// line is a saving, in per cent, as a function of σ.
type line struct {
	name   string
	ink    color.Color
	saving func(ctx context.Context, p qgrf.Problem, walks qgrf.Walks) (float64, error)
}

var lines = []line{
	{"the most that coupled\nlengths could save", color.Gray{110}, ceiling},
	{"mirrored pairs", color.RGBA{0, 114, 178, 255}, savingOf(qgrf.Mirrored{})},
	{"antithetic pairs\n(the paper's)", color.RGBA{213, 94, 0, 255}, savingOf(qgrf.Antithetic{})},
}

func main() {
	p, err := chart(context.Background())
	if err == nil {
		canvas := vgsvg.New(520, 280)
		whole := draw.New(canvas)
		whole.SetColor(color.White)
		whole.Fill(whole.Path())
		const margin = 10
		p.Draw(draw.Crop(whole, margin, -margin, margin, -margin))
		_, err = canvas.WriteTo(os.Stdout)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func relMSE(ctx context.Context, p qgrf.Problem, walks qgrf.Walks) (float64, error) {
	model, err := theory.ModelOf(ctx, p, walks)
	if err != nil {
		return 0, err
	}
	exact, err := model.RelMSE(ctx, theory.Thorough)
	return exact.Coupled, err
}

func savingOf(c qgrf.Coupling) func(context.Context, qgrf.Problem, qgrf.Walks) (float64, error) {
	return func(ctx context.Context, p qgrf.Problem, walks qgrf.Walks) (float64, error) {
		independent, errIndependent := relMSE(ctx, p, walks)
		walks.Coupling = c
		coupled, err := relMSE(ctx, p, walks)
		return 100 * (1 - coupled/independent), errors.Join(errIndependent, err)
	}
}

func ceiling(ctx context.Context, p qgrf.Problem, walks qgrf.Walks) (float64, error) {
	model, err := theory.ModelOf(ctx, p, walks)
	if err != nil {
		return 0, err
	}
	best, err := model.Ceiling(ctx, theory.Thorough)
	return 100 * (1 - best.Coupled/best.IID), err
}

func chart(ctx context.Context) (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text = "The paper's pairs save least where the kernel reaches far"
	p.X.Label.Text = "σ, the kernel's reach in hops"
	p.Y.Label.Text = "squared error saved, %"
	for _, style := range []*draw.TextStyle{
		&p.Title.TextStyle,
		&p.X.Label.TextStyle,
		&p.Y.Label.TextStyle,
		&p.X.Tick.Label,
		&p.Y.Tick.Label,
	} {
		style.Font = sans
	}
	for _, l := range lines {
		if err := l.addTo(ctx, p); err != nil {
			return nil, err
		}
	}
	p.X.Scale = plot.LogScale{}
	p.X.Tick.Marker = ticks(0.1, 0.3, 1, 3, 10)
	p.Y.Tick.Marker = ticks(0, 25, 50, 75, 100)
	p.Y.Min, p.Y.Max = 0, 100
	return p, nil
}

var sans = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 13}

func ticks(values ...float64) (all plot.ConstantTicks) {
	for _, v := range values {
		all = append(all, plot.Tick{Value: v, Label: fmt.Sprint(v)})
	}
	return all
}

// addTo draws the line, with its name at its right end.
func (l line) addTo(ctx context.Context, p *plot.Plot) error {
	var curve plotter.XYs
	for _, sigma := range floats.LogSpan(make([]float64, points), leastSigma, mostSigma) {
		problem := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(sigma, 2)}
		// The paper's 1/2, until the walks have to be longer to match the kernel.
		halt := min(0.5, 1/(1+sigma*sigma))
		saving, err := l.saving(ctx, problem, qgrf.Walks{Count: walkers, Halt: halt, Coupling: qgrf.IID{}})
		if err != nil {
			return err
		}
		curve = append(curve, plotter.XY{X: sigma, Y: saving})
	}
	stroke, errStroke := plotter.NewLine(curve)
	label, err := plotter.NewLabels(plotter.XYLabels{XYs: curve[points-1:], Labels: []string{l.name}})
	if err := errors.Join(errStroke, err); err != nil {
		return err
	}
	stroke.Color, stroke.Width = l.ink, 2
	label.TextStyle[0].Color, label.TextStyle[0].Font, label.TextStyle[0].YAlign = l.ink, sans, draw.YCenter
	label.Offset = vg.Point{X: 6}
	p.Add(stroke, label)
	return nil
}
