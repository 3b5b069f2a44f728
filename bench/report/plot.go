package report

import (
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// palette is Okabe and Ito's, which survives colour blindness, and two more.
var palette = []color.Color{
	color.RGBA{213, 94, 0, 255}, color.RGBA{0, 158, 115, 255}, color.RGBA{0, 114, 178, 255}, color.RGBA{230, 159, 0, 255},
	color.RGBA{204, 121, 167, 255}, color.RGBA{86, 180, 233, 255}, color.RGBA{120, 70, 160, 255}, color.RGBA{130, 130, 130, 255},
	color.RGBA{120, 90, 20, 255},
}

var glyphs = []draw.GlyphDrawer{draw.RingGlyph{}, draw.BoxGlyph{}, draw.TriangleGlyph{}, draw.SquareGlyph{}, draw.PyramidGlyph{}}

// point has an error bar of the given half-length, unless that is 0.
type point struct{ x, y, bar float64 }

type points []point

func (p points) Len() int                { return len(p) }
func (p points) XY(k int) (x, y float64) { return p[k].x, p[k].y }
func (p points) YError(k int) (down, up float64) {
	return p[k].bar, p[k].bar
}

// positive is points whose bars stay above zero, for a logarithmic axis.
type positive struct{ points }

func (p positive) YError(k int) (down, up float64) {
	return min(p.points[k].bar, 0.9*p.points[k].y), p.points[k].bar
}

// series is points of one style. The style −1 is black.
type series struct {
	name         string
	style        int
	points       points
	line, marked bool
	// A bold series stands out from the others, which are then faint.
	bold, faint bool
	labels      []string // by point, or nil
}

// chart is one panel.
type chart struct {
	title, subtitle, x, y string
	logX, logY            bool
	xTicks, yTicks        []float64
	xNames                []string // at 0, 1, 2, …
	series                []series
}

// add appends a point to the named series, which it starts if need be.
func (c *chart) add(name string, p point) {
	for k := range c.series {
		if c.series[k].name == name {
			c.series[k].points = append(c.series[k].points, p)
			return
		}
	}
	c.series = append(c.series, series{name: name, style: len(c.series), points: points{p}, line: true, marked: true})
}

// drawable drops what the axes cannot show, since gonum/plot panics on it.
func (c *chart) drawable(all points) (kept points) {
	for _, p := range all {
		if math.IsNaN(p.bar) {
			p.bar = 0
		}
		onAxes := (!c.logX || p.x > 0) && (!c.logY || p.y > 0)
		if onAxes && plotter.CheckFloats(p.x, p.y, p.bar) == nil {
			kept = append(kept, p)
		}
	}
	return kept
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// plotters returns what draws a series, and what stands for it in a legend.
func (c *chart) plotters(s series, size style) (all []plot.Plotter, thumbnails []plot.Thumbnailer) {
	kept := c.drawable(s.points)
	if len(kept) == 0 {
		return nil, nil
	}
	var ink color.Color = color.Black
	var glyph draw.GlyphDrawer = draw.CircleGlyph{}
	if s.style >= 0 {
		ink, glyph = palette[s.style%len(palette)], glyphs[s.style%len(glyphs)]
	}
	thickness := size.letters / 10
	if s.bold {
		thickness *= 2
	} else if s.faint {
		ink = faded(ink)
	}
	line, marks, _ := plotter.NewLinePoints(kept) // The points are finite.
	line.Color, line.Width = ink, thickness
	marks.Color, marks.Shape, marks.Radius = ink, glyph, size.letters/5+thickness/2
	bars, _ := plotter.NewYErrorBars(kept)
	if c.logY {
		bars, _ = plotter.NewYErrorBars(positive{kept})
	}
	bars.Color, bars.Width, bars.CapWidth = ink, thickness, 0
	if s.line {
		all = append(all, line)
		thumbnails = append(thumbnails, line)
	}
	if s.marked {
		all = append(all, bars, marks)
		thumbnails = append(thumbnails, marks)
	}
	return all, thumbnails
}

// faded returns a colour half way to white.
func faded(c color.Color) color.Color {
	full := color.RGBAModel.Convert(c).(color.RGBA)
	return color.RGBA{R: 128 + full.R/2, G: 128 + full.G/2, B: 128 + full.B/2, A: full.A}
}

// heading returns the lines above the chart.
func (c *chart) heading() string { return strings.TrimSpace(plain(c.title) + "\n" + plain(c.subtitle)) }

// plot returns the chart with the range of its own points, and with no heading or names of axes. Later series lie in front of earlier ones.
func (c *chart) plot(size style) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil // Its margins reach into those of its neighbours.
	grid := plotter.NewGrid()
	grid.Horizontal.Color = color.Gray{232}
	grid.Vertical.Color = color.Gray{232}
	p.Add(grid)
	var names nameTags
	for _, s := range c.series {
		all, _ := c.plotters(s, size)
		p.Add(all...)
		for k, label := range s.labels {
			if label != "" && len(c.drawable(s.points[k:k+1])) > 0 {
				names.tags = append(names.tags, nameTag{s.points[k], plain(label)})
			}
		}
	}
	names.style = size.text()
	p.Add(names)
	return p
}

// nameTags writes a name beside each of some points.
type nameTags struct {
	tags  []nameTag
	style text.Style
}

type nameTag struct {
	at   point
	name string
}

// Plot implements plot.Plotter. A name goes at the nearest place that lies within the panel, and
// covers no mark and no other name. If there is none, it goes at the first place all the same.
func (n nameTags) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	height := n.style.Font.Size
	var taken []vg.Rectangle
	for _, tag := range n.tags {
		mark := vg.Point{X: x(tag.at.x), Y: y(tag.at.y)}
		corner := vg.Point{X: height / 4, Y: height / 4}
		taken = append(taken, vg.Rectangle{Min: mark.Sub(corner), Max: mark.Add(corner)})
	}
	for _, tag := range n.tags {
		width := n.style.Width(tag.name)
		var places []vg.Rectangle
		for _, up := range []vg.Length{0, -1, 1, -2, 2} {
			for _, left := range []vg.Length{height / 2, -height/2 - width} {
				low := vg.Point{X: x(tag.at.x) + left, Y: y(tag.at.y) + (up-0.5)*height}
				places = append(places, vg.Rectangle{Min: low, Max: low.Add(vg.Point{X: width, Y: height})})
			}
		}
		free := slices.IndexFunc(places, func(r vg.Rectangle) bool {
			covers := func(o vg.Rectangle) bool {
				return r.Min.X < o.Max.X && o.Min.X < r.Max.X && r.Min.Y < o.Max.Y && o.Min.Y < r.Max.Y
			}
			return c.Contains(r.Min) && c.Contains(r.Max) && !slices.ContainsFunc(taken, covers)
		})
		place := places[max(free, 0)]
		taken = append(taken, place)
		c.FillText(n.style, vg.Point{X: place.Min.X, Y: place.Min.Y + height/2}, tag.name)
	}
}

