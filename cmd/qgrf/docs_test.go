package main

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

var (
	shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```")
	manyChecks = regexp.MustCompile(`-rapid.checks=\d+`)
	localLink  = regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`)
)

var viaShell = flag.Bool("shell", false, "also run the tests that build the command and call it from a shell")

func needShell(t *testing.T) {
	t.Helper()
	if !*viaShell {
		t.Skip("builds the command, and takes a minute; give -shell, as .ci/run does")
	}
}

func examples(t *testing.T, cmd *cobra.Command) (lines string) {
	t.Helper()
	if cmd.Example == "" {
		t.Errorf("%s has no example", cmd.CommandPath())
	}
	for _, sub := range cmd.Commands() {
		lines += examples(t, sub)
	}
	return cmd.Example + "\n" + lines
}

// TestDocumentedCommands runs every sh block of the README and the docs, and the
// examples in the help. Those that need the network or measure time are left out.
// A go test with arguments of its own runs one property, with fewer checks. Any other is only compiled, since CI runs it whole.
func TestDocumentedCommands(t *testing.T) {
	needShell(t)
	root, bin := tu.Root(), t.TempDir()
	runAll := func(t *testing.T, lines string) {
		t.Helper()
		empty := t.TempDir()
		for line := range strings.Lines(lines) {
			line = strings.TrimSpace(line)
			isRunByCI := line == "go test ./..." || strings.HasPrefix(line, "scripts/")
			if line == "" || strings.Contains(line, "data fetch") || isRunByCI {
				continue
			}
			line = manyChecks.ReplaceAllString(line, "-rapid.checks=60 -test.run=EveryCombination")
			if !strings.Contains(line, " -args ") {
				line = strings.Replace(line, "go test ", "go test -list '^$' ", 1)
			}
			cmd := exec.CommandContext(t.Context(), "sh", "-c", line)
			if cmd.Dir = empty; strings.HasPrefix(line, "go ") {
				cmd.Dir = root
			}
			cmd.Env = append(os.Environ(), "GOBIN="+bin, "QGRF_DATA="+empty, "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
			if output, err := cmd.CombinedOutput(); err != nil {
				t.Errorf("%s: %v\n%s", line, err, output)
			}
		}
	}
	for _, path := range append([]string{filepath.Join(root, "README.md"), filepath.Join(root, "CONTRIBUTING.md")}, tu.Must(filepath.Glob(filepath.Join(root, "docs", "*.md")))...) {
		t.Run(filepath.Base(path), func(t *testing.T) { // The README installs the command for the rest.
			text, lines := string(tu.Must(os.ReadFile(path))), ""
			for _, block := range shellBlock.FindAllStringSubmatch(text, -1) {
				lines += block[1]
			}
			runAll(t, lines)
			for _, link := range localLink.FindAllStringSubmatch(text, -1) {
				if _, err := os.Stat(filepath.Join(filepath.Dir(path), link[1])); err != nil {
					t.Error(err)
				}
			}
		})
	}
	runAll(t, examples(t, new(app).root()))
}
