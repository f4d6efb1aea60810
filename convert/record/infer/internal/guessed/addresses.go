package guessed

import "github.com/forthstr/forthstr/convert/record"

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
	if end-at < minAddresses*cell || !hasLanguage(s.data[end:min(end+forthBlock/2, room.end)]) || !s.mayBeIndex(span{at, end}) {
		return nil
	}
	var best *reference
	s.readings = 0
	var found *table
	for size := cell; size <= 4*cell && end < limit; size += cell {
		for _, start := range []int{at, at + cell, at + 2*cell} { // after a count
			t := &table{file: s.file, shape: sized(size), fields: []record.Field{{Type: record.Bytes, Size: size}}}
			r := s.asAddresses(t, span{start, end})
			if r != nil && (best == nil || 2*r.whole-len(r.texts) > 2*best.whole-len(best.texts)) {
				best, found = r, t
			}
		}
	}
	if found != nil && (best.share() < 0.85 || best.whole <= minAddresses) {
		return nil
	}
	if found != nil {
		found.doubts, found.reason = 0, found.describe()
		found.doubt(best.whole < len(best.texts)-1 || s.readings > maxReadings, slight, "but not all of them are addresses")
	}
	return found
}

// mayBeIndex reports whether some column of cells in index mostly rises, as the addresses of texts do that
// were stored one after another.
func (s *search) mayBeIndex(index span) bool {
	const enough = 64
	for _, order := range bothOrders {
		for size := cell; size <= 4*cell; size += cell {
			for start := index.start; start < index.start+size; start += cell {
				rises, all := 0, 0
				for at := start + size; at+cell <= index.end && all < enough && !IsBlank(s.data[at:min(at+2*size, index.end)]); at += size {
					step := int(order.Uint16(s.data[at:])) - int(order.Uint16(s.data[at-size:]))
					rises, all = rises+bit(step > 1 && step <= maxText), all+1
				}
				if rises >= minAddresses-1 && 4*rises >= 3*all {
					return true
				}
			}
		}
	}
	return false
}

// asAddresses gives t the slots from the start of room up to the first text, which starts shortly before its end.
func (s *search) asAddresses(t *table, room span) *reference {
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
	if !fill(min(max(room.end-shortTexts, room.start+minAddresses*t.Size), room.end)) {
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
