package guessed

import (
	"bytes"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/score/textscore"
)

// This file tells words from other bytes that happen to be letters.

// isLetter takes the bytes that are accents on both machines too.
func isLetter(c byte) bool {
	return kindOf[c] == lower || kindOf[c] == upper || (0x80 <= c && c <= 0xA5) || c == 0xE1
}

func countLetters(data []byte) (n int) {
	for _, c := range data {
		n += bit(kindOf[c] == lower || kindOf[c] == upper)
	}
	return n
}

// countWords counts the runs of letters that could be such.
func countWords(data []byte) (words int) {
	const word = 4
	run := 0
	for i, c := range data {
		isWordLike := kindOf[c] == lower || (kindOf[c] == upper && (run == 0 || kindOf[data[i-1]] == upper))
		if run++; !isWordLike || (run > 2 && c == data[i-1] && c == data[i-2]) {
			run = 0
		}
		if run == word {
			words++
		}
	}
	return words
}

// firstWord returns where the first stretch of data starts that has a few words, or its end.
func firstWord(data []byte) int {
	const stretch, words = 128, 2
	for at := range data {
		if countWords(data[at:min(at+4, len(data))]) > 0 && countWords(data[at:min(at+stretch, len(data))]) >= words {
			return max(at-1, 0) // a count
		}
	}
	return len(data)
}

// areWords reports whether some texts read as a language does, and not as pixels or code. It allows each some bits for its start.
func areWords(s *textscore.Score) bool {
	isCheap := s.Bits <= textscore.Bits(s.Chars)*25*textscore.Bit/4+textscore.Bits(s.Strings)*3*textscore.Bit
	isLongEnough := s.Chars >= 3*s.Strings && (3*s.High() <= s.Chars || s.Chars >= 6*s.Strings) // high bytes need more
	return isLongEnough && isCheap && s.IsProse() && !s.Stutters()
}

// hasLanguage reports whether data has a few words that differ and can be spoken, as no picture or code has.
// It is the quick test that spares most binary files the search.
func hasLanguage(data []byte) bool {
	const leastWords, enough = 3, 40
	var found []string
	for word := range bytes.FieldsFuncSeq(data, func(r rune) bool { return r >= 0x80 || !isLetter(byte(r)) }) {
		if countWords(word) > 0 && !slices.Contains(found, string(word)) {
			found = append(found, string(word))
		}
		if len(found) == enough {
			break
		}
	}
	return len(found) >= leastWords && isNatural([]byte(strings.Join(found, " ")))
}

// isNatural reports whether text can be spoken, or is mostly digits or another script. Pixels and samples are near the
// bytes before them.
func isNatural(text []byte) bool {
	var counts [kinds]int
	vowels, smallSteps := 0, 0
	for i, c := range text {
		counts[kindOf[c]]++
		vowels += bit(strings.IndexByte("aeiouyAEIOUY", c) >= 0)
		smallSteps += bit(i > 0 && c > '9' && max(c, text[i-1])-min(c, text[i-1]) <= 2)
	}
	letters := counts[upper] + counts[lower]
	isLatin := 6*vowels >= letters && 3*vowels <= 2*letters && letters > counts[sign]
	return (isLatin || counts[digit] > max(letters, 2*counts[sign]) || counts[high] > 4*letters) && 10*smallSteps <= 3*(letters+counts[high])+5
}
