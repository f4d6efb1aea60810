package charsetscore

import (
	"bytes"
	"strings"
)

// germanWords are frequent in German, and rare in English and in source.
var germanWords = []string{" und ", " der ", " die ", " das ", " ist ", " nicht ", " mit ", " ein ", " eine ", " von ", " werden ", " wird ", " f}r ", " zu "}

// DIN66003 returns the confidence, from 0 to 1, that an ASCII text is German in 7
// bits. Its brackets, bars and tildes must then stand in words as umlauts would. In
// source many do not, and \ and | are words of Forth; if it has such umlauts too,
// neither reading is right.
func DIN66003(text []byte) float64 {
	var inWord [256]int
	fitting, others := 0, 0
	for i, c := range text {
		if folded := c | 0x20; folded < '{' || folded > '~' || c == '^' {
			continue
		}
		endsWord := c == '}' && neighbour(text, i-1) == 'b' // as in Menü, or in {a}
		if isUmlautAt(text, i) {
			inWord[c]++
			fitting++
		} else if !endsWord {
			others++
		}
	}
	isPaired := inWord['{'] > 0 && inWord['{'] == inWord['}'] && inWord['|'] == 0 // as in TeX
	hasManyOthers := 10*others > fitting
	if fitting == 0 || (hasManyOthers && fitting < 5) {
		return 0
	}
	words := 0
	for _, word := range germanWords {
		if bytes.Contains(text, []byte(word)) {
			words++
		}
	}
	kinds := min(inWord['{'], 1) + min(inWord['|'], 1) + min(inWord['}'], 1) + min(inWord['~'], 1)
	hasWords, hasTwoKinds := words >= 2 && fitting >= 3, kinds >= 2 && !isPaired
	switch {
	case hasManyOthers && (words < 5 || kinds < 3):
		return 0
	case others > fitting:
		return 0.3
	case 3*others > fitting:
		return 0.65
	case hasWords || (words >= 1 && hasTwoKinds) || kinds >= 3:
		return 0.9
	case (words >= 1 && kinds >= 1) || hasTwoKinds:
		return 0.65
	}
	return 0
}

func isUmlautAt(text []byte, i int) bool {
	before, after := neighbour(text, i-1), neighbour(text, i+1)
	startsWord := before == ' '
	followsUmlaut := i > 0 && strings.IndexByte("{|}", text[i-1]) >= 0
	precedesSharpS := i+1 < len(text) && text[i+1] == '~'
	switch text[i] {
	case '~':
		return before|0x20 == 'a' || followsUmlaut
	case '{', '|', '}':
		fitsBefore := before|0x20 == 'b' || before == 'a' || startsWord
		fitsAfter := after == 'b' || (after == 'a' && !startsWord) || precedesSharpS
		return fitsBefore && fitsAfter
	}
	// A capital starts a word, or stands among capitals.
	if startsWord {
		return after|0x20 == 'b'
	}
	return before == 'B' && after == 'B'
}
