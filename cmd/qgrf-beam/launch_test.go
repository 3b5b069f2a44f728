//go:build linux

package main

import (
	"bufio"
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
)

func TestLaunchesThatWouldFail(t *testing.T) {
	for l, want := range map[launch]string{
		{runner: "spark"}:                                       "needs --endpoint",
		{runner: "FlinkRunner"}:                                 "needs --endpoint",
		{runner: "flink", endpoint: "jobs:8099"}:                "would stay inside them",
		{runner: "dataflow", environment: "loopback"}:           "would stay inside them",
		{endpoint: "jobs:8073"}:                                 "would stay inside them",
		{runner: "prism", environment: "DOCKER", binary: "any"}: "would stay inside them",
	} {
		tu.WantError(t, tu.Second(l.plan("out/phi.npz", false)), want)
	}
	for l, want := range map[launch]string{
		{}: "",
		{runner: "flink", endpoint: "jobs:8099", environment: "LOOPBACK"}: "",
		{runner: "spark", endpoint: "jobs:8099", environment: "process"}:  tu.Must(os.Executable()),
		{runner: "dataflow", binary: "worker"}:                            "worker",
	} {
		if got, err := l.plan("gs://bucket/phi.npz", false); got != want || err != nil {
			t.Errorf("%+v gives the binary %q and %v", l, got, err)
		}
	}
	job := &sampleFn{Output: filepath.Join(t.TempDir(), "phi.npz"), Shards: 2}
	tu.WantError(t, job.checkWritten(t.Context()), "shard 1 cannot be seen")
}

// TestSeparateProcesses takes the road of Flink and Spark. The command hands its job and its
// own binary to a job server, whose boot loader fetches that and starts it as a worker.
func TestSeparateProcesses(t *testing.T) {
	needPrism(t)
	bin := os.Getenv("QGRF_BEAM_BIN")
	if bin == "" {
		t.Fatal("QGRF_BEAM_BIN must be a folder with qgrf-beam, prism and container, as .ci/beam makes it")
	}
	t.Chdir(t.TempDir()) // There is no source here to build a worker from.
	server := exec.CommandContext(t.Context(), filepath.Join(bin, "prism"), "--job_port=18073", "--serve_http=false")
	// Prism leaves its worker running, so the whole group is killed.
	server.Dir, server.SysProcAttr = t.TempDir(), &syscall.SysProcAttr{Setpgid: true}
	server.Cancel = func() error { return syscall.Kill(-server.Process.Pid, syscall.SIGKILL) }
	tu.Must(0, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // The end of the test kills it.

	// Prism leaves quotes around the id, and the boot loader's default folder is not ours to write.
	boot := filepath.Join(t.TempDir(), "boot")
	script := fmt.Sprintf("#!/bin/sh\nexec '%s/container' --semi_persist_dir=\"$(mktemp -d -p '%s')\" \"$(echo \"$1\" | tr -d \\')\" \"$2\"\n", bin, filepath.Dir(boot))
	tu.Must(0, os.WriteFile(boot, []byte(script), 0o777))
	output, err := exec.CommandContext(t.Context(), filepath.Join(bin, "qgrf-beam"), "--graph=ba:2000:3", "--output=out/phi.npz", "--shards=3", "--sigma=3", "--nonzeros=8",
		"--runner=flink", "--endpoint=localhost:18073", "--environment_type=process", fmt.Sprintf(`--environment_config={"command":%q}`, boot)).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	var got, want bytes.Buffer
	p := qgrf.Problem{Graph: graphtest.Named("ba:2000:3"), Kernel: qgrf.Laplacian(3, 2), Seed: 1}
	tu.Must(0, tu.Must(featureio.Merge(t.Context(), tu.Must(filepath.Glob("out/*.npz")))).Encode(t.Context(), &got, featureio.NPZ))
	tu.Must(0, tu.Must(featureio.Sample(t.Context(), p, qgrf.Sparse{Nonzeros: 8}, featureio.Rows{})).Encode(t.Context(), &want, featureio.NPZ))
	if !bytes.Equal(got.Bytes(), want.Bytes()) {
		t.Error("the output differs from a local run")
	}
}

func TestFlagsCountByTheirValues(t *testing.T) {
	for arg, want := range map[string]bool{"--dry_run": true, "--dry_run=false": false, "--template_location=gs://t": true, "--template_location=": false} {
		flags := flag.NewFlagSet("", flag.ContinueOnError)
		flags.Bool("dry_run", false, "")
		flags.String("template_location", "", "")
		if tu.Must(0, flags.Parse([]string{arg})); returnsEarly(flags) != want {
			t.Errorf("with %s, returnsEarly is %t", arg, !want)
		}
	}
}

func TestSignalStopsAJob(t *testing.T) {
	needPrism(t)
	t.Chdir(t.TempDir())
	job := exec.CommandContext(t.Context(), filepath.Join(os.Getenv("QGRF_BEAM_BIN"), "qgrf-beam"),
		"--graph=grid:500:500", "--walks=100000", "--shards=1", "--output=out/phi.npz")
	lines := bufio.NewScanner(tu.Must(job.StderrPipe()))
	tu.Must(0, job.Start())
	last := ""
	for lines.Scan() {
		if last = lines.Text(); strings.Contains(last, "state: RUNNING") {
			tu.Must(0, job.Process.Signal(syscall.SIGTERM))
		}
	}
	tu.WantError(t, job.Wait(), "exit status 1")
	if left, _ := filepath.Glob("out/*"); last != "qgrf-beam: interrupted" || left != nil {
		t.Errorf("it leaves %v, and ends with %q", left, last)
	}
}
