package main

import (
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf/featureio"
)

var record = flag.String("record", "", "write what the command promises to testdata/released/`NAME`.txt")

// promisedRuns reach every command, every JSON key and every exit status.
var promisedRuns = []string{
	"info karate", "info gone.csv", "info", "info karate --wat",
	"check karate --pair 0,1 --sweep --trials 200",
	"check karate --coupling offset:0.1:2 --trials 0",
	"check karate --sigma 2 --trials 0",
	"check karate --rho 0.3 --repel --transition weighted --exact-hops 1",
	"check karate --halt 1", "check karate --halt half", "check karate --walks 0", "check karate --coupling sobol", "check karate --pair 0,34",
	"features karate -o a.npz --shard 1/2", "features karate -o b.mtx --shard 2/2", "features karate",
	"merge a.npz b.mtx -o whole.npz", "merge a.npz -o half.npz",
	"compare karate --range 2", "advise karate --error 1e-6", "advise karate",
	"diffuse karate --from 0", "diffuse karate --from 0 --method reuse -o heat.csv", "diffuse karate --from 0 --method direct --exact",
	"cluster g.gml --truth side", "cluster karate --truth height",
	"regress karate --values heat.csv --holdout 0.2", "regress karate",
	"reproduce diffusion --out r --graphs karate --trials 2", "data list", "data",
	"check karate --work 50 --trials 20", "check karate --halt auto --coupling mirrored --trials 20",
	"features karate --nodes two.txt --sigma 3 -o rows.npz", "advise karate --error 0.01 --nonzeros 8",
	"kernel karate --nodes two.txt", "kernel karate --nodes two.txt --against two.txt --psd --work 50 -o K.npy", "kernel karate",
	"similar karate --from 0", "similar karate --nodes two.txt --work 50 -o near.csv", "similar karate",
	"gp karate --attribute gt --holdout 0.5", "gp karate --values heat.csv --holdout 0.5 --sigma 1 --work 50 -o gp.csv",
	"gp karate --values heat.csv --holdout 0.5 --exact", "gp karate",
	"audit karate whole.npz", "audit karate runs", "audit karate runs --sigma 0.5", "audit karate",
}

// promisedFeatures reach every path of the sampler. The last bit of math.Exp depends
// on whether the processor fuses multiplication, and only those with --work or
// --nonzeros call it.
var promisedFeatures = []string{
	"karate",
	"ba:45000:3 --seed 18446744073709551615",
	"ba:45000:3 --walks 2 --halt 0.0588 --sigma 3",
	"er:300:0.004 --coupling ensemble --halt 0.1 --walks 23",
	"grid:9:9 --coupling offset:0.1:3 --exact-hops 3 --kernel laplacian:3:1",
	"star:400 --coupling stratified --repel --walks 100 --rho 0.3",
	"karate --coupling iid --transition reinforced",
	"karate --kernel pstep:6:2 --halt 0.1 --exact-hops 1",
	"g.gml --walks 50", "g.gml --walks 50 --transition weighted --halt 0.7", "g.gml --walks 50 --transition weighted --repel --rho 0.4",
	"grid:9:9 --work 100 --sigma 3", "g.gml --work 7 --rho 0.5", "karate --nonzeros 4 --sigma 2",
	"karate --stitch 2 --coupling mirrored", "karate --coupling quantile:2,0,1",
}

const signedGML = `graph [ node [ id 0 side "a" ] node [ id 1 side "a" ] node [ id 2 side "b" ] node [ id 3 side "b" ]
edge [ source 0 target 1 weight 2 ] edge [ source 1 target 2 weight -0.5 ] edge [ source 0 target 2 weight 1 ] edge [ source 2 target 3 weight 3 ] ]`

func flagPromises(cmd *cobra.Command) (lines []string) {
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		lines = append(lines, fmt.Sprintf("%s --%s: short %q, default %q, alone %q", cmd.CommandPath(), f.Name, f.Shorthand, f.DefValue, f.NoOptDefVal))
	})
	for _, sub := range cmd.Commands() {
		lines = append(lines, flagPromises(sub)...)
	}
	return lines
}

