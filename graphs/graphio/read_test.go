package graphio_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func zipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, err := w.Write([]byte(text))
	tu.Must(0, errors.Join(err, w.Close()))
	return b.String()
}

// files has texts by the graph that they hold, and texts with the start of their error.
var files = readtest.Files{
	Ordinary: map[string][]string{
		"1-2 2-3": {
			zipped("1 2\n2 3\n"),
		},
		"é-€": {
			tu.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("é\t€\r\n")),
			tu.Must(unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String("é\t€\r\n")),
		},
	},
	Refused: map[string]string{
		"# a\nb\nc\n# b\nc\n":        "this is an LGL file",
		"# 0\n1 2\n2 3\n":            "this is an LGL file",
		"":                           "the file is empty",
		" \n\n":                      "the file is empty",
		"1 2\n2 3\n\x00\x00":         "line 3: the text is not valid",
		"a b\n\xe9 \x80\n":           "line 2: the text is not valid Unicode, or is truncated or binary; name its encoding, as in --encoding windows-1252",
		"é b\nc \xc3":                "line 2: the text is not valid",
		"\xff\xfe1\x00 \x002":        "line 1: the text is not valid",
		zipped("1 2\n2 3\n")[:20]:    "the gzip data is truncated",
		"digraph G {\n a -> b\n}":    "this is Graphviz",
		`{"nodes": [], "links": []}`: "this is JSON",
	},
}

func TestFiles(t *testing.T) { files.Check(t) }

func TestLimits(t *testing.T) {
	_, err := readtest.Read("1 2\n3 "+strings.Repeat("4", 17<<20), graphio.Options{})
	tu.WantError(t, err, "line 2", "16 MiB")
	// A quoted cell of many short lines is held to the same limit.
	shortLine := strings.Repeat("x", 1<<10) + `""` + "\n"
	_, err = readtest.Read("source,target\na,b\nb,\""+strings.Repeat(shortLine, 17<<10)+"\"\n", graphio.Options{})
	tu.WantError(t, err, "line 3", "16 MiB")
	_, err = readtest.Read(strings.Repeat(zipped(strings.Repeat("1 2\n", 1<<20)), 70), graphio.Options{})
	tu.WantError(t, err, "larger than the limit of 268 MB")
}

func TestLargestComponentKeepsAttributes(t *testing.T) {
	r := tu.Must(readtest.Read(`graph [ node [ id 1 gt "x" ] node [ id 2 ] node [ id 3 gt "z" ] edge [ source 2 target 3 ] ]`, graphio.Options{LargestComponent: true}))
	if !slices.Equal(r.Attributes["gt"], []string{"", "z"}) {
		t.Errorf("got %q", r.Attributes)
	}
}

func TestTruncatedGzipIsRefused(t *testing.T) {
	readtest.RefusesEveryCut(t, "x.gz", zipped("1 2\n2 3\n"))
}

func TestSortedNodesKeepTheirAttributes(t *testing.T) {
	const text = `graph [ node [ id 10 c "ten" ] node [ id 7 c "alone" ] node [ id 2 c "two" ] edge [ source 10 target 2 ] ]`
	r := tu.Must(readtest.Read(text, graphio.Options{SortNodes: true, LargestComponent: true}))
	if got := fmt.Sprint(readtest.Describe(r.Graph), r.Attributes["c"]); got != "2-10[two ten]" {
		t.Errorf("it is read as %s", got)
	}
}
