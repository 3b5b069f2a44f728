package evidence

import (
	"math"
	"testing"
)

func TestFiniteLeavesOutWhatJSONCannotHold(t *testing.T) {
	for _, v := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		if got := Finite(v); got != nil {
			t.Errorf("Finite(%v) = %v, want nil", v, *got)
		}
	}
	for _, v := range []float64{0, -2.5, math.MaxFloat64} {
		if got := Finite(v); got == nil || *got != v {
			t.Errorf("Finite(%v) lost its value", v)
		}
	}
}

func TestRoundedKeepsSignificantDigits(t *testing.T) {
	cases := []struct {
		value  float64
		digits int
		want   float64
	}{
		{0.012345, 2, 0.012},
		{-98765, 3, -98800},
		{9.996, 3, 10},
		{0, 4, 0},
	}
	for _, c := range cases {
		if got := Rounded(c.value, c.digits); got != c.want {
			t.Errorf("Rounded(%v, %d) = %v, want %v", c.value, c.digits, got, c.want)
		}
	}
}

func TestPercent(t *testing.T) {
	for share, want := range map[float64]string{0.00123: "0.12%", 0.0456: "4.6%", 0.25: "25%", 3: "300%"} {
		if got := Percent(share); got != want {
			t.Errorf("%v is spelled %s, want %s", share, got, want)
		}
	}
}
