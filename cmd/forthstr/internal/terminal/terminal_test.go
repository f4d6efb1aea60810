package terminal

import (
	"strings"
	"testing"
)

func TestSafe(t *testing.T) {
	for s, want := range map[string]string{
		"Größe": "Größe", "a\x1b[2J\n\x7f": "a␛[2J␊␡", "\xc3": `\xC3`, "\xc3a": `\xC3a`, "\xa4": `\xA4`, "ä\xa4": `ä\xA4`,
		"\u009b": `\u009B`, "a\u202Eb": `a\u202Eb`, "√\uFFFD": "√\uFFFD",
	} {
		if got := Safe(s); got != want {
			t.Errorf("%q: got %q, want %q", s, got, want)
		}
	}
}

func TestGuardKeepsLinesAndWholeCharacters(t *testing.T) {
	var screen strings.Builder
	g, long := guard{w: &screen}, strings.Repeat("a", 5000)
	g.Write([]byte(long + "\xe2\x88"))
	g.Write([]byte("\x9a\t\a\n\xe2"))
	if got := strings.TrimPrefix(screen.String(), long); got != "√\t␇\n\\xE2" {
		t.Errorf("got %q", got)
	}
}
