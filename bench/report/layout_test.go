package report

import (
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

// panelsOfOtherSizes has five charts whose own ranges differ.
func panelsOfOtherSizes() Figure {
	var charts []*chart
	for k := range 5 {
		c := &chart{title: fmt.Sprint("panel ", k), subtitle: "a kernel", x: "work", y: "error", logY: true}
		for _, name := range []string{"the first method", "the second method", "the third method"} {
			c.add(name, point{float64(k), 1, 0})
			c.add(name, point{10, math.Pow(10, float64(k)), 0})
		}
		charts = append(charts, c)
	}
	return figure("panels", "", charts...)
}

// record draws a figure, and returns its canvas and the box of each piece of level text.
func record(d *drawing) (whole draw.Canvas, boxes map[string][]vg.Rectangle) {
	var canvas recorder.Canvas
	whole = draw.NewCanvas(&canvas, d.width, d.height())
	d.draw(whole)
	boxes = map[string][]vg.Rectangle{}
	for _, action := range canvas.Actions {
		if s, ok := action.(*recorder.FillString); ok && strings.TrimSpace(s.String) != "" && s.String != d.charts[0].y {
			size := vg.Point{X: d.text().Width(s.String), Y: 0.7 * d.letters} // the height of a capital
			boxes[s.String] = append(boxes[s.String], vg.Rectangle{Min: s.Point, Max: s.Point.Add(size)})
		}
	}
	return whole, boxes
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}

// wantReadable fails if any text lies outside a figure, or on other text.
func wantReadable(t *testing.T, d *drawing) map[string][]vg.Rectangle {
	t.Helper()
	whole, boxes := record(d)
	var earlier []vg.Rectangle
	for text, all := range boxes {
		for _, box := range all {
			covers := slices.ContainsFunc(earlier, func(other vg.Rectangle) bool { return overlap(box, other) })
			if covers || !whole.Contains(box.Min) || !whole.Contains(box.Max) {
				t.Errorf("at a width of %v, %q at %v is outside the figure or on other text", d.width, text, box)
			}
			earlier = append(earlier, box)
		}
	}
	return boxes
}

func TestPanelsHaveTheSameSizeAndAxes(t *testing.T) {
	for width, across := range map[Width]int{0: 4, OneColumn: 2, TwoColumns: 4} {
		d := new(panelsOfOtherSizes().Sized(width).drawing)
		whole, _ := record(d)
		boxes := wantReadable(t, d)
		plots, areas := d.panels(whole)
		for k, p := range plots {
			data := p.DataCanvas(around(p, areas[k], whole))
			tu.Near(t, "the width", float64(data.Size().X), float64(areas[0].Size().X), 1e-3)
			tu.Near(t, "the height", float64(data.Size().Y), float64(areas[0].Size().Y), 1e-3)
			tu.Near(t, "the left edge", float64(data.Min.X), float64(areas[k%across].Min.X), 1e-3)
			if p.X.Min != 0 || p.X.Max != 10 || p.Y.Min != 1/1.1 || p.Y.Max < 1e4 || p.Y.Max > 1.2e4 {
				t.Errorf("panel %d has x from %v to %v, and y from %v to %v", k, p.X.Min, p.X.Max, p.Y.Min, p.Y.Max)
			}
			title := boxes[fmt.Sprint("panel ", k)][0]
			tu.Near(t, "the middle of the title", float64(title.Min.X+title.Max.X), float64(areas[k].Min.X+areas[k].Max.X), 0.02)
			if title.Min.Y < areas[k].Max.Y || slices.ContainsFunc(areas, func(a vg.Rectangle) bool { return overlap(a, title) }) {
				t.Errorf("the title of panel %d is not above it", k)
			}
		}
		if shape := areas[0].Size().Y / areas[0].Size().X; shape < 0.6 || shape > 1.2 || areas[0].Size().X < 0.7*d.width/vg.Length(across) {
			t.Errorf("a panel is %v", areas[0].Size())
		}
		// Each row numbers its first panel, and each column its last.
		if len(boxes["100"]) != d.down || len(boxes["0"]) != across || len(boxes["work"]) != 1 || len(boxes["the first method"]) != 1 {
			t.Errorf("at width %d the texts are %v", width, boxes)
		}
		if boxes["work"][0].Min.Y < boxes["the first method"][0].Max.Y || boxes["work"][0].Max.Y > areas[4].Min.Y {
			t.Error("the name of the axis is not between the panels and the legend")
		}
	}
}

func TestFiguresFitAPapersColumns(t *testing.T) {
	fontSize := regexp.MustCompile(`font-size:([\d.]+)px`)
	page := Page{Sections: []Section{{Figures: []Figure{panelsOfOtherSizes()}}}}
	for width, size := range map[Width]string{0: `width="720pt"`, OneColumn: `width="234pt"`, TwoColumns: `width="486pt"`} {
		svg := string(page.Sized(width).Sections[0].Figures[0].SVG())
		sizes := fontSize.FindAllStringSubmatch(svg, -1)
		tooSmall := slices.ContainsFunc(sizes, func(m []string) bool { return tu.Must(strconv.ParseFloat(m[1], 64)) < 7 })
		if !strings.Contains(svg, size) || sizes == nil || tooSmall {
			t.Errorf("width %d does not have %s, and type of at least 7 points", width, size)
		}
	}
	if page.Sections[0].Figures[0].drawing.width != 10*vg.Inch || page.Sized(3).Sections[0].Figures[0].drawing.width != 10*vg.Inch {
		t.Error("sizing changed the first page, or any width is valid")
	}
}

func TestNamesKeepApart(t *testing.T) {
	marks := series{name: "graphs", marked: true, points: points{{0, 0, 0}, {5, 5, 0}, {5.1, 5.1, 0}, {5.2, 4.9, 0}, {10, 10, 0}, {1, math.NaN(), 0}}}
	marks.labels = []string{"low", "first", "second", "third", "high", "lost"}
	d := new(figure("names", "", &chart{x: "x", y: "y", series: []series{marks}}).Sized(OneColumn).drawing)
	boxes := wantReadable(t, d)
	whole, _ := record(d)
	plots, areas := d.panels(whole)
	x, y := plots[0].Transforms(&draw.Canvas{Rectangle: areas[0]})
	for k, label := range marks.labels[:5] {
		box, mark := boxes[label][0], vg.Point{X: x(marks.points[k].x), Y: y(marks.points[k].y)}
		beside := min(math.Abs(float64(box.Min.X-mark.X)), math.Abs(float64(box.Max.X-mark.X)))
		if beside > 7 || math.Abs(float64(box.Min.Y-mark.Y)) > 21 || box.Max.X > areas[0].Max.X {
			t.Errorf("%q is at %v, and its mark at %v", label, box, mark)
		}
	}
	if boxes["lost"] != nil {
		t.Error("a point that is not drawn has a name")
	}
}

func TestLogarithmicTicksThinOut(t *testing.T) {
	for limits, want := range map[[2]float64]string{
		{1, 5}: "[1 1.5 2 3 5]", {1, 100}: "[1 2 5 10 20 50 100]", {0.01, 100}: "[0.01 0.1 1 10 100]", {2e-9, 1e3}: "[1e-07 1e-05 0.001 0.1 10 1000]",
	} {
		axis := plot.New().X
		axis.Min, axis.Max = limits[0], limits[1]
		setAxis(&axis, true, styles[0], 9)
		var labels []string
		for _, tick := range axis.Tick.Marker.Ticks(0, 0) {
			labels = append(labels, tick.Label)
		}
		if fmt.Sprint(labels) != want {
			t.Errorf("%v has the ticks %v", limits, labels)
		}
	}
}

func TestWhatAnAxisCannotShowIsDropped(t *testing.T) {
	all := points{{1, 2, math.NaN()}, {0, 2, 0}, {1, 0, 0}, {1, math.Inf(1), 0}}
	for want, c := range map[string]chart{"[{1 2 0} {0 2 0} {1 0 0}]": {}, "[{1 2 0} {1 0 0}]": {logX: true}, "[{1 2 0} {0 2 0}]": {logY: true}} {
		if got := fmt.Sprint(c.drawable(all)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if down, up := (positive{points{{1, 2, 3}}}).YError(0); down != 1.8 || up != 3 {
		t.Errorf("the bar goes %v down and %v up", down, up)
	}
	if got := faded(color.RGBA{0, 100, 254, 255}); got != (color.RGBA{128, 178, 255, 255}) {
		t.Errorf("the faded colour is %v", got)
	}
}

func TestAPageIsWrittenAsItsNameAsks(t *testing.T) {
	page := Page{Title: "T", Sections: []Section{{Title: "S", Figures: []Figure{panelsOfOtherSizes()}, Table: [][]string{{"a"}, {"1"}}, Footnote: "f"}}}
	dir := t.TempDir()
	for name, start := range map[string]string{"p.HTML": "<!DOCTYPE", "p.pdf": "%PDF", "p.md": "# T\n\n## S\n\n![S](panels.svg)\n\n\n\n| a |\n| --- |\n| 1 |\n\nf\n"} {
		tu.Must(0, page.WriteFile(t.Context(), filepath.Join(dir, name)))
		if got := string(tu.Must(os.ReadFile(filepath.Join(dir, name)))); !strings.HasPrefix(got, start) {
			t.Errorf("%s starts with %.60q", name, got)
		}
	}
	tu.Must(os.Stat(filepath.Join(dir, "panels.svg")))
}

// TestKeysAndTheVerticalName reads their places from what is drawn.
func TestKeysAndTheVerticalName(t *testing.T) {
	d := new(panelsOfOtherSizes().drawing)
	var canvas recorder.Canvas
	whole := draw.NewCanvas(&canvas, d.width, d.height())
	d.draw(whole)
	_, areas := d.panels(whole)
	var lines []vg.Path // of the legend
	for _, action := range canvas.Actions {
		if s, ok := action.(*recorder.FillString); ok && s.String == "error" {
			// The text is turned a quarter, so its first coordinate is its height on the page.
			middle := s.Point.X + d.text().Width(s.String)/2
			tu.Near(t, "the middle of the name", float64(middle), float64(areas[0].Max.Y+areas[4].Min.Y)/2, 0.01)
		}
		if s, ok := action.(*recorder.Stroke); ok && len(s.Path) == 2 && s.Path[0].Pos.Y < d.legendHeight() {
			lines = append(lines, s.Path)
		}
	}
	_, boxes := record(d)
	name := boxes["the first method"][0]
	length := lines[0][1].Pos.X - lines[0][0].Pos.X
	if length < d.letters || length > 4*d.letters || lines[0][1].Pos.X > name.Min.X || lines[0][0].Pos.Y < name.Min.Y || lines[0][0].Pos.Y > name.Max.Y {
		t.Errorf("the first key is %v, and its name is at %v", lines[0], name)
	}
}

func TestOutlinesAreScaledAndTurnedOver(t *testing.T) {
	segments := sfnt.Segments{
		{Op: sfnt.SegmentOpMoveTo, Args: [3]fixed.Point26_6{{X: 3, Y: -6}}},
		{Op: sfnt.SegmentOpQuadTo, Args: [3]fixed.Point26_6{{X: 6, Y: 0}, {X: 9, Y: -6}}},
	}
	path := outline(segments, vg.Point{X: 10, Y: 20}, 2)
	if got := fmt.Sprint(path[0].Pos, path[1].Control, path[1].Pos); got != "{16 32} [{20 24} {24 24}] {28 32}" {
		t.Errorf("the points are %s", got)
	}
}

func TestABoldSeriesHasThickerLinesAndLargerMarks(t *testing.T) {
	size := style{letters: 10}
	for bold, want := range map[bool][2]vg.Length{false: {1, 2.5}, true: {2, 3}} {
		all, _ := new(chart).plotters(series{points: points{{1, 1, 0}}, line: true, marked: true, bold: bold}, size)
		if got := [2]vg.Length{all[0].(*plotter.Line).Width, all[2].(*plotter.Scatter).Radius}; got != want {
			t.Errorf("with bold %t, the width and the radius are %v", bold, got)
		}
	}
}
