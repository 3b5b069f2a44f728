package catalog_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/catalog"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func ExampleCatalog_Load() {
	for _, name := range []string{"karate", "grid:3:3"} {
		loaded, err := catalog.Catalog{}.Load(name)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(loaded.Graph.NumNodes(), loaded.Format)
	}
	// Output:
	// 34 built-in
	// 9 generated
}

func TestPublicData(t *testing.T) {
	c := catalog.Catalog{Dir: tu.Data(t)}
	for _, d := range catalog.Datasets() {
		g := tu.Must(c.Load(c.Find(d))).Graph
		if !d.Intact(c.Find(d)) || g.NumNodes() != d.Nodes || g.NumEdges() != d.Edges {
			t.Errorf("%s has %d nodes and %d edges, or another digest", d.Name, g.NumNodes(), g.NumEdges())
		}
	}
	if tu.Must(c.Load("lesmis")).Graph.TotalWeight() != 820 || tu.Must(c.Load("karate")).Graph.Fingerprint() != graphs.Karate().Fingerprint() {
		t.Error("lesmis or karate is misread")
	}
}

func TestLoadExplains(t *testing.T) {
	for _, name := range []string{"QGRF_DATA", "XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	for name, want := range map[string]string{"dolphins": "qgrf data fetch", "dolfins": "dolphins", "gone.csv": "gone.csv", t.TempDir(): "folder", "er:5": "er:N:P"} {
		_, err := catalog.Catalog{}.Load(name)
		if tu.WantError(t, err, want); errors.Is(err, catalog.ErrNotFetched) != (name == "dolphins") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestFetch(t *testing.T) {
	const content = "1 2\n2 3\n"
	d := catalog.Dataset{Name: "tiny", Path: "graphs/tiny.txt", Upstream: "o/r/c/t.txt", SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(content)))}
	var asked atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/good/" + d.Upstream, "/copy/" + d.Path, "/bucket/" + d.Path:
			fmt.Fprint(w, content)
		case "/wrong/" + d.Upstream:
			fmt.Fprint(w, "1 2\n")
		case "/short/" + d.Upstream:
			w.Header().Set("Content-Length", "100")
			fmt.Fprint(w, content)
		case "/bucket/" + d.Upstream:
			w.WriteHeader(http.StatusForbidden)
		case "/busy/" + d.Upstream:
			if w.Header().Set("Retry-After", "0"); asked.Add(1) < 3 {
				w.WriteHeader(http.StatusTooManyRequests)
			}
			fmt.Fprint(w, content)
		case "/closed/" + d.Upstream, "/dated/" + d.Upstream:
			if w.Header().Set("Retry-After", "3600"); r.URL.Path[1] == 'd' {
				w.Header().Set("Retry-After", time.Now().Add(150*time.Minute).UTC().Format(http.TimeFormat))
			}
			w.WriteHeader(http.StatusTooManyRequests)
		case "/forever/" + d.Upstream:
			w.Header().Set("Retry-After", "99999999999999999999999")
			w.WriteHeader(http.StatusServiceUnavailable)
		case "/later/" + d.Upstream:
			w.Header().Set("Retry-After", "2147483648")
			http.Redirect(w, r, "/good/"+d.Upstream, http.StatusFound)
		case "/broken/" + d.Upstream:
			w.WriteHeader(http.StatusInternalServerError)
		default:
			http.NotFound(w, r)
		}
	}))
	defer server.Close()
	for base, want := range map[string]string{"good": "", "bucket": "", "busy": "", "closed": "try again in 1h", "dated": "try again in 2h", "copy/": "", "wrong": "SHA-256", "short": "cut short",
		"forever": "again in 876000h", "later": "302 Found; try again in 596523h",
		"broken": "500", "absent": "not found"} {
		c := catalog.Catalog{Dir: t.TempDir()}
		path := filepath.Join(c.Dir, d.Path)
		tu.Must(0, errors.Join(os.Mkdir(filepath.Dir(path), 0o777), os.WriteFile(path, []byte("damaged"), 0o666)))
		downloaded, err := c.Fetch(t.Context(), d, server.URL+"/"+base)
		got, files := string(tu.Must(os.ReadFile(path))), tu.Must(os.ReadDir(filepath.Dir(path)))
		if want != "" {
			if tu.WantError(t, err, "tiny", want); got != "damaged" || len(files) != 1 {
				t.Errorf("%s left %q among %v", base, got, files)
			}
		} else if err != nil || !downloaded || got != content || tu.Must(c.Fetch(t.Context(), d, server.URL+"/broken")) {
			t.Errorf("%s gave %q, %v, or was fetched again", base, got, err)
		}
	}
}

func TestDamagedDataIsRefused(t *testing.T) {
	c, sets := catalog.Catalog{Dir: t.TempDir()}, catalog.Datasets()
	d := sets[slices.IndexFunc(sets, func(d catalog.Dataset) bool { return d.Name == "dolphins" })]
	path := filepath.Join(c.Dir, d.Path)
	tu.Must(0, errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte("graph [ node [ id 1 ] ]"), 0o666)))
	_, err := c.Load(d.Name)
	tu.WantError(t, err, "damaged", "data fetch")
	if nodes := tu.Must(c.Load(path)).Graph.NumNodes(); nodes != 1 {
		t.Errorf("by its path, the file has %d nodes", nodes)
	}
}
