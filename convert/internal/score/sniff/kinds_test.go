package sniff

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
)

func TestFilesThatAreSparedTheSearchForTables(t *testing.T) {
	sized := func(start string, size int) []byte { return append([]byte(start), make([]byte, size-len(start))...) }
	code := strings.Repeat("\x8B\x46\x04\xFF\x76\x02", 20)
	for want, files := range map[string][][]byte{
		"a picture":  {sized("\x00\x00\x00\x00\x07\x77", 32128), sized("\x00\x02\x07\x77", 32034), sized("\x00\x01\x07\x77", 32066)},
		basicProgram: {sized("\x00\x04GFA-BASIC3", 400)},
		DOSProgram:   {[]byte(code + "\xB4\x09\xCD\x21" + code + "\xB4\x3D\xCD\x21" + code + "\xB4\x4C\xCD\x21")},
		// A table of that size with an empty first record, and one with the same two cells in each.
		"": {sized("", 32128), sized("\x00\x00\x00\x00Name", 32128), bytes.Repeat([]byte(code+"\xB4\x09\xCD\x21"), 9)},
	} {
		for i, file := range files {
			if got := Magic(file); got != want {
				t.Errorf("file %d: got %q, want %q", i, got, want)
			}
		}
	}
}

func TestAStampIsOnlyInTheFirstLine(t *testing.T) {
	stamped := fmt.Sprintf("%-55s26oct86we", "Errors")
	if !HasStamp([]byte(stamped+strings.Repeat(" ", 64))) || HasStamp([]byte(stamped+stamped)) {
		t.Error("a screen has no stamp, or a table of dates has one")
	}
}

func TestForthIsToldInAnyLines(t *testing.T) {
	if !IsForth([]byte("x : A X @ ; : B 0 X ! ; ")) || IsForth([]byte(strings.Repeat("Smith, John  ", 100)+"a ; b ; c ; ")) {
		t.Error("source is no Forth, or a table with a few signs is")
	}
}
