package kept

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/sniff"
)

// This file edits a table that is packed into blocks. Forth finds a record there by its number,
// and what follows the table by its block, so every record keeps its slot and the file its size.

// A grid says where the records of such a table lie.
type grid struct{ size, block int }

// place returns the first offset from at on that a record can have.
func (g grid) place(at int) int {
	if at%g.block+g.size > g.block {
		return g.blockEnd(at)
	}
	return at
}

// blockEnd rounds up to a whole block.
func (g grid) blockEnd(at int) int { return (at + g.block - 1) / g.block * g.block }

// A seating gives each row of an edited table a slot.
type seating struct {
	*matching
	unused uint32 // the sum of an empty row
	rows   []int  // for each slot, the index of its row, or unmatched; new slots come last
	edits  Edits
}

func newSeating(m *matching, unused uint32) *seating {
	s := &seating{matching: m, unused: unused, rows: slices.Repeat([]int{unmatched}, len(m.before))}
	s.edits.Unit = "record"
	s.seatNewRows(s.seatOldRows())
	return s
}

func (s *seating) wasUsed(slot int) bool { return slot < len(s.before) && s.before[slot] != s.unused }

// stays reports whether row j is a record that the table had.
func (s *seating) stays(j int) bool {
	return s.now[j] != s.unused && s.from[j] != unmatched && s.wasUsed(s.from[j])
}

// A newcomer is a new row, and the slot that its place in the text names.
type newcomer struct{ row, wanted int }

func (s *seating) seatOldRows() (newcomers []newcomer) {
	lastRow, lastSlot := -1, -1
	for j, slot := range s.from {
		if s.stays(j) {
			s.edits.Reordered = s.edits.Reordered || slot < lastSlot
			s.rows[slot], lastRow, lastSlot = j, j, slot
			if s.changed(j) {
				s.edits.Changed++
			}
		} else if s.now[j] != s.unused {
			newcomers = append(newcomers, newcomer{j, lastSlot + j - lastRow})
		}
	}
	for slot, j := range s.rows {
		if j == unmatched && s.wasUsed(slot) {
			s.edits.Removed++
		}
	}
	s.edits.Added = len(newcomers)
	return newcomers
}

// seatNewRows gives out the slot of a removed record last, since other records may still link to it.
func (s *seating) seatNewRows(newcomers []newcomer) {
	var waiting []int
	for _, n := range newcomers {
		if n.wanted < len(s.rows) && s.rows[n.wanted] == unmatched {
			s.rows[n.wanted] = n.row
		} else {
			waiting = append(waiting, n.row)
		}
	}
	for _, wasUsed := range []bool{false, true} {
		for slot := 0; slot < len(s.rows) && len(waiting) > 0; slot++ {
			if s.rows[slot] == unmatched && s.wasUsed(slot) == wasUsed {
				s.rows[slot], waiting = waiting[0], waiting[1:]
			}
		}
	}
	s.rows = append(s.rows, waiting...)
}

// oldSlots returns the matching of the slots that the table had with themselves.
func (s *seating) oldSlots() *matching {
	m := newMatching(s.before, slices.Clone(s.before))
	anyUnused := slices.Index(s.before, s.unused) // it shows what byte this file leaves in a free slot
	for slot, j := range s.rows[:len(s.before)] {
		switch {
		case j != unmatched && s.stays(j):
			m.now[slot], m.from[slot] = s.now[j], slot
		case j != unmatched:
			m.now[slot] = s.now[j]
		case s.wasUsed(slot):
			m.now[slot], m.from[slot] = s.unused, anyUnused
		default:
			m.from[slot] = slot
		}
	}
	return m
}

