package amount

import (
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]int64{
		"31": 31, "0x1F": 31, "$1f": 31, "1k": 1024, "2K": 2048, "20k+70": 20550, "6k-70": 6074, "$10k+0x10-1": 16399, "1k-1024": 0,
	} {
		if got, ok := Parse(text); got != want || !ok {
			t.Errorf("%s gives %d, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", "k", "-1", "+1", "1k-1025", "1+", "1kk", "1 k", "1.5k", "9223372036854775807k", "1" + strings.Repeat("+1", 40)} {
		if got, ok := Parse(text); ok {
			t.Errorf("%q gives %d", text, got)
		}
	}
}
