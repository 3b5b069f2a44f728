package main

import (
	"os/exec"
	"strconv"
	"strings"
	"testing"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

// TestAddressLimit runs the real command, since a limit belongs to a process.
func TestAddressLimit(t *testing.T) {
	needShell(t)
	if strconv.IntSize < 64 {
		t.Skip("needs 64 bits")
	}
	bin := t.TempDir()
	tu.Must(0, exec.CommandContext(t.Context(), "go", "build", "-o", bin, ".").Run())
	t.Chdir(bin)
	for line, want := range map[string]string{
		"./qgrf info complete:30000":                                    "the limit is",
		"yes '1 2' | ./qgrf info -":                                     "larger than the limit",
		"yes '1 2' | head -n 50000000 | gzip -1 | ./qgrf info -":        "50000000 lines",
		"./qgrf features karate --walks 16000000 --halt 0.3 -o phi.npz": "scratch space",
	} {
		cmd := exec.CommandContext(t.Context(), "sh", "-c", "ulimit -v 3200000 && "+line)
		if output, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(string(output), want) {
			t.Errorf("%s: status %d, and %.300s", line, cmd.ProcessState.ExitCode(), output)
		}
	}
}