// rebuildInSlots takes the matching of the rows as the text has them.
func (ed *edit) rebuildInSlots(m *matching) ([]byte, error) {
	g := grid{ed.layout.Size(), numberOption(ed.spec, "block")}
	empty := bytes.Repeat([]byte{byte(numberOption(ed.spec, "unused"))}, g.size)
	s := newSeating(m, crc32.ChecksumIEEE(empty))
	records := make([][]byte, len(s.rows))
	for slot, j := range s.rows {
		if records[slot] = empty; j != unmatched {
			records[slot] = ed.plain.bytes(j)[:g.size]
		}
	}
	old, added := records[:len(m.before)], records[len(m.before):]
	if err := ed.setRecords(g, old); err != nil {
		return nil, err
	}
	data := ed.assemble(ed.plain, s.oldSlots())
	if len(added) > 0 {
		var err error
		if data, added, err = ed.appendRecords(g, data, added, empty); err != nil {
			return nil, err
		}
		if err := ed.setRecords(g, slices.Concat(old, added)); err != nil {
			return nil, err
		}
	}
	ed.warnOfSeating(s, len(added) > 0)
	return data, ed.check(data)
}

// setRecords makes the plain form that of some records, one in each slot.
func (ed *edit) setRecords(g grid, records [][]byte) (err error) {
	data, fill := bytes.Clone(ed.plain.head), byte(numberOption(ed.spec, "fill"))
	for _, r := range records {
		data = padTo(append(data, r...), g.place(len(data)+g.size), fill)
	}
	ed.spec = withCount(ed.spec, int64(len(records)))
	ed.plain, err = divide(data, ed.spec)
	return err
}

func padTo(data []byte, size int, fill byte) []byte {
	return append(data, bytes.Repeat([]byte{fill}, max(size-len(data), 0))...)
}

// appendRecords writes records behind the last slot of a file: into the rest of its block, or into
// filler or new blocks at the end of the file. It returns them, with the empty ones that complete a new block.
func (ed *edit) appendRecords(g grid, data []byte, records [][]byte, empty []byte) ([]byte, [][]byte, error) {
	tail := or(ed.tail, nil)
	start := len(data) - len(tail)
	end := start
	for range records {
		end = g.place(end) + g.size
	}
	fitsInBlock := end <= min(g.blockEnd(start), len(data)) && sniff.IsFiller(data[start:end])
	if !fitsInBlock && !sniff.IsFiller(tail) {
		cause := fmt.Sprintf("the table has no free slot for %s, and to make room would move the %s behind it, which Forth finds by their block",
			fault.Count(len(records), "new record"), fault.Count(len(tail), "byte"))
		return nil, nil, fault.BadData(cause, "remove as many rows, or if the table has more room, migrate it with a higher count")
	}
	if end > len(data) {
		data = padTo(data[:start], g.blockEnd(end), byte(numberOption(ed.spec, "fill")))
		for ; numberOption(ed.spec, "count") < 0 && g.place(end) < len(data); end = g.place(end) + g.size {
			records = append(records, empty)
		}
	}
	at := start
	for _, r := range records {
		at = g.place(at)
		at += copy(data[at:], r)
	}
	return data, records, nil
}

func (ed *edit) warnOfSeating(s *seating, hasNewSlots bool) {
	if s.edits.Reordered {
		ed.warn("the rows are in another order, but each record stays in its slot, where Forth finds it by its number")
	}
	s.edits.Reordered = false
	ed.edits = &s.edits
	before := usageOf(len(s.before), s.wasUsed)
	now := usageOf(len(s.rows), func(slot int) bool { return s.rows[slot] != unmatched })
	countTells := hasNewSlots && numberOption(ed.spec, "count") >= 0
	if before != now && !countTells {
		ed.warn("the table had %s in use, up to slot %d, and now has %d, up to slot %d; if the file or its program stores such a number, change it there",
			fault.Count(before.records, "record"), before.lastSlot, now.records, now.lastSlot)
	}
}

// A usage holds the numbers that a program may keep of its table. Slots count from 1 here.
type usage struct{ records, lastSlot int }

func usageOf(slots int, isUsed func(slot int) bool) (u usage) {
	for slot := range slots {
		if isUsed(slot) {
			u.records, u.lastSlot = u.records+1, slot+1
		}
	}
	return u
}
