package transcode

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// This file finds bytes eight at a time.

const (
	window   = 64 // bytes that one mask covers
	highBits = 0x8080808080808080
	lowBits  = 0x0101010101010101
)

var le = binary.LittleEndian

// gather packs the top bits of the eight bytes of word into one byte.
func gather(word uint64) uint64 { return word & highBits * 0x0002040810204081 >> 56 }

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

// equalMask has bit i set if w[i] is the byte that p repeats.
func equalMask(w *[window]byte, p uint64) uint64 {
	return ^(gather(differs(le.Uint64(w[0:]), p)) | gather(differs(le.Uint64(w[8:]), p))<<8 |
		gather(differs(le.Uint64(w[16:]), p))<<16 | gather(differs(le.Uint64(w[24:]), p))<<24 |
		gather(differs(le.Uint64(w[32:]), p))<<32 | gather(differs(le.Uint64(w[40:]), p))<<40 |
		gather(differs(le.Uint64(w[48:]), p))<<48 | gather(differs(le.Uint64(w[56:]), p))<<56)
}

// AppendIndexes appends the index of each c in s, which is under 2 GiB. It may
// stop once dst has most.
func AppendIndexes(dst []int32, s []byte, c byte, most int) []int32 {
	i := 0
	for ; len(s)-i >= window && len(dst) < most; i += window {
		for mask := equalMask((*[window]byte)(s[i:]), uint64(c)*lowBits); mask != 0; mask &= mask - 1 {
			dst = append(dst, int32(i+bits.TrailingZeros64(mask)))
		}
	}
	for ; i < len(s) && len(dst) < most; i++ {
		if s[i] == c {
			dst = append(dst, int32(i))
		}
	}
	return dst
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
	if i := slices.IndexFunc(rest, IsControl); i >= 0 {
		return len(s) - len(rest) + i
	}
	return -1
}

// Lacks reports whether s holds no control character, and none of a, b and c.
func Lacks(s []byte, a, b, c byte) bool {
	if len(s) < 8 {
		return !slices.ContainsFunc(s, func(x byte) bool { return IsControl(x) || x == a || x == b || x == c })
	}
	pa, pb, pc := uint64(a)*lowBits, uint64(b)*lowBits, uint64(c)*lowBits
	word, all := le.Uint64(s[len(s)-8:]), uint64(highBits)
	for ; ; word, s = le.Uint64(s), s[8:] {
		if all &= shown(word) & differs(word, pa) & differs(word, pb) & differs(word, pc); len(s) <= 8 {
			return all == highBits
		}
	}
}
