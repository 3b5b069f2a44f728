package main

import (
	"go/scanner"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

func TestOnlyAdviceIsSpelledAsFlags(t *testing.T) {
	t.Chdir(t.TempDir())
	const calls = "caller,callee\nqgrf.Sparse,qgrf.Thinned\nqgrf.Thinned,Walks.Count\nWalks.Count,qgrf.Sparse\n"
	for line, want := range map[string]string{
		"check - --source caller --target callee --trials 0 --pair qgrf.Sparse,Walks.Count --json": `"a": "qgrf.Sparse"`,
		"similar - --source caller --target callee --from qgrf.Thinned --json":                     `"qgrf.Thinned"`,
		"features karate -o qgrf.Sized.npz":                                                        "wrote qgrf.Sized.npz",
	} {
		if got := succeed(t, calls, line); !strings.Contains(got, want) || strings.Contains(got, `"--`) {
			t.Errorf("%s prints no %s, or a flag for a label:\n%s", line, want, got)
		}
	}
	if r := invoke(t.Context(), "", "features karate --kernel diffusion --forests 2 -o phi.npz"); !strings.HasSuffix(r.stderr, "or --work\n") {
		t.Errorf("the advice is %q", r.stderr)
	}
}

func TestTheReadersAdviceIsSpelledAsFlags(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "roads.csv", "from,to,distance\na,b,1\nb,c,2\nc,a,3\n")
	write(t, "commented.txt", "1 2\n#2 3\n3 4\n")
	write(t, "commented.csv", "node,y\n1,0.5\n#2,0.1\n3,0.7\n")
	write(t, "latin.csv", "node,y\n1,caf\xe9\n")
	for line, want := range map[string]string{
		"info latin.csv":                        " --encoding windows-1252",
		"regress karate --values latin.csv":     "--values-encoding windows-1252",
		"kernel karate --nodes latin.csv":       "--values-encoding windows-1252",
		"info roads.csv":                        "--weight 1/3",
		"survey roads.csv":                      "--weight 1/3",
		"info commented.txt --json":             "--comment none",
		"survey commented.txt":                  "--comment none",
		"regress karate --values commented.csv": "--values-comment none",
	} {
		r := invoke(t.Context(), "", line)
		if said := r.stdout + r.stderr; !strings.Contains(said, want) || strings.Contains(said, "Options.") {
			t.Errorf("%s does not offer %s, or names a field:\n%s", line, want, said)
		}
	}
}

// TestTheLibraryAdvisesInNamesThatHaveFlags reads every string of the library's source.
func TestTheLibraryAdvisesInNamesThatHaveFlags(t *testing.T) {
	flag := regexp.MustCompile(`--[a-z]{2}`)
	goName := regexp.MustCompile(`\[\w+\.[A-Z]\w*\]`)
	mayNameFlags := regexp.MustCompile(`^(cmd|qgrf/qgrfflag|internal/testutil|graphs/graphio/internal/readtest)/|_test\.go$`)
	source, names := os.DirFS(tu.Root()), 0
	tu.Must(0, fs.WalkDir(source, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" || mayNameFlags.MatchString(path) {
			return err
		}
		for _, text := range stringsIn(tu.Must(fs.ReadFile(source, path))) {
			names += len(goName.FindAllString(text, -1))
			if flag.MatchString(text) || goName.MatchString(qgrfflag.Spell(text)) {
				t.Errorf("%s names a flag, or a Go name that has none: %s", path, text)
			}
		}
		return nil
	}))
	if names == 0 {
		t.Error("no advice was found")
	}
}

func stringsIn(code []byte) (literals []string) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(code)), code, nil, 0)
	for _, kind, text := s.Scan(); kind != token.EOF; _, kind, text = s.Scan() {
		if kind == token.STRING {
			literals = append(literals, text)
		}
	}
	return literals
}
