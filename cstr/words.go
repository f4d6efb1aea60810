package cstr

import (
	"bytes"
	"cmp"
)

// SlashString drops n characters from the front of s, and stops at its end.
// A slice cannot grow to the left, so a negative n drops none.
//
// Forth: /STRING ( addr len n -- addr' len' )
func SlashString(s []byte, n int) []byte {
	return s[min(max(n, 0), len(s)):]
}

// DashTrailing drops the blanks (0x20 only) from the end of s.
//
// Forth: -TRAILING ( addr len -- addr len' )
func DashTrailing(s []byte) []byte {
	for len(s) >= 8 && string(s[len(s)-8:]) == "        " {
		s = s[:len(s)-8]
	}
	for len(s) > 0 && s[len(s)-1] == ' ' {
		s = s[:len(s)-1]
	}
	return s
}

// Scan returns s from its first c on, which is empty if there is none.
//
// Forth: SCAN ( addr len char -- addr' len' )
func Scan(s []byte, c byte) []byte {
	if i := bytes.IndexByte(s, c); i >= 0 {
		return s[i:]
	}
	return s[len(s):]
}

// Skip returns s from its first character other than c on.
//
// Forth: SKIP ( addr len char -- addr' len' )
func Skip(s []byte, c byte) []byte {
	for len(s) > 0 && s[0] == c {
		s = s[1:]
	}
	return s
}

// Compare returns -1, 0 or 1 as a sorts before, with or after b.
//
// Forth: COMPARE ( addr1 len1 addr2 len2 -- n )
func Compare(a, b []byte) int { return bytes.Compare(a, b) }

// CompareCaps is [Compare] on the [Capital] of each character.
//
// Forth: COMPARE with CAPS on
func CompareCaps(a, b []byte) int {
	for i := range min(len(a), len(b)) {
		if c := cmp.Compare(Capital(a[i]), Capital(b[i])); c != 0 {
			return c
		}
	}
	return cmp.Compare(len(a), len(b))
}

// Search returns s from the first place where it holds sub, or all of s and
// false if there is none.
//
// Forth: SEARCH ( addr1 len1 addr2 len2 -- addr3 len3 flag )
func Search(s, sub []byte) (rest []byte, found bool) {
	if i := bytes.Index(s, sub); i >= 0 {
		return s[i:], true
	}
	return s, false
}

// SearchCaps is [Search] on the [Capital] of each character.
//
// Forth: SEARCH with CAPS on
func SearchCaps(s, sub []byte) (rest []byte, found bool) {
	for rest = s; len(rest) >= len(sub); rest = rest[1:] {
		if CompareCaps(rest[:len(sub)], sub) == 0 {
			return rest, true
		}
	}
	return s, false
}

// Capital returns the upper case of a to z, and of äöü as MS-DOS and the
// Atari ST both encode them. It returns any other character as it is.
//
// Forth: CAPITAL ( char -- char' )
func Capital(c byte) byte {
	switch {
	case 'a' <= c && c <= 'z':
		return c - 'a' + 'A'
	case c == 0x84:
		return 0x8E
	case c == 0x94:
		return 0x99
	case c == 0x81:
		return 0x9A
	}
	return c
}

// Upper replaces each character of s with its [Capital].
//
// Forth: UPPER ( addr len -- )
func Upper(s []byte) {
	for i, c := range s {
		s[i] = Capital(c)
	}
}
