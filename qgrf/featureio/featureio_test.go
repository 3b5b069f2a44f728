package featureio_test

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/internal/testutil/setup"

	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/props"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
)

var formats = []featureio.Format{featureio.MatrixMarket, featureio.NPZ}

func Example() {
	ctx := context.Background()
	p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.DefaultKernel(), Seed: 1}
	block, err := featureio.Sample(ctx, p, qgrf.PaperWalks(), featureio.Rows{Shard: featureio.Shard{K: 2, N: 3}})
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer // block.WriteFile also writes the labels.
	if err := block.Encode(ctx, &file, featureio.NPZ); err != nil {
		log.Fatal(err)
	}
	features, header, err := featureio.Decode(&file)
	if err != nil {
		log.Fatal(err)
	}
	rows, columns := features.Dims()
	fmt.Println(rows, columns, header.Shard, header.Kernel)
	// Output: 11 34 2/3 laplacian:2:0.1
}

func setupOf(h featureio.Header) setup.Setup {
	p := qgrf.Problem{Kernel: tu.Must(qgrf.ParseKernel(h.Kernel)), Seed: h.Seed}
	e, err := h.Estimator()
	return tu.Must(setup.Setup{Problem: p, Walks: e.(qgrf.Walks)}, err)
}

func encode(b *featureio.Block, format featureio.Format) []byte {
	var file bytes.Buffer
	tu.Must(0, b.Encode(context.Background(), &file, format))
	return file.Bytes()
}

// sameRows compares what was read with what was sampled, which is in any order.
func sameRows(a, b *qgrf.Features) bool {
	rows, _ := a.Dims()
	for i := range rows {
		nodes, values := a.Row(i)
		for k, j := range nodes {
			if k > 0 && nodes[k-1] >= j || b.At(i, int(j)) != values[k] {
				return false
			}
		}
	}
	return a.NNZ() == b.NNZ()
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, cfg := props.Graphs(9).Draw(t, "graph"), setup.Of(props.Kernels().Draw(t, "kernel"), props.AllWalks().Draw(t, "walks"))
		cfg.Seed = rapid.Uint64().Draw(t, "seed")
		shard := featureio.Shard{N: rapid.IntRange(1, 11).Draw(t, "shards")}
		shard.K = rapid.IntRange(1, shard.N).Draw(t, "shard")
		file := encode(tu.Must(featureio.Sample(t.Context(), cfg.On(g), cfg.Walks, featureio.Rows{Shard: shard})), rapid.SampledFrom(formats).Draw(t, "format"))
		got, header, err := featureio.Decode(bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		lo, hi := shard.Rows(g.NumNodes())
		if want := tu.Must(tu.Must(qgrf.Prepare(t.Context(), cfg.On(g), cfg.Walks)).Rows(t.Context(), 0, lo, hi)); !sameRows(got, want) || setupOf(header) != cfg {
			t.Fatalf("the file differs, with the header %+v", header)
		}
	})
}

func TestTruncationIsRefused(t *testing.T) {
	for _, format := range formats {
		file := encode(tu.Must(featureio.Sample(t.Context(), setup.Paper().On(graphtest.Named("kite")), setup.Paper().Walks, featureio.Rows{})), format)
		for cut := range len(file) {
			if _, _, err := featureio.Decode(bytes.NewReader(file[:cut])); err == nil {
				t.Errorf("%s cut to %d of %d bytes is read", format, cut, len(file))
			}
		}
	}
}

// TestVersion1 opens files of format version 1, which every release must. They
// also pin the fingerprint, and the walks that stream version 1 gives a seed.
func TestVersion1(t *testing.T) {
	for _, format := range formats {
		path := "testdata/v1" + string(format)
		got, header, err := featureio.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		g := graphtest.Named("grid:2:3")
		want := tu.Must(tu.Must(qgrf.Prepare(t.Context(), setupOf(header).On(g), setupOf(header).Walks)).Features(t.Context(), 0))
		for k := range 36 { // Architectures differ in the last bit.
			tu.Near(t, path, got.At(k/6, k%6), want.At(k/6, k%6), 1e-14)
		}
		if labels := tu.Must(featureio.ReadLabels(path, header)); header.Graph != g.Fingerprint() || strings.Join(labels, "") != "012345" {
			t.Errorf("%s has %+v and %q", path, header, labels)
		}
	}
	future := bytes.Replace(tu.Must(os.ReadFile("testdata/v1.mtx")), []byte(`"version":1`), []byte(`"version":3`), 1)
	_, _, err := featureio.Decode(bytes.NewReader(future))
	tu.WantError(t, err, "version 3", "upgrade")
}

