package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// latexEscapes keeps text as text. The braces after a bracket or a star stop the \\ of the row
// before from taking it as an option, and those between hyphens and quotes stop a ligature.
var latexEscapes = strings.NewReplacer(
	`\`, `\textbackslash{}`, `{`, `\{`, `}`, `\}`, `&`, `\&`, `%`, `\%`, `$`, `\$`, `#`, `\#`, `_`, `\_`,
	`~`, `\textasciitilde{}`, `^`, `\textasciicircum{}`, `<`, `\textless{}`, `>`, `\textgreater{}`, `|`, `\textbar{}`,
	`[`, `{[}`, `]`, `{]}`, `*`, `{*}`, "`", `\textasciigrave{}`, `"`, `\texttt{"}`, `''`, `'{}'`,
	`±`, `$\pm$`, `×`, `$\times$`, `·`, `$\cdot$`, `σ`, `$\sigma$`, `ρ`, `$\rho$`, `α`, `$\alpha$`, `θ`, `$\theta$`,
	`Φ`, `$\Phi$`, `≥`, `$\geq$`, `−`, `$-$`,
)

var hyphenRun = regexp.MustCompile(`--+`)

func latexText(text string) string {
	return hyphenRun.ReplaceAllStringFunc(latexEscapes.Replace(plain(text)), func(run string) string {
		return strings.Repeat("-{}", len(run))
	})
}

// LaTeX returns the section's table as a tabular that needs no package, for \input. Its title and
// its prose are comments. Letters beyond those of LaTeX's own encodings need an engine that has them.
func (s Section) LaTeX() string {
	var out strings.Builder
	for _, paragraph := range slices.Concat([]string{s.Title}, s.Lead, s.Notes) {
		if paragraph != "" {
			fmt.Fprintf(&out, "%% %s\n", plain(paragraph))
		}
	}
	columns := 0
	for _, row := range s.Table {
		columns = max(columns, len(row))
	}
	if columns == 0 {
		return out.String()
	}
	fmt.Fprintf(&out, "\\begin{tabular}{l%s}\n\\hline\n", strings.Repeat("r", columns-1))
	for k, row := range s.Table {
		cells := make([]string, len(row))
		for j, cell := range row {
			cells[j] = latexText(cell)
		}
		fmt.Fprintf(&out, "%s \\\\\n", strings.Join(cells, " & "))
		if k == 0 || k == len(s.Table)-1 {
			out.WriteString("\\hline\n")
		}
	}
	if s.Footnote != "" {
		fmt.Fprintf(&out, "\\multicolumn{%d}{l}{\\footnotesize %s} \\\\\n", columns, latexText(s.Footnote))
	}
	out.WriteString("\\end{tabular}\n")
	return out.String()
}
