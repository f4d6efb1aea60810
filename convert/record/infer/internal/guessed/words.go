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

// hasLanguage reports whether data has a few words that differ and can be spoken, as no picture or code has.
// It is the quick test that spares most binary files the search.
func hasLanguage(data []byte) bool {
	const shortest, leastWords, enough = 4, 3, 40
	var spelled spelling
	var found [][]byte
	for start, end := 0, 0; start < len(data) && spelled.texts < enough; start = max(end, start+1) {
		if end = start; kindOf[data[start]] != lower && kindOf[data[start]] != upper {
			continue
		}
		// A word is in one case after its first letter.
		for end++; end < len(data) && isLetter(data[end]&0x7F) && (end < start+2 || kindOf[data[end]] == kindOf[data[end-1]]); {
			end++
		}
		word := data[start:end]
		if len(word) >= shortest && !slices.ContainsFunc(found, func(other []byte) bool { return bytes.Equal(other, word) }) {
			spelled.add(word)
			found = append(found, word)
		}
	}
	return len(found) >= leastWords && spelled.isNatural() && 5*spelled.vowels >= spelled.letters+len(found)/2
}

// words sums up the texts of one field.
type words struct {
	score   textscore.Score
	spelled spelling
}

func (w *words) add(text []byte) {
	w.score.Add(text)
	w.spelled.add(text)
}

func (w *words) areWords() bool { return isWordy(&w.score) && w.spelled.isNatural() }

// isWordy allows each string some bits for its start.
func isWordy(s *textscore.Score) bool {
	cheap := s.Bits <= textscore.Bits(s.Chars)*25*textscore.Bit/4+textscore.Bits(s.Strings)*3*textscore.Bit
	isLongEnough := s.Chars >= 3*s.Strings && (3*s.High() <= s.Chars || s.Chars >= 6*s.Strings) // high bytes need more
	return isLongEnough && cheap && s.IsProse() && !s.Stutters()
}

// A spelling tells words from pixels and samples, which are near the ones before them.
type spelling struct{ texts, letters, vowels, digits, signs, high, steps, smallSteps int }

// maxDigits is how many a phone number or an amount has at most.
const maxDigits = 16

func (s *spelling) add(text []byte) {
	s.texts += min(len(text), 1)
	for i, c := range text {
		switch kind := kindOf[c]; {
		case kind == upper || kind == lower:
			s.letters++
			s.vowels += min(strings.Count("aeiouy", string(rune(c|0x20))), 1)
		case kind == digit:
			s.digits++
			continue
		case kind == high:
			s.high++
		case kind == sign:
			s.signs++
			continue
		default:
			continue
		}
		if i > 0 {
			s.steps++
			if int(c)-int(text[i-1]) <= 2 && int(text[i-1])-int(c) <= 2 {
				s.smallSteps++
			}
		}
	}
}

func (s *spelling) isNatural() bool {
	hasVowels := 6*s.vowels >= s.letters && 3*s.vowels <= 2*s.letters
	isNumbers := s.digits > s.letters && s.digits > 2*s.signs && s.digits <= maxDigits*s.texts
	isLatin, isOtherScript := hasVowels && s.letters > s.signs, s.high > 4*s.letters
	isSmooth := 10*s.smallSteps > 3*s.steps+5
	return (isLatin || isNumbers || isOtherScript) && !isSmooth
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
