package store

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file edits addr/len pairs in a file that holds other data too, such as a memory dump. Anything in
// such a file may point to anything, so nothing is moved.

// A Pair gives the place of one pair's two cells, and of its characters.
type Pair struct{ Cells, Chars Span }

// Pairs is a file with the pairs that it holds.
type Pairs struct {
	Data []byte
	All  []Pair
}

func (p Pairs) bytes(s Span) []byte { return p.Data[s.Start:s.End] }

// used reports for each byte whether it belongs to a pair or its characters.
func (p Pairs) used() []bool {
	r := newRoom(Image{"": p.Data}, nil)
	for _, pair := range p.All {
		r.take(pair.Cells)
		r.take(pair.Chars)
	}
	return r.isTaken[""]
}

// HoldsNothingElse reports whether only filler comes before and after the pairs and their strings.
func (p Pairs) HoldsNothingElse() bool {
	used, start := p.used(), 0
	if len(p.All) > 0 {
		start = int(p.All[0].Cells.Start)
	}
	end := start
	for end < len(used) && used[end] {
		end++
	}
	return sniff.AllOf(p.Data[:start], 0) && !slices.Contains(used[end:], true) && sniff.IsFiller(p.Data[end:])
}

// NothingMoves explains why an edit of such a file must fit where it is.
const NothingMoves = "the file holds more than its pairs and their strings, so nothing in it is moved"

// Edit returns a copy of the file with the strings of edited, and how many of them differ. A shorter string
// is padded with blanks. If every old string has a count byte or a NUL as well, that is kept right too.
func (p Pairs) Edit(edited Pairs, isLengthFirst bool, guard fault.LossGuard) (data []byte, changed int, err error) {
	if len(edited.All) != len(p.All) {
		cause := fmt.Sprintf("it had %s and now has %d; %s", fault.Count(len(p.All), "string"), len(edited.All), NothingMoves)
		return nil, 0, fault.BadData(cause, "do not add or remove lines")
	}
	used := p.used()
	hasCount := func(s Span) bool { return s.Start > 0 && int64(p.Data[s.Start-1]) == s.size() && !used[s.Start-1] }
	hasNUL := func(s Span) bool { return s.End < int64(len(used)) && p.Data[s.End] == 0 && !used[s.End] }
	all := func(has func(Span) bool) bool {
		return !slices.ContainsFunc(p.All, func(pair Pair) bool { return pair.Chars.size() > 0 && !has(pair.Chars) })
	}
	areCounted, areTerminated := all(hasCount), all(hasNUL)
	lengthCell := func(cells Span) Span {
		if isLengthFirst {
			return Span{"", cells.Start, cells.Start + cells.size()/2}
		}
		return Span{"", cells.Start + cells.size()/2, cells.End}
	}

	result := Pairs{Data: bytes.Clone(p.Data)}
	for i, old := range p.All {
		text, room := edited.bytes(edited.All[i].Chars), result.bytes(old.Chars)
		if bytes.Equal(text, p.bytes(old.Chars)) {
			continue
		}
		if len(text) > len(room) {
			cause := fmt.Sprintf("string %d takes %s and has room for %d; %s", i+1, fault.Count(len(text), "byte"), len(room), NothingMoves)
			return nil, 0, fault.BadData(cause, "shorten it")
		}
		rest := room[copy(room, text):]
		copy(rest, bytes.Repeat([]byte{' '}, len(rest)))
		if areTerminated && len(rest) > 0 {
			rest[0] = 0
		}
		if areCounted {
			result.Data[old.Chars.Start-1] = byte(len(text))
		} else if hasCount(old.Chars) && len(rest) > 0 {
			if err := guard.Lose("the byte before it may be its count, which would keep the old length", "pad the string with blanks"); err != nil {
				return nil, 0, fmt.Errorf("string %d: %w", i+1, err)
			}
		}
		copy(result.bytes(lengthCell(old.Cells)), edited.bytes(lengthCell(edited.All[i].Cells)))
		changed++
	}
	return result.Data, changed, nil
}