func TestMerge(t *testing.T) {
	dir, cfg := t.TempDir(), setup.Paper()
	cfg.Count = 64 // A shard then takes several pieces.
	g := graphtest.Named("ba:30000:2")
	write := func(name string, g *graphs.Graph, cfg setup.Setup, k, n int) string {
		path := filepath.Join(dir, name)
		tu.Must(0, tu.Must(featureio.Sample(t.Context(), cfg.On(g), cfg.Walks, featureio.Rows{Shard: featureio.Shard{K: k, N: n}})).WriteFile(t.Context(), path))
		return path
	}
	one, two, three := write("1.npz", g, cfg, 1, 3), write("2.mtx", g, cfg, 2, 3), write("3.npz", g, cfg, 3, 3)
	merged, whole := tu.Must(featureio.Merge(t.Context(), []string{three, one, two})), tu.Must(featureio.Sample(t.Context(), cfg.On(g), cfg.Walks, featureio.Rows{}))
	var labels [2]bytes.Buffer
	tu.Must(0, merged.EncodeLabels(&labels[0]))
	tu.Must(0, whole.EncodeLabels(&labels[1]))
	if !bytes.Equal(encode(merged, featureio.NPZ), encode(whole, featureio.NPZ)) || labels[0].String() != labels[1].String() {
		t.Error("the merged file differs from the whole")
	}
	other := cfg
	other.Seed++
	for want, paths := range map[string][]string{
		"missing 1 of the 3 shards: 2": {one, three},
		"both shard 1/3":               {one, one, three},
		"different parameters":         {one, write("seed.npz", g, other, 2, 3), three},
		"different graphs":             {one, write("graph.npz", graphtest.Named("path:30000"), cfg, 2, 3), three},
		"different splits":             {one, write("split.npz", g, cfg, 2, 30)},
	} {
		tu.WantError(t, tu.Second(featureio.Merge(t.Context(), paths)), want)
	}
	tu.Must(0, os.Rename(featureio.LabelsPath(one), featureio.LabelsPath(three)))
	tu.WantError(t, tu.Second(featureio.Merge(t.Context(), []string{three})), "does not list rows 20000")
}

func FuzzDecode(f *testing.F) {
	for _, format := range formats {
		f.Add(tu.Must(os.ReadFile("testdata/v1" + string(format))))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		features, header, err := featureio.Decode(bytes.NewReader(file))
		if err != nil {
			return
		}
		lo, hi := header.Shard.Rows(header.Nodes)
		if rows, columns := features.Dims(); rows != cmp.Or(header.Chosen, hi-lo) || columns != header.Nodes {
			t.Fatalf("%d × %d, with %+v", rows, columns, header)
		}
	})
}

func TestEveryEstimatorShards(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("ba:300:2"), Kernel: qgrf.Laplacian(3, 2), Seed: 7}
	for _, e := range append(qgrf.Estimators(qgrf.Problem{}, qgrf.Walks{Halt: 0.1, Count: 4}), qgrf.Sparse{Nonzeros: 3, Of: qgrf.PaperWalks()}, qgrf.Sparse{Nonzeros: 3, Of: qgrf.Thinned{Work: 9}}) {
		whole := tu.Must(featureio.Sample(t.Context(), p, e, featureio.Rows{}))
		again := qgrf.Problem{Graph: p.Graph, Kernel: tu.Must(qgrf.ParseKernel(whole.Header.Kernel)), Seed: whole.Header.Seed}
		back := tu.Must(whole.Header.Estimator())
		var paths []string
		for k := 1; k <= 3; k++ {
			paths = append(paths, filepath.Join(t.TempDir(), "part.npz"))
			tu.Must(0, tu.Must(featureio.Sample(t.Context(), again, back, featureio.Rows{Shard: featureio.Shard{K: k, N: 3}})).WriteFile(t.Context(), paths[k-1]))
		}
		if !bytes.Equal(encode(tu.Must(featureio.Merge(t.Context(), paths)), featureio.NPZ), encode(whole, featureio.NPZ)) {
			t.Errorf("%s: shards from the header's parameters differ from the whole", e.Name())
		}
	}
}

// odd leaves every other row empty.
type odd struct{ name string }

func (o odd) Name() string { return o.name }

func (odd) Prepare(context.Context, qgrf.Problem) (qgrf.Drawer, error) {
	return qgrf.DrawFunc(func(row *qgrf.Row) error {
		if row.Node()%2 == 1 {
			row.Add(0, row.Rand().Float64())
		}
		return nil
	}), nil
}

func TestCustomEstimator(t *testing.T) {
	p, dir := qgrf.Problem{Graph: graphtest.Named("path:7"), Kernel: qgrf.Diffusion(1)}, t.TempDir()
	write := func(name string, e qgrf.Estimator, k int) string {
		path := filepath.Join(dir, name)
		tu.Must(0, tu.Must(featureio.Sample(t.Context(), p, e, featureio.Rows{Shard: featureio.Shard{K: k, N: 2}})).WriteFile(t.Context(), path))
		return path
	}
	first := write("1.mtx", odd{"odd"}, 1)
	merged := tu.Must(featureio.Merge(t.Context(), []string{first, write("2.npz", odd{"odd"}, 2)}))
	if !bytes.Equal(encode(merged, featureio.MatrixMarket), encode(tu.Must(featureio.Sample(t.Context(), p, odd{"odd"}, featureio.Rows{})), featureio.MatrixMarket)) {
		t.Error("the merged file differs from the whole")
	}
	_, err := merged.Header.Estimator()
	tu.WantError(t, err, `"odd" is not built in`)
	tu.WantError(t, tu.Second(featureio.Merge(t.Context(), []string{first, write("other.npz", odd{"other"}, 2)})), "different parameters")
}

func TestShardsShareTheSteps(t *testing.T) {
	p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.DefaultKernel(), Seed: 1}
	sampler := tu.Must(qgrf.Prepare(t.Context(), p, qgrf.PaperWalks()))
	var got, want int64
	for node := range p.Graph.NumNodes() {
		for _, length := range sampler.Lengths(0, node) {
			want += int64(length)
		}
	}
	for k := 1; k <= 3; k++ {
		got += tu.Must(featureio.Sample(t.Context(), p, qgrf.PaperWalks(), featureio.Rows{Shard: featureio.Shard{K: k, N: 3}})).Steps
	}
	if got != want {
		t.Errorf("the shards took %d steps, and the walks have %d", got, want)
	}
}
