package main

import (
	"bytes"
	"errors"
	"flag"
	"io"
	"net"
	"os"
	"path/filepath"
	"testing"

	"github.com/graphrf/qgrf/internal/testutil/setup"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/memfs"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/x/beamx"

	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
)

var prism = flag.Bool("prism", false, "run on Prism, and fail unless the only network is loopback")

func TestMain(m *testing.M) {
	flag.Parse()
	beam.Init()
	os.Exit(m.Run())
}

// needPrism keeps Prism's job server, which listens on every interface, off any network.
func needPrism(t *testing.T) {
	t.Helper()
	if !*prism {
		t.Skip("needs a network namespace: run .ci/beam")
	}
	for _, address := range tu.Must(net.InterfaceAddrs()) {
		if ip, ok := address.(*net.IPNet); !ok || !ip.IP.IsLoopback() {
			t.Fatalf("the address %v is not loopback", address)
		}
	}
}

func TestPrismEqualsLocal(t *testing.T) {
	needPrism(t)
	const edges = "a;b;2\nb;c;-1\nc;a;0,5\nc;=d;1\n=d;e;3\n"
	memfs.Write("memfs://graph.csv", []byte(edges))
	cfg := setup.Paper()
	cfg.Seed, cfg.Count, cfg.Transition = 1<<63+1, 16, qgrf.Weighted
	for name, local := range map[string]*graphio.Result{
		"memfs://graph.csv": tu.Must(graphio.Read(bytes.NewBufferString(edges), "", graphio.Options{})),
		"ba:20000:3":        {Graph: graphtest.Named("ba:20000:3")},
	} {
		dir := t.TempDir()
		job := &sampleFn{
			Graph:      name,
			Catalog:    catalog.Catalog{Seed: 1},
			Parameters: qgrf.ParametersOf(cfg.Problem, cfg.Walks),
			Chosen:     true,
			Output:     filepath.Join(dir, "phi.npz"),
			Shards:     7,
		}
		// Shard 3 is done three times, and shard 1 again in a second run.
		for _, shards := range [][]int{append(job.allShards(), 3, 3), {1}} {
			tu.Must(0, beamx.Run(t.Context(), job.pipeline(shards)))
		}
		var got, want bytes.Buffer
		merged := tu.Must(featureio.Merge(t.Context(), tu.Must(filepath.Glob(filepath.Join(dir, "*.npz")))))
		whole := tu.Must(featureio.Sample(t.Context(), cfg.On(local.Graph), cfg.Walks, featureio.Rows{}))
		tu.Must(0, errors.Join(merged.Encode(t.Context(), &got, featureio.NPZ), merged.EncodeLabels(&got), whole.Encode(t.Context(), &want, featureio.NPZ), whole.EncodeLabels(&want)))
		if files := tu.Must(os.ReadDir(dir)); !bytes.Equal(got.Bytes(), want.Bytes()) || len(files) != 2*job.Shards {
			t.Errorf("%s: the output differs from a local run, or the folder has strays: %v", name, files)
		}
	}
}

func TestPrismReportsBadInput(t *testing.T) {
	needPrism(t)
	job := &sampleFn{Graph: "ladder:3", Parameters: qgrf.ParametersOf(setup.Paper().Problem, qgrf.PaperWalks()), Output: filepath.Join(t.TempDir(), "phi.mtx"), Shards: 2}
	tu.WantError(t, beamx.Run(t.Context(), job.pipeline(job.allShards())), "must be even")
}

func TestFailedWriteLeavesTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "phi.mtx")
	tu.Must(0, os.WriteFile(path, []byte("old"), 0o666))
	err := writeWhole(t.Context(), path, func(w io.Writer) error {
		return errors.Join(tu.Second(w.Write([]byte("new"))), errors.New("disk is full"))
	})
	if tu.WantError(t, err, "disk is full"); string(tu.Must(os.ReadFile(path))) != "old" || len(tu.Must(os.ReadDir(filepath.Dir(path)))) != 1 {
		t.Error("the earlier file changed, or a temporary one is left")
	}
}
