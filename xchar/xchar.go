// Package xchar provides the XCHAR words of Forth-2012 on UTF-8 bytes.
//
// An xchar is a rune. A byte that is not part of a valid character counts as a
// character of its own, [utf8.RuneError], so that every step makes progress.
// No function allocates or panics, and all results alias their arguments.
package xchar

import (
	"errors"
	"unicode/utf8"
)

// The errors of this package are returned as they are, unwrapped.
var (
	ErrInvalid = errors.New("xchar: not a Unicode character")
	ErrNoRoom  = errors.New("xchar: no room for the character")
)

// Size returns the bytes that r takes, or 0 if it is no character.
//
// Forth: XC-SIZE ( xchar -- u )
func Size(r rune) int { return max(utf8.RuneLen(r), 0) }

// FirstSize returns the bytes that the first character of s takes, or 0 if s
// is empty.
//
// Forth: X-SIZE ( xc-addr u1 -- u2 )
func FirstSize(s []byte) int {
	_, size := utf8.DecodeRune(s)
	return size
}

// Fetch returns the first character of s, and what follows it.
//
// Forth: XC@+ ( xc-addr1 -- xc-addr2 xchar )
func Fetch(s []byte) (r rune, rest []byte) {
	r, size := utf8.DecodeRune(s)
	return r, s[size:]
}

// Store puts r at the start of mem, and returns the memory after it. After an
// error mem is returned as it was.
//
// Forth: XC!+ ( xchar xc-addr1 -- xc-addr2 )
func Store(r rune, mem []byte) (rest []byte, err error) {
	if err := fits(r, len(mem)); err != nil {
		return mem, err
	}
	return mem[utf8.EncodeRune(mem, r):], nil
}

// TryStore is [Store] with a flag for success.
//
// Forth: XC!+? ( xchar xc-addr1 u1 -- xc-addr2 u2 flag )
func TryStore(r rune, mem []byte) (rest []byte, ok bool) {
	rest, err := Store(r, mem)
	return rest, err == nil
}

// Hold puts r before mem[start:], the pictured output so far, and returns the
// new start. Output grows to the left, from len(mem).
//
// Forth: XHOLD ( xchar -- )
func Hold(r rune, mem []byte, start int) (int, error) {
	start = within(mem, start)
	if err := fits(r, start); err != nil {
		return start, err
	}
	start -= Size(r)
	utf8.EncodeRune(mem[start:], r)
	return start, nil
}

func fits(r rune, room int) error {
	if Size(r) == 0 {
		return ErrInvalid
	}
	if Size(r) > room {
		return ErrNoRoom
	}
	return nil
}

// Next returns the offset of the character after that at s[i], or len(s).
//
// Forth: XCHAR+ ( xc-addr1 -- xc-addr2 )
func Next(s []byte, i int) int {
	i = within(s, i)
	return i + FirstSize(s[i:])
}

// Prev returns the offset of the character before that at s[i], or 0.
//
// Forth: XCHAR- ( xc-addr1 -- xc-addr2 )
func Prev(s []byte, i int) int { return len(DropLast(s[:within(s, i)])) }

func within(s []byte, i int) int { return min(max(i, 0), len(s)) }

// DropFirst returns s without its first character.
//
// Forth: +X/STRING ( xc-addr1 u1 -- xc-addr2 u2 )
func DropFirst(s []byte) []byte { return s[FirstSize(s):] }

// DropLast returns s without its last character.
//
// Forth: X\STRING- ( xc-addr u1 -- xc-addr u2 )
func DropLast(s []byte) []byte {
	_, size := utf8.DecodeLastRune(s)
	return s[:len(s)-size]
}

// TrimGarbage returns s without its last character if that is incomplete or
// broken, as after a cut at a fixed number of bytes.
//
// Forth: -TRAILING-GARBAGE ( xc-addr u1 -- xc-addr u2 )
func TrimGarbage(s []byte) []byte {
	for i := max(len(s)-utf8.UTFMax+1, 0); i < len(s); i++ {
		if !utf8.FullRune(s[i:]) {
			return s[:i]
		}
	}
	if r, size := utf8.DecodeLastRune(s); r == utf8.RuneError && size == 1 {
		return s[:len(s)-1]
	}
	return s
}
