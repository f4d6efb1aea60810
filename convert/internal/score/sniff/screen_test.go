package sniff

import (
	"fmt"
	"testing"
)

func TestScreensOfOtherColumns(t *testing.T) {
	for columns, want := range map[int]bool{64: false, 41: true} {
		screen := fmt.Appendf(nil, "%-*s", columns, `\ Stock`)
		for len(screen) < 1024 {
			screen = fmt.Appendf(screen, "%-*s", columns, ": RESTOCK QUANTITY@ THRESHOLD MINIMUM ;")
		}
		if got := HasOtherColumns(screen[:1024]); got != want {
			t.Errorf("lines of %d: got %v", columns, got)
		}
	}
}
