package report

import (
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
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
}

// chart is one panel.
type chart struct {
	title, x, y string
	logX, logY  bool
	xTicks      []float64
	xNames      []string // at 0, 1, 2, …
	series      []series
}

// add appends a point to the named series, which it starts if need be.
func (c *chart) add(name string, p point) {
	for k := range c.series {
		if c.series[k].name == name {
			c.series[k].points = append(c.series[k].points, p)
			return
		}
	}
	c.series = append(c.series, series{name, len(c.series), points{p}, true, true})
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

// plot adds to the legend the series that are not listed yet.
func (c *chart) plot(legend *plot.Legend, listed map[string]bool) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = plain(c.title), c.x, c.y
	p.Title.TextStyle.Font = sans(11)
	grid := plotter.NewGrid()
	grid.Horizontal.Color = color.Gray{232}
	grid.Vertical.Color = color.Gray{232}
	p.Add(grid)
	for _, s := range c.series {
		kept := c.drawable(s.points)
		ink := color.Color(color.Black)
		if len(kept) == 0 {
			continue
		}
		glyph := draw.GlyphDrawer(draw.CircleGlyph{})
		if s.style >= 0 {
			ink, glyph = palette[s.style%len(palette)], glyphs[s.style%len(glyphs)]
		}
		line, marks, _ := plotter.NewLinePoints(kept) // The points are finite.
		bars, _ := plotter.NewYErrorBars(kept)
		if c.logY {
			bars, _ = plotter.NewYErrorBars(positive{kept})
		}
		line.Color, marks.Color, marks.Shape, marks.Radius, bars.Color, bars.CapWidth = ink, ink, glyph, 2.6, ink, 0
		var key []plot.Thumbnailer
		if s.line {
			p.Add(line)
			key = append(key, line)
		}
		if s.marked {
			p.Add(bars, marks)
			key = append(key, marks)
		}
		if s.name != "" && !listed[s.name] {
			listed[s.name] = true
			legend.Add(plain(s.name), key...)
		}
	}
	setAxis(&p.X, c.logX)
	setAxis(&p.Y, c.logY)
	if c.xTicks != nil {
		p.X.Tick.Marker = labelled(c.xTicks)
	}
	if c.xNames != nil {
		var ticks plot.ConstantTicks
		for k, name := range c.xNames {
			ticks = append(ticks, plot.Tick{Value: float64(k), Label: plain(name)})
		}
		p.X.Tick.Marker = ticks
	}
	return p
}

func labelled(values []float64) (ticks plot.ConstantTicks) {
	for _, v := range values {
		ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 4, 64)})
	}
	return ticks
}

// roundTicks returns at most nine multiples of 1, 2 or 5 times a power of ten.
func roundTicks(lo, hi float64) plot.ConstantTicks {
	step := math.Pow(10, math.Floor(math.Log10(hi-lo))-1)
	for k := 0; (hi-lo)/step > 8; k++ {
		step *= []float64{2, 2.5, 2}[k%3]
	}
	var values []float64
	for k := 0.0; k < 9 && (math.Ceil(lo/step)+k)*step <= hi+step/1e6; k++ {
		values = append(values, (math.Ceil(lo/step)+k)*step)
	}
	return labelled(values)
}

func setAxis(a *plot.Axis, logarithmic bool) {
	a.Label.TextStyle.Font, a.Tick.Label.Font = sans(10), sans(9)
	if a.Min > a.Max { // There are no points.
		a.Min, a.Max = 1, 10
	}
	if !logarithmic {
		if a.Min < a.Max {
			a.Tick.Marker = roundTicks(a.Min, a.Max)
		}
		return
	}
	a.Min /= 1.1
	a.Max *= 1.1
	a.Scale = plot.LogScale{}
	decades := math.Log10(a.Max) - math.Log10(a.Min)
	factors := []float64{1}
	if decades < 1 {
		factors = []float64{1, 1.5, 2, 3, 5, 7}
	} else if decades < 2.5 {
		factors = []float64{1, 2, 5}
	}
	var values []float64
	for power := math.Floor(math.Log10(a.Min)); power <= math.Log10(a.Max); power += math.Ceil(decades / 8) {
		for _, factor := range factors {
			if v := factor * math.Pow(10, power); v >= a.Min && v <= a.Max {
				values = append(values, v)
			}
		}
	}
	a.Tick.Marker = labelled(values)
}

// drawing is some charts on a grid, with one legend at the right. It can be put on any canvas.
type drawing struct {
	charts        []*chart
	across, down  int
	width, height vg.Length
}

const legendWidth = 130

// figure draws up to four charts across.
func figure(name, caption string, charts ...*chart) Figure {
	across := min(len(charts), 4)
	down := (len(charts) + across - 1) / across
	width := vg.Length(420)
	height := vg.Length(290)
	if across > 1 {
		width, height = 620/vg.Length(max(across, 3)), 165
	}
	d := &drawing{charts, across, down, width*vg.Length(across) + legendWidth, height * vg.Length(down)}
	svg, _ := d.encode(svgFormat) // Writing to memory cannot fail.
	return Figure{Name: name, Caption: caption, SVG: svg, drawing: d}
}

func (d *drawing) draw(whole draw.Canvas) {
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding, legend.TextStyle.Font = true, true, 3, sans(9)
	tiles := draw.Tiles{Rows: d.down, Cols: d.across, PadX: 8, PadY: 8, PadTop: 4, PadBottom: 4, PadLeft: 4, PadRight: legendWidth + 8}
	listed := map[string]bool{}
	for k, c := range d.charts {
		c.plot(&legend, listed).Draw(tiles.At(whole, k%d.across, k/d.across))
	}
	legend.Draw(draw.Crop(whole, d.width-legendWidth, 0, 0, -18))
}
