package detect

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestScreensAreFoundWhereTheyLie(t *testing.T) {
	source, err := os.ReadFile("../../testdata/library/BOOKS.BLK")
	if err != nil {
		t.Fatal(err)
	}
	var narrow, noise []byte
	for i := range 64 {
		narrow = append(narrow, []string{": SQUARE  DUP * ;", ": CUBE  DUP SQUARE * ;", "VARIABLE SIDE"}[i%3]...)
		narrow = append(narrow, bytes.Repeat([]byte{' '}, 32-len(narrow)%32)...)
	}
	for i := range 1024 {
		noise = append(noise, byte(i*i>>3))
	}
	for want, data := range map[string][]byte{
		"blocks:offset=24":       slices.Concat(noise[:24], source, noise[:1]),
		"blocks:offset=128":      slices.Concat(make([]byte, 128), source),
		"blocks:offset=16":       slices.Concat(noise[:16], noise, source, source, make([]byte, 9000)),
		"blocks:cols=32,rows=32": narrow,
		"blocks":                 slices.Concat(source, noise, noise),
		"blocks:offset=300":      slices.Concat([]byte{0xE9, 0, 1}, noise[:297], bytes.Repeat(noise, 20), source, source, bytes.Repeat(noise, 30)),
	} {
		if r := Bytes(data); r.Spec.String() != want || r.Confidence < Sure {
			t.Errorf("got %s, %v (%s), want %s", r.Spec, r.Confidence, r.Reason, want)
		}
	}
	// No line of these is a title, or follows a blank one.
	even := strings.Repeat(strings.Repeat(": SQUARE  DUP * ;", 2)+strings.Repeat(" ", 30), 64)
	if r := Bytes(slices.Concat(noise[:24], []byte(even), noise[:500])); r.Confidence >= Sure || !strings.Contains(r.Reason, "unclear with which line") {
		t.Errorf("got %s, %v (%s)", r.Spec, r.Confidence, r.Reason)
	}
}

func TestTextBehindAnOverwrittenStart(t *testing.T) {
	data := []byte(strings.Repeat(": SHOW ( n -- ) DUP . CR SHELF @ SWAP - SHELF ! ;\r\n", 100))
	for i := range 1024 {
		data[i] = byte(i * i >> 3)
	}
	if r := Bytes(data); r.Spec.String() != "text:offset=1024" || r.Confidence >= Sure {
		t.Errorf("got %s, %v (%s)", r.Spec, r.Confidence, r.Reason)
	}
}
