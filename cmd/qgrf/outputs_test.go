package main

import (
	"os"
	"strings"
	"testing"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

func TestNoFileIsWrittenTwice(t *testing.T) {
	emptyHome(t)
	write(t, "values.csv", "node,y\n0,1\n1,2\n")
	for _, line := range []string{
		"gp karate --values values.csv -o x --report ./x",
		"check karate --matrices x.npz --report x.npz",
		"compare karate --plot x.svg --report x.svg",
		"survey karate -o x.csv --report x.csv",
	} {
		if r := invoke(t.Context(), "", line); r.status != exitUsage || !strings.Contains(r.stderr, "are one file") {
			t.Errorf("%s gives %+v", line, r)
		}
	}
	stdout := tu.Must(os.Create("out"))
	defer stdout.Close()
	var stderr strings.Builder
	status := run(t.Context(), strings.Fields("check karate --report out"), nil, stdout, &stderr)
	if status != exitUsage || !strings.Contains(stderr.String(), "also standard output") {
		t.Errorf("a report over standard output gives %d and %q", status, &stderr)
	}
}
