package textscore

import (
	"math"
	"testing"
)

func TestBitsAreTheLogarithmToFourPlaces(t *testing.T) {
	for chance := 1e-30; chance < 100; chance *= 1.0037 {
		if got, want := bitsOf(chance), -math.Log2(chance); math.Abs(got-want) > 0.00005 {
			t.Fatalf("%g: got %g, want %g", chance, got, want)
		}
	}
}