// setAxes gives a plot whose ranges are set its scales, and at most so many numbers on each axis.
func (c *chart) setAxes(p *plot.Plot, size style, xTicks, yTicks int) {
	setAxis(&p.X, c.logX, size, xTicks)
	setAxis(&p.Y, c.logY, size, yTicks)
	if c.xTicks != nil {
		p.X.Tick.Marker = labelled(c.xTicks)
	}
	if c.yTicks != nil {
		p.Y.Tick.Marker = labelled(c.yTicks)
	}
	if c.xNames == nil {
		return
	}
	var ticks plot.ConstantTicks
	var longest vg.Length
	for k, name := range c.xNames {
		ticks = append(ticks, plot.Tick{Value: float64(k), Label: plain(name)})
		longest = max(longest, size.text().Width(name))
	}
	p.X.Tick.Marker = ticks
	if crowded := longest*vg.Length(len(ticks)+2) > size.width; crowded {
		p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign = math.Pi/4, draw.XRight, draw.YCenter
	}
}

func labelled(values []float64) (ticks plot.ConstantTicks) {
	for _, v := range values {
		ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 4, 64)})
	}
	return ticks
}

func setAxis(a *plot.Axis, logarithmic bool, size style, mostTicks int) {
	a.Tick.Label.Font = sans(size.letters)
	a.Padding = size.letters / 3
	a.Tick.Length = a.Padding
	if a.Min > a.Max { // There are no points.
		a.Min, a.Max = 1, 10
	}
	if !logarithmic {
		return
	}
	a.Min /= 1.1
	a.Max *= 1.1
	a.Scale = plot.LogScale{}
	decades := math.Log10(a.Max) - math.Log10(a.Min)
	factors := []float64{1}
	if perDecade := float64(mostTicks) / decades; perDecade > 9 {
		factors = []float64{1, 1.5, 2, 3, 5, 7}
	} else if perDecade > 3.5 {
		factors = []float64{1, 2, 5}
	}
	var values []float64
	for power := math.Floor(math.Log10(a.Min)); power <= math.Log10(a.Max); power += math.Ceil(decades / float64(mostTicks-1)) {
		for _, factor := range factors {
			if v := factor * math.Pow(10, power); v >= a.Min && v <= a.Max {
				values = append(values, v)
			}
		}
	}
	a.Tick.Marker = labelled(values)
}
