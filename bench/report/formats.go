package report

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/graphrf/qgrf/internal/files/atomicfile"
)

// The formats of figures, by their extensions.
const svgFormat, pdfFormat, pngFormat = ".svg", ".pdf", ".png"

// otherFormats are the extensions of pictures that are not written.
var otherFormats = []string{".avif", ".bmp", ".emf", ".eps", ".gif", ".jpeg", ".jpg", ".pgf", ".ps", ".tex", ".tif", ".tiff", ".webp"}

// printDPI is what journals ask of a bitmap.
const printDPI = 300

// CheckFormat returns an error if a path has the extension of a kind of picture that is not written.
func CheckFormat(path string) error {
	if extension := strings.ToLower(filepath.Ext(path)); slices.Contains(otherFormats, extension) {
		return fmt.Errorf("the plot %q cannot be written as %s; end its name in .svg, .pdf or .png", path, extension)
	}
	return nil
}

// WriteFile writes the figure as PDF or PNG if the path ends so, and otherwise as SVG.
func (f Figure) WriteFile(ctx context.Context, path string) error {
	if err := CheckFormat(path); err != nil {
		return err
	}
	data, err := f.drawing.encode(strings.ToLower(filepath.Ext(path)))
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(ctx, path, data)
}

// SVG returns the figure in that format.
func (f Figure) SVG() []byte {
	data, _ := f.drawing.encode(svgFormat) // Writing to memory cannot fail.
	return data
}

func (d *drawing) encode(format string) ([]byte, error) {
	if d.charts == nil {
		return nil, errors.New("the figure is empty")
	}
	var canvas interface {
		vg.CanvasSizer
		io.WriterTo
	}
	switch format {
	case pdfFormat:
		canvas = outlinedText{vgpdf.New(d.width, d.height())}
	case pngFormat:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(d.width, d.height()), vgimg.UseDPI(printDPI))}
	default:
		canvas = vgsvg.New(d.width, d.height())
	}
	d.draw(draw.New(canvas))
	var data bytes.Buffer
	_, err := canvas.WriteTo(&data)
	return data.Bytes(), err
}

// outlinedText draws text as the outlines of its letters. The PDF canvas would garble every letter
// outside ASCII, such as σ.
type outlinedText struct{ *vgpdf.Canvas }

func (c outlinedText) FillString(face font.Face, at vg.Point, text string) {
	var buffer sfnt.Buffer
	em := fixed.I(int(face.Face.UnitsPerEm()))
	unit := face.Font.Size / vg.Length(em)
	for _, letter := range text {
		glyph, errGlyph := face.Face.GlyphIndex(&buffer, letter)
		advance, errAdvance := face.Face.GlyphAdvance(&buffer, glyph, em, 0)
		segments, errOutline := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		if cmp.Or(errGlyph, errAdvance, errOutline) != nil {
			continue
		}
		if len(segments) > 0 {
			c.Fill(outline(segments, at, unit))
		}
		at.X += unit * vg.Length(advance)
	}
}

// outline returns a letter's path. A font's y runs downwards.
func outline(segments sfnt.Segments, origin vg.Point, unit vg.Length) (path vg.Path) {
	var pen vg.Point
	for _, s := range segments {
		var p [3]vg.Point
		for k, arg := range s.Args {
			p[k] = vg.Point{X: origin.X + unit*vg.Length(arg.X), Y: origin.Y - unit*vg.Length(arg.Y)}
		}
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(p[0])
			pen = p[0]
		case sfnt.SegmentOpLineTo:
			path.Line(p[0])
			pen = p[0]
		case sfnt.SegmentOpQuadTo: // PDF has only cubic curves, whose controls are two thirds of the way to this one's.
			towards := func(end vg.Point) vg.Point { return end.Add(p[0].Sub(end).Scale(2.0 / 3)) }
			path.CubeTo(towards(pen), towards(p[1]), p[1])
			pen = p[1]
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(p[0], p[1], p[2])
			pen = p[2]
		}
	}
	return path
}

// WriteFile writes the page as HTML, or if the path ends in .md as Markdown with its figures beside it. For
// any other ending it writes the first figure.
func (p Page) WriteFile(ctx context.Context, path string) error {
	var figures []Figure
	for _, s := range p.Sections {
		figures = append(figures, s.Figures...)
	}
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case extension == ".html" || len(figures) == 0:
		return atomicfile.WriteBytes(ctx, path, []byte(p.HTML()))
	case extension != ".md":
		return figures[0].WriteFile(ctx, path)
	}
	for _, f := range figures {
		if err := f.WriteFile(ctx, filepath.Join(filepath.Dir(path), f.Name+svgFormat)); err != nil {
			return err
		}
	}
	return atomicfile.WriteBytes(ctx, path, []byte(p.Markdown()))
}
