package transcode

import (
	"encoding/binary"
)

// This file finds bytes eight at a time.

const (
	window   = 64 // bytes that one mask covers
	highBits = 0x8080808080808080
	lowBits  = 0x0101010101010101
)

var le = binary.LittleEndian

// differs sets the top bit of each byte in which word differs from pattern.
func differs(word, pattern uint64) uint64 {
	x := word ^ pattern
	return x | (x&^highBits + 0x7F*lowBits)
}

// shown sets the top bit of each byte of word that is no control character.
// Adding 1 in seven bits turns DEL into 0, and the other controls into 1 to 32.
func shown(word uint64) uint64 {
	next := (word&^highBits + lowBits) &^ highBits
	return word | (next + (0x80-0x21)*lowBits)
}

// IndexControl returns the index of the first control character of s, or -1.
func IndexControl(s []byte) int {
	rest := s
	for ; len(rest) >= 32; rest = rest[32:] {
		if shown(le.Uint64(rest))&shown(le.Uint64(rest[8:]))&shown(le.Uint64(rest[16:]))&shown(le.Uint64(rest[24:]))&highBits != highBits {
			break
		}
	}
	if len(rest) < 32 && len(s) >= 8 {
		// These overlap one another, and what has been checked.
		last := len(s) - 8
		if shown(le.Uint64(s[max(last-24, 0):]))&shown(le.Uint64(s[max(last-16, 0):]))&shown(le.Uint64(s[max(last-8, 0):]))&shown(le.Uint64(s[last:]))&highBits == highBits {
			return -1
		}
	}
	for i, c := range rest { // slices.IndexFunc would call IsControl for each byte
		if IsControl(c) {
			return len(s) - len(rest) + i
		}
	}
	return -1
}

// Lacks reports whether s holds no control character, and none of a, b and c.
func Lacks(s []byte, a, b, c byte) bool {
	if len(s) < 8 {
		for _, x := range s {
			if IsControl(x) || x == a || x == b || x == c {
				return false
			}
		}
		return true
	}
	pa, pb, pc := uint64(a)*lowBits, uint64(b)*lowBits, uint64(c)*lowBits
	word, all := le.Uint64(s[len(s)-8:]), uint64(highBits)
	for ; ; word, s = le.Uint64(s), s[8:] {
		if all &= shown(word) & differs(word, pa) & differs(word, pb) & differs(word, pc); len(s) <= 8 {
			return all == highBits
		}
	}
}
