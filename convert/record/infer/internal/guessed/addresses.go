package guessed

import (
	"slices"

	"github.com/forthstr/forthstr/convert/record"
)

// This file finds a table that holds nothing but addresses, and perhaps lengths, before their texts.

const (
	// longestIndex bounds such a table, and shortTexts the bytes of those before the first text with a word.
	longestIndex, shortTexts = 16 << 10, 16
)

func (s *search) addressesAt(at int, room span) *table {
	const word = 4
	end, limit := at, min(at+longestIndex, room.end-word)
	for end < limit && countWords(s.data[end:][:word]) == 0 {
		end++
	}
	if end-at < minAddresses*cell || !hasLanguage(s.data[end:min(end+forthBlock/2, room.end)]) {
		return nil
	}
	var best *reference
	s.readings = 0
	var found *table
	for size := cell; size <= 4*cell && end < limit; size += cell {
		for _, start := range []int{at, at + cell, at + 2*cell} { // after a count
			t := &table{file: s.file, Grid: sized(size), fields: []record.Field{{Type: record.Bytes, Size: size}}}
			r := s.asAddresses(t, span{start, end})
			if r != nil && (best == nil || 2*r.whole-len(r.texts) > 2*best.whole-len(best.texts)) {
				best, found = r, t
			}
		}
	}
	if found == nil || best.whole < max(len(best.texts)-1, minAddresses+1) {
		return nil
	}
	found.reason = found.describe()
	return found
}

// asAddresses gives t the slots from the start of room up to the first text, which starts shortly before its end.
func (s *search) asAddresses(t *table, room span) *reference {
	rises := func(n *number) bool {
		return n.Size == cell && slices.IsSorted(n.values) && countDistinct(n.values) >= minAddresses
	}
	fill := func(end int) bool {
		var slots []int
		for at := room.start; at+t.Size <= end; at += t.Size {
			slots = append(slots, at)
		}
		for len(slots) > 0 && IsBlank(t.row(slots[len(slots)-1])) {
			slots = slots[:len(slots)-1]
		}
		if len(slots) >= minAddresses {
			t.setSlots(slots, func(int) bool { return true })
		}
		return len(slots) >= minAddresses
	}
	if !fill(min(max(room.end-shortTexts, room.start+minAddresses*t.Size), room.end)) || !slices.ContainsFunc(t.numbers(t.slots[:min(len(t.slots), manyRows)], nil), rises) {
		return nil
	}
	var origins []int
	for origin := t.end; origin <= room.end; origin++ {
		origins = append(origins, origin)
	}
	r := s.bestReference(t, origins...)
	if r == nil || r.text.File != "" || !fill(min(r.firstStart(), room.end+shortTexts)) {
		return nil
	}
	r = s.bestReference(t)
	if r != nil && r.length == nil && r.texts[len(r.texts)-1].end == 0 && fill(t.end-t.Size) { // it says where the last text ends
		return s.bestReference(t)
	}
	return r
}
