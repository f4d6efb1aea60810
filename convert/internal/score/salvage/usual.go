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

// A suspicion says how strongly the plain reading suggests damage.
type suspicion int

const (
	unsuspicious       suspicion = iota
	slightlySuspicious           // damage could hide in it
	suspicious
)

// takePlainPath sets the path to the plain reading, and returns how suspicious that is.
func (s *search) takePlainPath() suspicion {
	found := unsuspicious
	var items []Item
	for at := 0; at < s.dataEnd(); {
		it := s.cutAt(at, s.shift)
		isOpen := it.IsCut && !s.isWhole && at > 0 // the next search has all of it
		if !isOpen {
			items, found = append(items, it), max(found, s.suspicionOf(at, it))
		}
		s.path = append(s.path, step{at, at + it.Size, intact, s.shift})
		at += it.Size
	}
	// Some tables show such signs all through, and a search of wide records is slow.
	const budget = 4 << 20 // bytes, times their columns
	if found == unsuspicious && s.shape.Columns > 0 && (s.cleanBytes+len(s.data))*s.shape.Columns < budget+s.searched {
		return s.suspicionOfColumns(items)
	}
	return found
}

func (s *search) suspicionOf(at int, it Item) suspicion {
	text, hasCount := s.data[at+it.Start:at+it.End], it.Start > 0
	padsWithText := it.Size > it.End+1 && s.data[at+it.Size-1] > ' ' // which may be the start of the next string
	switch {
	case it.IsBad:
		return suspicious
	case s.shape.Columns > 0:
		return unsuspicious
	case sniff.CountOddControls(text) > 0 || padsWithText:
		return suspicious
	case hasCount && bytes.ContainsAny(text, "\a\b\n\f\r\x1B"):
		return suspicious
	case hasCount && (len(text) >= ' ' || bytes.IndexByte(text, '\t') >= 0): // it can swallow a count that looks like text
		return slightlySuspicious
	}
	return unsuspicious
}

// suspicionOfColumns takes the items of the plain path, of which none is bad. Junk puts control characters into their texts.
// A lost or added byte makes all that follow it odd, or unlike those before.
func (s *search) suspicionOfColumns(items []Item) suspicion {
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
	isClean := cleanItems*s.stats.dirty <= s.stats.filled
	if (controls >= minControls && isClean) || fitBeside >= minItems {
		return suspicious
	}
	if s.isWhole || s.stats.filled < minItems || len(items) < few {
		return unsuspicious
	}
	isUsual := func(st step) bool { return s.fitsColumns(s.data[st.start:st.end]) }
	if slices.ContainsFunc(s.path[len(items)-few:len(items)], isUsual) {
		return unsuspicious
	}
	return suspicious
}

// isUsual reports whether the item at the start of data is like the earlier ones: a string is, unless its length
// or a control character in it is new.
func (f *Finder) isUsual(data []byte, it Item) bool {
	if it.IsBad {
		return false
	}
	if f.shape.Columns > 0 {
		return f.fitsColumns(data[:it.Size]) && (it.Controls == 0 || f.stats.dirty > 0)
	}
	text := data[it.Start:it.End]
	isNew := func(b byte) bool { return transcode.IsControl(b) && !f.stats.hasByte[b] }
	return f.isUsualLength(len(text)) && (transcode.IndexControl(text) < 0 || !slices.ContainsFunc(text, isNew))
}

// fitsColumns reports whether an item costs no more by its columns than it would with none.
func (f *Finder) fitsColumns(item []byte) bool {
	if f.costs == nil {
		f.costs = f.stats.costs()
	}
	item = item[:min(len(item), f.shape.Columns)]
	loose, before := 0.0, textscore.Edge
	for _, b := range item {
		loose, before = loose+f.costs.text.KindCost(before, b), textscore.KindOf(b)
	}
	return f.costs.costOfColumns(item, 0, textscore.Edge) <= loose+minLead+lostColumn*float64(len(item))/2
}

// isUsualLength reports whether an intact string has had that length, or about that if it is long.
func (f *Finder) isUsualLength(n int) bool { return f.stats.lengths[lengthClass(n)] > 0 }

// A Filter checks many items at once for lengths and control characters that the finder has not seen.
type Filter struct {
	IsNew             [256]uint8 // 1 for each control character that no intact string has had
	IsEveryControlNew bool
	// IsNewLength is 1 for each length that none has had. The last stands for all longer ones.
	IsNewLength [shortLengths + 1]uint8
	set         *byteset.Set
}

// Filter returns nil until the finder has seen enough of the file.
func (f *Finder) Filter() *Filter {
	if !f.isTrained() {
		return nil
	}
	if f.filter == nil {
		f.filter = &Filter{IsEveryControlNew: true}
		for b, isSeen := range f.stats.hasByte {
			switch isControl := transcode.IsControl(byte(b)); {
			case isControl && isSeen:
				f.filter.IsEveryControlNew = false
			case isControl:
				f.filter.IsNew[b] = 1
			}
		}
		for n := range f.filter.IsNewLength {
			if n == shortLengths || !f.isUsualLength(n) {
				f.filter.IsNewLength[n] = 1
			}
		}
		f.filter.set = byteset.New(func(b byte) bool { return f.filter.IsNew[b] == 1 })
	}
	return f.filter
}

// CountNew returns how many bytes of data are control characters that the finder has not seen.
func (g *Filter) CountNew(data []byte) int { return g.set.Count(data) }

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
