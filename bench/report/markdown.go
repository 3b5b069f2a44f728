package report

import (
	"fmt"
	"strings"
)

// markdownEscapes keeps text as text, within a paragraph or a cell.
var markdownEscapes = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", `*`, `\*`, `_`, `\_`, `[`, `\[`, `]`, `\]`, `<`, `\<`, `>`, `\>`, `|`, `\|`, `#`, `\#`, `&`, `\&`, `~`, `\~`,
)

func markdownText(text string) string { return markdownEscapes.Replace(plain(text)) }

// Markdown returns the page with a link to NAME.svg for each figure, which is to be written beside it.
func (p Page) Markdown() string {
	var out strings.Builder
	paragraphs := func(texts []string) {
		for _, text := range texts {
			fmt.Fprintf(&out, "\n%s\n", markdownText(text))
		}
	}
	fmt.Fprintf(&out, "# %s\n", markdownText(p.Title))
	paragraphs(p.Facts)
	for _, s := range p.Sections {
		if s.Title != "" {
			fmt.Fprintf(&out, "\n## %s\n", markdownText(s.Title))
		}
		paragraphs(s.Lead)
		for _, f := range s.Figures {
			fmt.Fprintf(&out, "\n![%s](%s.svg)\n", markdownText(s.Title), f.Name)
			paragraphs([]string{f.Caption})
		}
		markdownTable(&out, s.Table)
		paragraphs(s.AllNotes())
	}
	return out.String()
}

func markdownTable(out *strings.Builder, table [][]string) {
	for k, row := range table {
		if k == 0 {
			out.WriteString("\n")
		}
		for _, cell := range row {
			fmt.Fprintf(out, "| %s ", markdownText(cell))
		}
		out.WriteString("|\n")
		if k == 0 {
			out.WriteString(strings.Repeat("| --- ", len(row)) + "|\n")
		}
	}
}
