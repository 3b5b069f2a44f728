package study

import (
	"os"
	"testing"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

func TestMain(m *testing.M) {
	timingPeriod = 0 // No test needs a steady time.
	tu.CollectSeldom()
	os.Exit(m.Run())
}
