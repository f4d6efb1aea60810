package scan

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
)

// This file follows strings that come one after another.

// listed returns the end of the counted string at p, if it has no control
// character, and otherwise -1.
func (f *finder) listed(p int) int {
	end := p + 1 + int(f.data[p])
	if end > len(f.data) || transcode.IndexControl(f.data[p+1:end]) >= 0 {
		return -1
	}
	return end
}

// startsList reports whether several counted strings of text follow one
// another from p on. Plain text would do that too, so some count must be a
// control character.
func (f *finder) startsList(p int) bool {
	second := p + 1 + int(f.data[p])
	if second+2 >= len(f.data) {
		return false
	}
	// Most places fail here, with no branch on their bytes.
	if f.studied {
		second += int(bit(f.data[second] == 0))
		if !f.mayBeListed(second) {
			return false
		}
	}
	if f.data[p] == 0 || f.lead(p) > cell {
		return false
	}
	const many, few = 12, 3 // of any characters; that each read like text
	var first [few]span
	strings, controls := 0, 0
	for gap := false; p < len(f.data) && strings < many; {
		end := f.listed(p)
		if end < 0 || (gap && end == p+1) {
			break
		}
		if f.classes[f.data[p]] == control {
			controls++
		}
		if gap = end == p+1; !gap { // a NUL between two is padding
			if strings < few {
				first[strings] = span{at: p, end: end}
			}
			strings++
		}
		p = end
	}
	isNoText := func(s span) bool {
		return f.run(f.data[:s.end], s.at+1, accent) < s.end || f.prose(f.data[s.at+1:s.end]) <= 0
	}
	return controls > 0 && strings >= few && (strings == many || p == len(f.data) || !slices.ContainsFunc(first[:], isNoText))
}

// mayBeListed reports whether the counted string at p has characters, and no control among its first.
func (f *finder) mayBeListed(p int) bool {
	return min(uint(f.data[p]), byteset.Word)-1 < uint(f.sieve.noControl.Run(p+1))
}

func (f *finder) followList(stop int) {
	p, last, found := f.pos, f.last, f.found
	for p < stop {
		end := f.listed(p)
		if end > p+1 {
			last = span{p, end, listed}
			found = append(found, last)
		} else if end < 0 || p-last.end >= cell {
			f.list = false
			break
		}
		p = end
	}
	f.pos, f.last, f.found = p, last, found
}

// followZStrings takes the strings that come right after a null-terminated one,
// and reports whether there are any. Once there are a few, any characters will do.
func (f *finder) followZStrings(stop int) bool {
	const few = 3
	before := f.pos
	for f.pos < stop && f.pos+1 < len(f.data) {
		p := f.pos + 1
		s := span{p, p + bytes.IndexByte(f.data[p:], 0), zstring}
		if f.zstrings < few || s.end <= p || transcode.IndexControl(f.data[p:s.end]) >= 0 {
			if !f.studied {
				f.study()
			}
			if s = f.zstringAt(p); s.form == nothing || s.end-p <= cell {
				f.zstrings = 0
				break
			}
		}
		f.found, f.last, f.pos, f.zstrings = append(f.found, s), s, s.end, min(f.zstrings+1, few)
	}
	return f.pos > before
}
