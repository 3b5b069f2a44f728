package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Width is the room that a figure has. The zero Width is for a screen.
type Width int

// The widths for a paper that is set in two columns. Put in at its own size, a figure has type of 7 or 8 points.
const (
	OneColumn  Width = 1 // 3.25 inches
	TwoColumns Width = 2 // 6.75 inches
)

// style is the sizes that go with a width.
type style struct {
	width, letters vg.Length
	mostAcross     int
}

var styles = [...]style{{10 * vg.Inch, 10, 4}, OneColumn: {3.25 * vg.Inch, 7, 2}, TwoColumns: {6.75 * vg.Inch, 8, 4}}

// drawing is some charts on a grid with the same axes, above one legend. It can be put on any canvas.
type drawing struct {
	charts []*chart
	style
	across, down int
	panelHeight  vg.Length
	keys         [][]key // the lines of the legend
}

// key is an entry of the legend.
type key struct {
	name       string
	thumbnails []plot.Thumbnailer
	left       vg.Length
}

// figure draws some charts for a screen.
func figure(name, caption string, charts ...*chart) Figure {
	return Figure{Name: name, Caption: caption, drawing: drawing{charts: charts}}.Sized(0)
}

// Sized returns the figure at another width. At one that does not exist, it stays as it is.
func (f Figure) Sized(w Width) Figure {
	if w < 0 || w > TwoColumns || f.drawing.charts == nil {
		return f
	}
	d := drawing{charts: f.drawing.charts, style: styles[w]}
	d.across = min(len(d.charts), d.mostAcross)
	d.down = (len(d.charts) + d.across - 1) / d.across
	// A lone chart is wide and low. Small panels are nearly square, with room for their titles.
	const loneShape, panelShape, screenShare = 0.6, 0.9, 0.75
	if w == 0 && len(d.charts) == 1 {
		d.width *= screenShare
	}
	d.panelHeight = loneShape * min(d.width, styles[TwoColumns].width)
	if d.across > 1 {
		d.panelHeight = panelShape*d.width/vg.Length(d.mostAcross) + d.letters
	}
	d.layOutKeys()
	f.drawing = d
	return f
}

// Sized returns the page with every figure at another width.
func (p Page) Sized(w Width) Page {
	p.Sections = slices.Clone(p.Sections)
	for k, s := range p.Sections {
		p.Sections[k].Figures = nil
		for _, f := range s.Figures {
			p.Sections[k].Figures = append(p.Sections[k].Figures, f.Sized(w))
		}
	}
	return p
}

func (s style) text() text.Style {
	return text.Style{Color: color.Black, Font: sans(s.letters), Handler: plot.DefaultTextHandler, YAlign: draw.YCenter}
}

// The height of a line of text, and the sizes in a legend, as multiples of that of the letters.
const lineHeight, thumbnailWidth, keyGap = 1.5, 2, 0.5

// layOutKeys lists each named series that has a point, and breaks the list into lines.
func (d *drawing) layOutKeys() {
	var listed []string
	left := d.width
	for _, c := range d.charts {
		for _, s := range c.series {
			if s.name == "" || slices.Contains(listed, s.name) || len(c.drawable(s.points)) == 0 {
				continue
			}
			listed = append(listed, s.name)
			name := plain(s.name)
			width := (thumbnailWidth+4*keyGap)*d.letters + d.text().Width(name)
			if left+width > d.width {
				d.keys = append(d.keys, nil)
				left = d.letters
			}
			_, thumbnails := c.plotters(s, d.style)
			d.keys[len(d.keys)-1] = append(d.keys[len(d.keys)-1], key{name, thumbnails, left})
			left += width
		}
	}
}

func (d *drawing) legendHeight() vg.Length { return lineHeight * d.letters * vg.Length(len(d.keys)) }

func (d *drawing) height() vg.Length {
	axis := 3 * d.letters // Only the last row has the numbers and the name of its axis.
	return d.panelHeight*vg.Length(d.down) + axis + d.legendHeight()
}