// addKeys adds every path in a JSON value, and the type of each that is not null.
func addKeys(keys map[string]bool, path string, value json.RawMessage) {
	var object map[string]json.RawMessage
	var list []json.RawMessage
	switch keys[path] = true; value[0] {
	case '{':
		tu.Must(0, json.Unmarshal(value, &object))
		for key, member := range object {
			addKeys(keys, path+"."+key, member)
		}
	case '[':
		tu.Must(0, json.Unmarshal(value, &list))
		for _, element := range list {
			addKeys(keys, path+"[]", element)
		}
	case '"':
		keys[path+" is text"] = true
	case 't', 'f':
		keys[path+" is true or false"] = true
	case 'n':
	default:
		keys[path+" is a number"] = true
	}
}

func runPromises(t *testing.T, line string) []string {
	t.Helper()
	r, keys := invoke(t.Context(), "", line+" --json"), map[string]bool{}
	if r.stdout != "" {
		addKeys(keys, line+": json", json.RawMessage(r.stdout))
	}
	keys[fmt.Sprintf("%s: status %d", line, r.status)] = true
	return slices.Sorted(maps.Keys(keys))
}

// featurePromise digests the entries whatever their order in a row.
func featurePromise(t *testing.T, line string) string {
	t.Helper()
	succeed(t, "", "features -o phi.npz "+line)
	f, header, err := featureio.ReadFile("phi.npz")
	tu.Must(0, err)
	digest := sha256.New()
	for i := range header.Nodes {
		nodes, _ := f.Row(i)
		for _, j := range slices.Sorted(slices.Values(nodes)) {
			fmt.Fprintln(digest, i, j, math.Float64bits(f.At(i, int(j))))
		}
	}
	return fmt.Sprintf("amd64 features %s: %.8x %s", line, digest.Sum(nil), tu.Must(json.Marshal(header)))
}

// TestReleases holds the command to each release's flags, defaults, JSON keys and
// exit statuses, and to the features that it gave a seed. More may be offered.
func TestReleases(t *testing.T) {
	dir := tu.Must(filepath.Abs("testdata/released"))
	emptyHome(t)
	tu.Must(0, os.WriteFile("g.gml", []byte(signedGML), 0o666))
	write(t, "two.txt", "0\n33\n")
	tu.Must(0, os.Mkdir("runs", 0o777))
	for seed := range 20 {
		succeed(t, "", fmt.Sprintf("features karate --seed %d -o runs/%[1]d.npz", seed))
	}
	now := flagPromises(new(app).root())
	for _, line := range promisedRuns {
		now = append(now, runPromises(t, line)...)
	}
	for _, line := range promisedFeatures {
		now = append(now, featurePromise(t, line))
	}
	if *record != "" {
		tu.Must(0, os.WriteFile(filepath.Join(dir, *record+".txt"), []byte(strings.Join(withoutImplied(now), "\n")+"\n"), 0o666))
	}
	releases := tu.Must(filepath.Glob(filepath.Join(dir, "*.txt")))
	if len(releases) == 0 {
		t.Fatal("no release is recorded")
	}
	for _, path := range releases {
		for promise := range strings.Lines(string(tu.Must(os.ReadFile(path)))) {
			// Other architectures fuse multiplications, and may differ in the last bit.
			applies := runtime.GOARCH == "amd64" || !strings.HasPrefix(promise, "amd64 ")
			if promise = strings.TrimSpace(promise); applies && !slices.Contains(now, promise) {
				t.Errorf("%s no longer holds: %s", filepath.Base(path), promise)
			}
		}
	}
}

// withoutImplied drops each JSON path that the next line extends.
func withoutImplied(lines []string) (kept []string) {
	for k, line := range lines {
		if k+1 < len(lines) {
			if rest, ok := strings.CutPrefix(lines[k+1], line); ok && strings.IndexAny(rest, " .[") == 0 {
				continue
			}
		}
		kept = append(kept, line)
	}
	return kept
}
