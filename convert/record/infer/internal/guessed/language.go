package guessed

import (
	"bytes"
	"slices"
)

// This file has the quick tests for words.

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
