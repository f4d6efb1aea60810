package xchar

import (
	"unicode"

	"golang.org/x/text/width"
)

// Width returns the columns that r takes in a monospaced font: 2 for a wide
// East Asian character, 0 for a control, a combining mark or an invisible
// character, and otherwise 1.
//
// Forth: XC-WIDTH ( xchar -- n )
func Width(r rune) int {
	const softHyphen, firstVowelJamo, lastJamo = 0xAD, 0x1160, 0x11FF
	isInvisible := r != softHyphen && unicode.In(r, unicode.Cc, unicode.Mn, unicode.Me, unicode.Cf)
	joinsSyllable := firstVowelJamo <= r && r <= lastJamo
	if isInvisible || joinsSyllable {
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	return 1
}

// StringWidth returns the sum of the [Width] of each character of s.
//
// Forth: X-WIDTH ( xc-addr u -- n )
func StringWidth(s []byte) (columns int) {
	for len(s) > 0 {
		var r rune
		r, s = Fetch(s)
		columns += Width(r)
	}
	return columns
}
