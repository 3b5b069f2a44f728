package main

import (
	"context"
	"io"
	"os"
	"strings"
	"unicode"

	"golang.org/x/text/runes"
	"golang.org/x/text/transform"

	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/internal/files/atomicfile"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// harmless keeps a character of a label from driving a terminal.
func harmless(r rune) rune {
	if unicode.IsControl(r) && r != '\n' && r != '\t' {
		return '?'
	}
	return r
}

// visible returns a message for a terminal, with its advice in flags.
func visible(text string) string { return strings.Map(harmless, qgrfflag.Spell(text)) }

// writePage writes the file of --report, if there is one, with its advice in flags.
func (a *app) writePage(ctx context.Context, page report.Page) error {
	if a.page == "" {
		return nil
	}
	return atomicfile.WriteBytes(ctx, a.page, []byte(qgrfflag.Spell(page.HTML())))
}

// publish prints a result, and writes its page.
func (a *app) publish(ctx context.Context, value any, page report.Page) error {
	if err := a.print(value, page.Text()); err != nil {
		return err
	}
	return a.writePage(ctx, page)
}

// setOutput leaves data as it is, unless a terminal is to show it.
func (a *app) setOutput(ctx context.Context, stdout io.Writer) {
	a.stdout = atomicfile.Interruptible(ctx, stdout)
	if file, ok := stdout.(*os.File); ok {
		a.stdoutInfo, _ = file.Stat() // Without it, no path is taken for standard output.
	}
	a.onTerminal = isTerminal(stdout)
	if a.onTerminal {
		a.stdout = transform.NewWriter(a.stdout, runes.Map(harmless))
	}
}

// isStdout reports whether a path leads to where standard output goes.
func (a *app) isStdout(path string) bool {
	info, err := os.Stat(path)
	return err == nil && path != os.DevNull && os.SameFile(info, a.stdoutInfo)
}

// printsOutput reports whether what -o names goes to standard output.
func (a *app) printsOutput() bool { return a.output == "" || a.output == "-" || a.isStdout(a.output) }