// panels returns the plots, and for each the area that its data may fill. Those all have the same size.
func (d *drawing) panels(whole draw.Canvas) (plots []*plot.Plot, areas []vg.Rectangle) {
	plots = d.plots()
	// The first panel of the last row has numbers on both axes, so it shows what room those take.
	inner := plots[(d.down-1)*d.across].DataCanvas(whole)
	name := lineHeight * d.letters // of an axis
	titles := vg.Length(0)
	for _, c := range d.charts {
		titles = max(titles, d.text().Height(c.heading()))
	}
	tiles := draw.Tiles{
		Rows: d.down, Cols: d.across,
		PadLeft: inner.Min.X + name, PadBottom: inner.Min.Y + name + d.legendHeight(),
		PadTop: titles + d.letters, PadY: titles + 2*d.letters,
		PadRight: 1.5 * d.letters, PadX: 2 * d.letters,
	}
	for k := range plots {
		areas = append(areas, tiles.At(whole, k%d.across, k/d.across).Rectangle)
	}
	return plots, areas
}

// around returns the canvas on which a plot puts its data in an area. The room that a plot leaves for its marks
// depends a little on its size, so that takes a few rounds.
func around(p *plot.Plot, area vg.Rectangle, whole draw.Canvas) draw.Canvas {
	const rounds = 4
	c := draw.Canvas{Canvas: whole.Canvas, Rectangle: area}
	for range rounds {
		data := p.DataCanvas(c)
		c.Min = c.Min.Add(area.Min.Sub(data.Min))
		c.Max = c.Max.Add(area.Max.Sub(data.Max))
	}
	return c
}

func (d *drawing) draw(whole draw.Canvas) {
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	centred := d.text()
	centred.XAlign = draw.XCenter
	above := centred
	above.YAlign = draw.YBottom
	plots, areas := d.panels(whole)
	for k, p := range plots {
		p.Draw(around(p, areas[k], whole))
		top := vg.Point{X: (areas[k].Min.X + areas[k].Max.X) / 2, Y: areas[k].Max.Y + d.letters/2}
		whole.FillText(above, top, d.charts[k].heading())
	}
	first, last := areas[0], areas[len(areas)-1]
	name := lineHeight * d.letters / 2
	whole.FillText(centred, vg.Point{X: (first.Min.X + areas[d.across-1].Max.X) / 2, Y: d.legendHeight() + name}, d.charts[0].x)
	centred.Rotation = math.Pi / 2
	whole.FillText(centred, vg.Point{X: name, Y: (first.Max.Y + last.Min.Y) / 2}, d.charts[0].y)
	d.drawLegend(whole)
}

func (d *drawing) drawLegend(whole draw.Canvas) {
	pad := d.letters / 2
	for line, keys := range d.keys {
		middle := d.legendHeight() - lineHeight*d.letters*(vg.Length(line)+0.5)
		for _, k := range keys {
			box := draw.Canvas{Canvas: whole.Canvas}
			box.Min = vg.Point{X: k.left, Y: middle - pad}
			box.Max = vg.Point{X: k.left + thumbnailWidth*d.letters, Y: middle + pad}
			for _, thumbnail := range k.thumbnails {
				thumbnail.Thumbnail(&box)
			}
			whole.FillText(d.text(), vg.Point{X: box.Max.X + keyGap*d.letters, Y: middle}, k.name)
		}
	}
}

// plots returns the panels. They all have the same axes, so only the outer ones number them.
func (d *drawing) plots() (all []*plot.Plot) {
	xMin := math.Inf(1)
	xMax := math.Inf(-1)
	yMin, yMax := xMin, xMax
	for _, c := range d.charts {
		p := c.plot(d.style)
		all = append(all, p)
		xMin = min(xMin, p.X.Min)
		xMax = max(xMax, p.X.Max)
		yMin = min(yMin, p.Y.Min)
		yMax = max(yMax, p.Y.Max)
	}
	// A number on the horizontal axis takes about so many letters, with the space beside it.
	const tickLetters, mostTicks = 4, 9
	room := d.width / vg.Length(d.across)
	xTicks := min(int(room/(tickLetters*d.letters)), mostTicks)

	for k, p := range all {
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = xMin, xMax, yMin, yMax
		d.charts[k].setAxes(p, d.style, xTicks, mostTicks)
		if k%d.across > 0 {
			hideNumbers(&p.Y)
		}
		if hasOneBelow := k+d.across < len(all); hasOneBelow {
			hideNumbers(&p.X)
		}
	}
	return all
}

// hideNumbers leaves an axis its ticks and its grid, without its numbers.
func hideNumbers(a *plot.Axis) {
	var ticks plot.ConstantTicks
	for _, tick := range a.Tick.Marker.Ticks(a.Min, a.Max) {
		if !tick.IsMinor() {
			ticks = append(ticks, plot.Tick{Value: tick.Value, Label: " "})
		}
	}
	a.Tick.Marker = ticks
}
