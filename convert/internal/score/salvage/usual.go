package salvage

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
)

// This file has the quick tests that spare most of a large file the search.

// A sign says how much the plain reading of some bytes calls for a search.
type sign int

const (
	noSign    sign = iota
	faintSign      // damage could hide in it
	clearSign
)

// takePlainPath makes the plain reading the path, unless that shows a clear sign.
func (s *search) takePlainPath() sign {
	found := noSign
	var items []Item
	for at := 0; at < s.dataEnd(); {
		it := s.cutAt(at, s.shift)
		isOpen := it.IsCut && !s.isWhole && at > 0 // the next search has all of it
		if !isOpen {
			items, found = append(items, it), max(found, s.signOf(at, it))
		}
		s.path = append(s.path, step{at, at + it.Size, sound, s.shift})
		at += it.Size
	}
	// Some tables show such signs all through, and a search of wide records is slow.
	const patience = 4 << 20 // bytes, times their columns
	if found == noSign && s.shape.Columns > 0 && (s.inVain+len(s.data))*s.shape.Columns < patience+s.searched {
		return s.signOfColumns(items)
	}
	return found
}

func (s *search) signOf(at int, it Item) sign {
	text, hasCount := s.data[at+it.Start:at+it.End], it.Start > 0
	padsWithText := it.Size > it.End+1 && s.data[at+it.Size-1] > ' ' // which may be the start of the next string
	switch {
	case it.IsBad:
		return clearSign
	case s.shape.Columns > 0:
		return noSign
	case sniff.CountOddControls(text) > 0 || padsWithText:
		return clearSign
	case hasCount && bytes.ContainsAny(text, "\a\b\n\f\r\x1B"):
		return clearSign
	case hasCount && (len(text) >= ' ' || bytes.IndexByte(text, '\t') >= 0): // it can swallow a count that looks like text
		return faintSign
	}
	return noSign
}

// signOfColumns takes the items of the plain path, of which none is bad. Junk puts control characters into their texts.
// A lost or added byte makes all that follow it odd, or unlike those before.
func (s *search) signOfColumns(items []Item) sign {
	const few = 3
	var controls, fitBeside int
	for i, it := range items {
		controls += it.Controls
		if st := s.path[i]; it.Oddities > 0 && st.start > 0 && st.end < len(s.data) {
			isLessOdd := func(by int) bool {
				other := s.cutAt(st.start+by, s.shift+int64(by))
				return !other.IsBad && other.Controls+other.Oddities < it.Controls+it.Oddities
			}
			if isLessOdd(-1) || isLessOdd(1) {
				fitBeside++
			}
		}
	}
	isClean := cleanItems*s.lesson.dirty <= s.lesson.filled
	if (controls >= leastControls && isClean) || fitBeside >= leastItems {
		return clearSign
	}
	if s.isWhole || s.lesson.filled < leastItems || len(items) < few {
		return noSign
	}
	isUsual := func(st step) bool { return s.fitsColumns(s.data[st.start:st.end]) }
	if slices.ContainsFunc(s.path[len(items)-few:len(items)], isUsual) {
		return noSign
	}
	return clearSign
}

// isUsual takes the item at the start of data. A string is so unless its length or a control character in it is new.
func (f *Finder) isUsual(data []byte, it Item) bool {
	if it.IsBad {
		return false
	}
	if f.shape.Columns > 0 {
		return f.fitsColumns(data[:it.Size]) && (it.Controls == 0 || f.lesson.dirty > 0)
	}
	text := data[it.Start:it.End]
	isNew := func(b byte) bool { return transcode.IsControl(b) && !f.lesson.hasByte[b] }
	return f.isUsualLength(len(text)) && (transcode.IndexControl(text) < 0 || !slices.ContainsFunc(text, isNew))
}

// fitsColumns reports whether an item costs no more by its columns than it would with none.
func (f *Finder) fitsColumns(item []byte) bool {
	if f.prices == nil {
		f.prices = f.lesson.prices()
	}
	item = item[:min(len(item), f.shape.Columns)]
	loose, before := 0.0, textscore.Edge
	for _, b := range item {
		loose, before = loose+f.prices.text.KindCost(before, b), textscore.KindOf(b)
	}
	return f.prices.ofColumns(item, 0, textscore.Edge) <= loose+leastLead+lostColumn*float64(len(item))/2
}

// isUsualLength reports whether a sound string has had that length, or about that if it is long.
func (f *Finder) isUsualLength(n int) bool { return f.lesson.lengths[lengthClass(n)] > 0 }

// A Glance tells from many items at once whether any needs a closer look.
type Glance struct {
	IsNew             [256]uint8 // 1 for each control character that no sound string has had
	IsEveryControlNew bool
	// IsNewLength is 1 for each length that none has had. The last stands for all longer ones.
	IsNewLength [shortLengths + 1]uint8
	set         *byteset.Set
}

// Glance returns nil while every item needs a closer look.
func (f *Finder) Glance() *Glance {
	if !f.isTrained() {
		return nil
	}
	if f.glance == nil {
		f.glance = &Glance{IsEveryControlNew: true}
		for b, isSeen := range f.lesson.hasByte {
			switch isControl := transcode.IsControl(byte(b)); {
			case isControl && isSeen:
				f.glance.IsEveryControlNew = false
			case isControl:
				f.glance.IsNew[b] = 1
			}
		}
		for n := range f.glance.IsNewLength {
			if n == shortLengths || !f.isUsualLength(n) {
				f.glance.IsNewLength[n] = 1
			}
		}
		f.glance.set = byteset.New(func(b byte) bool { return f.glance.IsNew[b] == 1 })
	}
	return f.glance
}

// CountNew returns how many bytes of data are such control characters.
func (g *Glance) CountNew(data []byte) int { return g.set.Count(data) }

// AreUsual reports whether the items in data, which starts with one at offset, need no search.
func (f *Finder) AreUsual(data []byte, offset int64) bool {
	for at := 0; at < len(data); {
		it := f.cut(data[at:], offset+int64(at))
		if !f.isUsual(data[at:], it) {
			return false
		}
		at += it.Size
	}
	return true
}
