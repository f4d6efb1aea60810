package dbase

import "testing"

func TestSetCount(t *testing.T) {
	// A table of dBase III with one character field: the count is 32 bits at offset 4.
	header := make([]byte, 65)
	header[0], header[8], header[10], header[64] = 3, 65, 5, '\r'
	copy(header[32:], "NAME\x00\x00\x00\x00\x00\x00\x00C\x00\x00\x00\x00\x04")
	if !SetCount(header, 258) || string(header[4:8]) != "\x02\x01\x00\x00" {
		t.Errorf("got % X", header[:8])
	}
}
