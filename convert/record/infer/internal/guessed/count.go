package guessed

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/forthstr/forthstr/convert/record"
)

// This file finds the number of the records, where the file stores it.

// A StoredCount is such a number.
type StoredCount struct {
	At     int
	Order  binary.ByteOrder // nil for a byte
	Extra  int              // by how much it is higher than the number of records
	Header int              // where the bytes start that hold it
}

const (
	// maxCountAt is how far into a header its count may stand.
	maxCountAt = 8
	// minCounted keeps a 1, which stands anywhere, from passing for a count.
	minCounted = 2
)

var bothOrders = []binary.ByteOrder{binary.LittleEndian, binary.BigEndian}

// findCount looks at record 0, and at what stands between the table and the offset least.
func (t *table) findCount(least int, order binary.ByteOrder) {
	used := t.usedSlots()
	if t.stored != nil || len(used) == 0 || !t.isWhole() {
		return
	}
	before, records := *t, slices.Index(t.slots, used[len(used)-1])+1
	if t.isHeader(t.row(t.offset)) && t.takeCount(span{t.offset, t.offset + t.Size}, records-1, order) {
		t.setSlots(t.slots[1:], func(at int) bool { return !IsBlank(t.row(at)) })
	}
	for _, start := range []int{t.offset - t.Size, (t.offset - 1) / forthBlock * forthBlock, least} {
		if t.stored == nil && start >= least && start < t.offset && t.offset-start <= max(forthBlock, t.Size) {
			t.takeCount(span{start, t.offset}, records, order)
		}
	}
	if t.stored != nil {
		t.trimToCount()
	}
	if len(t.rows) == 0 { // it counts none that is used
		*t = before
	}
}

// isHeader reports whether a row has something at its start, and next to nothing after that.
func (t *table) isHeader(row []byte) bool {
	kept := len(bytes.TrimRight(row, "\x00 "))
	return kept > 0 && kept <= min(maxCountAt, len(row)/2+1) && !slices.ContainsFunc(t.fields, func(f record.Field) bool {
		start, end := charsOf(&f, row)
		return isTextField(f) && textRun(bytes.TrimSpace(row[start:end])) > 1
	})
}

// takeCount reports whether the header holds the given number of records.
func (t *table) takeCount(header span, records int, given binary.ByteOrder) bool {
	data := t.data[header.start:header.end]
	var lone *StoredCount
	for at := 0; at+2 <= min(len(data), maxCountAt) && records >= minCounted; at += 2 {
		for _, order := range bothOrders {
			c := &StoredCount{At: header.start + at, Order: order, Header: header.start}
			n := int(order.Uint16(data[at:]))
			standsAlone := len(data) >= maxCountAt && len(bytes.Trim(data[:at], "\x00")) == 0 && len(bytes.Trim(data[at+2:], "\x00 ")) == 0
			endsBefore := n < len(t.slots)-1 && IsBlank(t.row(t.slots[n+bit(header.start == t.offset)]))
			switch {
			case given != nil && order != given:
				continue
			case n == records || n == records+1:
				c.Extra, t.stored = n-records, c
				return true
			case standsAlone && n >= minCounted && n < records && (2*n >= records || endsBefore): // old records follow it
				lone = c
			}
		}
	}
	if extra := int(data[0]) - records; (extra == 0 || extra == 1) && records > 2*minCounted && records < ' ' {
		lone = &StoredCount{At: header.start, Extra: extra, Header: header.start}
	}
	t.stored = lone
	return lone != nil
}

// trimToCount leaves out the slots past the count.
func (t *table) trimToCount() {
	n := int(t.data[t.stored.At])
	if t.stored.Order != nil {
		n = int(t.stored.Order.Uint16(t.data[t.stored.At:]))
		t.order = t.stored.Order
	}
	if n -= t.stored.Extra; n < len(t.slots) && n > 0 {
		t.setSlots(t.slots[:n], func(at int) bool { return !IsBlank(t.row(at)) })
	}
}

// start returns where the table starts with its header.
func (t *table) start() int {
	if t.stored != nil {
		return t.stored.Header
	}
	return t.offset
}

// countedAt finds a table with no text by its record 0, which holds only the count.
func (s *search) countedAt(at int, room span) (best *table) {
	const firstRows = 24
	leastRegularity := 0.1
	head := s.data[at:min(at+maxCountedRecord+1, room.end)]
	if !s.isBlocks() || at%forthBlock != 0 || len(head) <= cell || IsBlank(head[:cell]) {
		return nil
	}
	blank := len(head) - len(bytes.TrimLeft(head[cell:], "\x00 "))
	for size := max(blank-maxCountAt, 3*cell); size <= min(blank, maxCountedRecord); size++ {
		rows := file{data: s.data[:min(at+firstRows*size, at+forthBlock, room.end)]}
		t := rows.newTable(sized(size), at+size)
		if t == nil || t.regularity() <= 0 {
			continue
		}
		if t = t.grow(s.file, 0, room); t == nil || len(t.rows) < manyRows {
			continue
		}
		t.findCount(room.start, s.opts.Order)
		if t.stored != nil && IsBlank(s.data[t.end:min(t.end+size, room.end)]) && t.regularity() >= leastRegularity {
			best, leastRegularity = t, t.regularity()
		}
	}
	if best != nil {
		if best.fields = []record.Field{{Type: record.Bytes, Size: best.Size}}; countWords(bytes.Join(best.rows, nil)) >= len(best.rows)/2 {
			best.findTexts()
			best.dropBrokenTexts()
		}
		best.doubt(best.textBytes() > 0 && (best.shareOfWordsInFields() < nearlyAll || best.cutsWords()), grave, "but some words lie outside their fields")
	}
	return best
}
