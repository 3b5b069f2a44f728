package main

import (
	"cmp"
	"context"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

// limitJobs has, for each command, a job that cannot fit under the cap and one that fits and runs
// far beyond the signal. Each writes to the file out.*, which holds an earlier result.
var limitJobs = map[string]struct{ large, long string }{
	"info":      {"complete:30000", "regular:2000000:10"},
	"check":     {"complete:30000 --report out.html", "complete:1500 --repel --report out.html"},
	"survey":    {"complete:30000", "grid:1000:1000 --sigma 30 --halt auto -o out.csv"},
	"features":  {"grid:1000:1000 --sigma 10 --work 67108864 -o out.npz", "grid:300:300 --walks 500 --halt 0.0001 --nonzeros 4 -o out.npz"},
	"merge":     {"/dev/zero -o out.npz", "pipe.npz -o out.npz"},
	"compare":   {"complete:30000 --plot out.svg", "grid:1000:1000 --plot out.svg"},
	"advise":    {"complete:30000 --error 1e-9", "grid:1000:1000 --sigma 10 --error 1e-9"},
	"diffuse":   {"grid:1000:1000 --from 0 --walks 100000 -o out.csv", "grid:1000:1000 --from 0 --time 100000 --exact -o out.csv"},
	"cluster":   {"grid:100:100 --walks 1000000 --halt 0.05 -o out.csv", "grid:300:300 -k 20000 -o out.csv"},
	"regress":   {"grid:1000:1000 --values values --walks 100000 -o out.csv", "grid:1000:1000 --values values --sigma 1000 --exact -o out.csv"},
	"kernel":    {"star:50000 --nodes nodes --json -o out.npy", "grid:100:100 --nodes few --sigma 100 --walks 500 --halt 0.0001 -o out.npy"},
	"similar":   {"star:50000 --nodes nodes --top 40000 -o out.csv", "grid:1000:1000 --nodes nodes --sigma 30 --top 100 -o out.csv"},
	"gp":        {"grid:3000:3000 --values values -o out.csv", "grid:1000:1000 --values values -o out.csv"},
	"audit":     {"grid:300:300 nodes --report out.html", "karate pipe.npz --report out.html"},
	"reproduce": {"frobenius --out results --graphs grid:1000:1000", "frobenius --out results --graphs grid:30:30 --trials 100000"},

	"leaderboard": {"/dev/zero -o out.html", "pipe.npz -o out.html"},
}

var earlierOutputs = []string{"out.csv", "out.html", "out.npy", "out.npz", "out.svg"}

// TestLimitsOfEveryCommand runs the real program, since a limit and a signal belong to a process.
func TestLimitsOfEveryCommand(t *testing.T) {
	needShell(t)
	if strconv.IntSize < 64 {
		t.Skip("needs 64 bits")
	}
	bin := t.TempDir()
	tu.Must(0, exec.CommandContext(t.Context(), "go", "build", "-o", bin, ".").Run())
	t.Chdir(bin)
	writeLimitInputs(t)
	for _, command := range new(app).root().Commands() {
		name := command.Name()
		if name == "data" { // It has no job that grows, and package catalog interrupts its downloads.
			continue
		}
		job, ok := limitJobs[name]
		if !ok {
			t.Errorf("%s has no jobs", name)
		}
		runCapped(t, "exec ./qgrf "+name+" "+job.large, 0, "limit")
		runCapped(t, "exec ./qgrf "+name+" "+job.long, 500*time.Millisecond, "qgrf: interrupted")
	}
	runCapped(t, "yes '1 2' | ./qgrf info -", 0, "larger than the limit")
	runCapped(t, "yes '1 2' | head -n 50000000 | gzip -1 | ./qgrf info -", 0, "50000000 lines")
	runCapped(t, "./qgrf features karate --walks 16000000 --halt 0.3 -o out.npz", 0, "scratch space")
}

func writeLimitInputs(t *testing.T) {
	t.Helper()
	const script = `seq 0 39999 >nodes && seq 0 499 >few && seq 0 7 999999 | awk '{ print $1 "," sin($1 / 5000) }' >values && mkfifo pipe.npz`
	tu.Must(0, exec.CommandContext(t.Context(), "sh", "-c", script).Run())
	for _, name := range earlierOutputs {
		tu.Must(0, os.WriteFile(name, []byte("earlier"), 0o666))
	}
}

// runCapped runs a line under a cap on its addresses, and sends it SIGTERM after a while unless
// that is 0. It must fail with the given words, and leave the outputs alone.
func runCapped(t *testing.T, line string, interruptAfter time.Duration, want string) {
	t.Helper()
	// These only tell a command that stops from one that does not; the jobs take minutes.
	const refusesWithin, stopsWithin = 30 * time.Second, 5 * time.Second
	ctx, cancel := context.WithTimeout(t.Context(), cmp.Or(interruptAfter, refusesWithin))
	defer cancel()
	cmd := exec.CommandContext(ctx, "sh", "-c", "ulimit -v 3200000 && "+line)
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	cmd.WaitDelay = stopsWithin
	start := time.Now()
	output, _ := cmd.CombinedOutput() // The status tells.
	t.Logf("%.1f s: %s", time.Since(start).Seconds(), line)
	if cmd.ProcessState.ExitCode() != exitFailure || !strings.Contains(string(output), want) {
		t.Errorf("%s: status %d, and %.300s", line, cmd.ProcessState.ExitCode(), output)
	}
	for _, name := range earlierOutputs {
		if string(tu.Must(os.ReadFile(name))) != "earlier" {
			t.Fatalf("%s changed %s", line, name)
		}
	}
}
