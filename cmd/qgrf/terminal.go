package main

import (
	"context"
	"io"
	"os"
	"strings"
	"unicode"

	"golang.org/x/text/runes"
	"golang.org/x/text/transform"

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

// spelled returns an encoder whose messages have their advice in flags.
func spelled(encode func(io.Writer) error) func(io.Writer) error {
	return func(w io.Writer) error {
		var text strings.Builder
		if err := encode(&text); err != nil {
			return err
		}
		_, err := io.WriteString(w, qgrfflag.Spell(text.String()))
		return err
	}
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
