package scan

import (
	"math/bits"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/hibit"
)

// This file finds strings whose last character has bit 7 set. Any text that code follows looks so,
// and so does a word up to its first accent. So such a string needs a neighbour, or must be long.

const (
	minPairProse = 10 // of two strings in a row, together
	minLoneProse = 24 // a short sentence
	shortestLone = 12 // no fewer characters can have that score
)

// hiBitAt returns the string at p that its bytes allow, and how much it reads like text.
func (f *finder) hiBitAt(p int) (s span, prose int) {
	last := min(f.sieve.text.NextClear(p), len(f.data))
	size, isEnded := hibit.Size(f.data[p:min(last+1, len(f.data), p+lookAhead/2)])
	if !isEnded || size < 2 {
		return span{}, 0
	}
	last = p + size - 1
	char := f.data[last] &^ hibit.Mark
	if char == 0 { // no character, but only the end
		return span{p, last + 1, hiBit}, f.prose(f.data[p:last])
	}
	if !f.isText(char) || f.isInWord(last) {
		return span{}, 0
	}
	lastPair := int(follows[f.classes[f.data[last-1]]][f.classes[char]])
	if lastPair < 0 {
		return span{}, 0
	}
	return span{p, last + 1, hiBit}, f.prose(f.data[p:last]) + lastPair
}

// isInWord reports whether the byte at p is rather an accent or a frame, since its sentence goes on.
func (f *finder) isInWord(p int) bool {
	if p+1 >= len(f.data) {
		return false
	}
	next := f.classes[f.data[p+1]]
	isFrame := f.classes[f.data[p]] == graphic && (f.data[p+1] == f.data[p] || f.data[p-1] == ' ')
	goesOn := next == lower || next == blank || next == mark || next == layout
	return isFrame || (f.classes[f.data[p]] == accent && goesOn)
}

func (s span) readsAsText(prose int) bool { return prose >= max(minProse, (s.end-s.at)/2) }

// continuesHiBit reports whether such a string ends at p.
func (f *finder) continuesHiBit(p int) bool { return f.last.form == hiBit && f.last.end == p }

// chainedAt returns the string at p, if one of its kind stands just before it or after it.
func (f *finder) chainedAt(p int) span {
	s, prose := f.hiBitAt(p)
	if s.form == nothing || (f.continuesHiBit(p) && s.readsAsText(prose)) || f.startsPair(s, prose) {
		return s
	}
	return span{}
}

// startsPair reports whether another string follows s, and the two read like text.
func (f *finder) startsPair(s span, prose int) bool {
	next, nextProse := f.hiBitAt(s.end)
	isPair := s.readsAsText(prose) && prose+nextProse >= minPairProse
	isTitle := nextProse >= minLoneProse // which may be any name, such as 2N3563
	return next.readsAsText(nextProse) && (isPair || isTitle)
}

// studyHiBits leaves in the sieve only the strings that can be found by themselves, which spares the others every test.
func (f *finder) studyHiBits() {
	for w, starts := range f.sieve.hiBits {
		for ; starts != 0; starts &= starts - 1 {
			i := bits.TrailingZeros64(starts)
			if s, prose := f.hiBitAt(w*byteset.Word + i); s.form == nothing || (prose < minLoneProse && !f.startsPair(s, prose)) {
				f.sieve.hiBits[w] &^= 1 << i
			}
		}
	}
}

// loneAt returns the string at p, if it is long and its text is not that of a counted string.
func (f *finder) loneAt(p int) span {
	s, prose := f.hiBitAt(p)
	if prose < max(minLoneProse, s.end-p) {
		return span{}
	}
	for q := p; q <= p+cell; q++ {
		if f.countedAt(q) > 0 {
			return span{}
		}
	}
	return s
}
