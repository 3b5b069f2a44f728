package main

import (
	"context"
	"debug/elf"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
)

// launch is Beam's own flags that say where the workers run.
type launch struct {
	runner, endpoint, environment, binary string
}

func (l launch) is(runners ...string) bool {
	return slices.Contains(runners, strings.TrimSuffix(strings.ToLower(l.runner), "runner"))
}

// returnsEarly reports whether Beam's flags ask it not to wait for the job, or not to run it.
func returnsEarly(flags *flag.FlagSet) bool {
	value := func(name string) string {
		if f := flags.Lookup(name); f != nil {
			return f.Value.String()
		}
		return ""
	}
	return value("async") == "true" || value("execute_async") == "true" || value("dry_run") == "true" || value("template_location") != ""
}

// inProcess reports whether this process is its own worker.
func (l launch) inProcess() bool {
	environment := strings.ToLower(l.environment)
	return l.is("direct", "dot", "vet") || !l.is("dataflow") && environment == "loopback" || l.is("", "prism") && l.endpoint == "" && environment == ""
}

// inContainers is Beam's default wherever a job is handed over.
func (l launch) inContainers() bool {
	return !l.inProcess() && (l.is("dataflow") || !slices.Contains([]string{"process", "external"}, strings.ToLower(l.environment)))
}

// plan refuses a launch that would fail late or lose its output, and returns the workers'
// binary. Left to itself, Beam would compile one from source that may not be there.
func (l launch) plan(output string, shared bool) (binary string, err error) {
	switch {
	case l.endpoint == "" && l.is("flink", "spark", "universal", "portable"):
		return "", fmt.Errorf("--runner %s needs --endpoint HOST:PORT, the address of its job server", l.runner)
	case l.inContainers() && !shared && !strings.Contains(output, "://"):
		return "", fmt.Errorf("the workers run in containers, and %s would stay inside them: "+
			"write to gs://, or add --shared-output if that folder is mounted in them", output)
	case l.inProcess() || l.binary != "":
		return l.binary, nil
	}
	self, err := os.Executable()
	if err != nil {
		return "", err
	}
	otherSystem := runtime.GOOS != "linux" || runtime.GOARCH != "amd64"
	if l.inContainers() && (otherSystem || !isStatic(self)) {
		return "", errors.New("containers need a static Linux binary, which this is not: in cmd/qgrf-beam, run " +
			"`CGO_ENABLED=0 GOOS=linux GOARCH=amd64 go build -o worker .`, and name that with --worker_binary")
	}
	return self, nil
}

func isStatic(path string) bool {
	file, err := elf.Open(path)
	if err != nil {
		return false
	}
	static := file.Section(".interp") == nil
	return file.Close() == nil && static
}

// anchor makes the local paths absolute, since a worker starts in another folder.
func (f *sampleFn) anchor() (err error) {
	for _, path := range []*string{&f.Output, &f.Graph, &f.Catalog.Dir} {
		_, missing := os.Stat(*path)
		isFile := missing == nil || path == &f.Output // Otherwise it is the name of a graph, or is not set.
		if err == nil && isFile && !strings.Contains(*path, "://") {
			*path, err = filepath.Abs(*path)
		}
	}
	return err
}

// checkWritten catches workers that wrote to disks of their own.
func (f *sampleFn) checkWritten(ctx context.Context) error {
	fs, err := filesystem.New(ctx, f.Output)
	if err != nil {
		return err
	}
	defer fs.Close()
	for _, k := range f.allShards() {
		if _, err := fs.Size(ctx, f.shardPath(k)); err != nil {
			return fmt.Errorf("the job ended, but shard %d cannot be seen from here; do the workers share this file system? %w", k, err)
		}
	}
	return nil
}
