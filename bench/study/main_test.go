package study

import (
	"os"
	"testing"
)

func TestMain(m *testing.M) {
	timingPeriod = 0 // No test needs a steady time.
	os.Exit(m.Run())
}
