package search_test

import (
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/search"
)

func TestFilter(t *testing.T) {
	for _, c := range []struct {
		pattern, data string
		mayMatch      bool
	}{
		{"swap", "DUP SWAP", true},
		{"swap", "sw\x02a\xf0", true},
		{"swap", "sw ap", false},
		{"(?i)swap|drop", "drop", true},
		{"tree", "\xff\xff", false},
		// Fields of records print these for bytes that are no letters.
		{"true", "\xff\xff", true},
		{"FALSE", "\x00\x00", true},
		{"als", "\x00\x00", true},
		{"cafe", "\xca\xfe", true},
	} {
		for _, before := range []int{0, 4094} {
			if got := search.NewFilter(c.pattern).MayMatch([]byte(strings.Repeat(".", before) + c.data)); got != c.mayMatch {
				t.Errorf("%q in %q after %d bytes: got %v", c.pattern, c.data, before, got)
			}
		}
	}
}
