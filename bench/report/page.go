// Package report presents the results of packages study and paper, as text for a
// terminal or as one self-contained HTML page with SVG figures. For a paper,
// [Section.LaTeX] gives a table and [Figure.WriteFile] a figure in PDF.
//
// [Check], [Compare], [Advise], [Audit] and [Process] each make a [Page], which has [Page.Text] and
// [Page.HTML].
//
// Everything that came from a user, such as a label or a file name, stays text.
package report

import (
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/graphrf/qgrf/internal/version"
)

// Page is a report.
type Page struct {
	Title    string
	Facts    []string // the parameters, one line each
	Sections []Section
}

// Section is some prose, figures, a table and more prose. Any may be empty.
type Section struct {
	Title string
	Lead  []string
	Table [][]string // the first row is the header
	// Footnote is a short sentence that must stay with the table, even in LaTeX.
	Footnote string
	Notes    []string
	Figures  []Figure
}

// Figure is a plot that this package has drawn.
type Figure struct {
	Name    string // fit for a file
	Caption string
	drawing drawing
}

// plain keeps a label from driving the terminal or breaking a table.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '?'
		}
		return r
	}, text)
}

// wrap breaks prose into lines of about 100 characters.
func wrap(out *strings.Builder, paragraphs []string) {
	for _, paragraph := range paragraphs {
		width := 0
		for _, word := range strings.Fields(plain(paragraph)) {
			switch {
			case width > 0 && width+len(word) >= 100:
				out.WriteString("\n  ")
				width = 2
			case width > 0:
				out.WriteByte(' ')
				width++
			}
			out.WriteString(word)
			width += len(word)
		}
		out.WriteByte('\n')
	}
}

// Text returns the section for a terminal, without its figures.
func (s Section) Text() string {
	var out, table strings.Builder
	if s.Title != "" {
		wrap(&out, []string{s.Title})
	}
	wrap(&out, s.Lead)
	w := tabwriter.NewWriter(&table, 0, 0, 2, ' ', 0)
	for _, row := range s.Table {
		for _, cell := range row {
			fmt.Fprintf(w, "%s\t", plain(cell))
		}
		fmt.Fprintln(w)
	}
	_ = w.Flush() // A strings.Builder cannot fail.
	for line := range strings.Lines(table.String()) {
		out.WriteString("  " + strings.TrimRight(line, " \n") + "\n")
	}
	wrap(&out, s.AllNotes())
	return out.String()
}

// AllNotes returns the footnote, if there is one, and then the notes.
func (s Section) AllNotes() []string {
	if s.Footnote == "" {
		return s.Notes
	}
	return append([]string{s.Footnote}, s.Notes...)
}

// Text returns the page for a terminal, without its figures.
func (p Page) Text() string {
	parts := []string{Section{Title: p.Title, Lead: p.Facts}.Text()}
	for _, s := range p.Sections {
		parts = append(parts, s.Text())
	}
	return strings.Join(parts, "\n")
}

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{
	"version": version.String,
	"image": func(svg []byte) template.URL { // An image cannot run a script or fetch anything.
		return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg))
	},
}).Parse(pageSource))

// HTML returns the page, which needs no other file and no network.
func (p Page) HTML() string {
	var out strings.Builder
	_ = pageTemplate.Execute(&out, p) // The template is ours, and a strings.Builder cannot fail.
	return out.String()
}

// optional formats a number that may not exist.
func optional(format string, v *float64) string {
	if v == nil {
		return "-"
	}
	return fmt.Sprintf(format, *v)
}

func withError(format string, v, stdErr *float64) string {
	if stdErr == nil {
		return optional(format, v)
	}
	return optional(format, v) + optional(" ± %.2g", stdErr)
}

func percent(share *float64) string {
	if share == nil {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100**share)
}

func share(v, stdErr *float64) string {
	if stdErr == nil {
		return percent(v)
	}
	return fmt.Sprintf("%s ± %.2g%%", percent(v), 100**stdErr)
}
