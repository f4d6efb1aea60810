package store

import (
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
)

// This file assigns each row to a slot.

// maxSkipped is how many slots the number of a new row may skip. A larger gap is taken for a typo.
const maxSkipped = 1 << 16

// assignSlots assigns rows by their record numbers or, if none has one, by their values.
func (e *editor) assignSlots(rows []inputRow) error {
	if !hasNumbers(rows) {
		var err error
		if rows, err = e.numberByValues(rows); err != nil {
			return err
		}
	}
	var waiting []*inputRow
	for i := range rows {
		switch row := &rows[i]; {
		case row.values == nil:
			continue
		case row.number == noNumber:
			waiting = append(waiting, row)
		default:
			if err := e.assignNumbered(row, len(rows)); err != nil {
				return err
			}
		}
	}
	if err := e.assignNew(waiting); err != nil {
		return err
	}
	for i := e.oldCount; e.varies && i < len(e.slots); i++ {
		if e.slots[i].row == nil {
			return e.lastRow().refuse(fault.New(fault.OutOfRange, fmt.Sprintf("no row is record %d, and the records vary in length, so none can be left out", e.First+int64(i))).Try(hintNew))
		}
	}
	return nil
}

const hintNew = "leave the number of a new row empty"

// lastRow returns the row of the last slot, which must be a new slot.
func (e *editor) lastRow() *inputRow { return e.slots[len(e.slots)-1].row }

func (e *editor) assignNumbered(row *inputRow, rows int) error {
	index := row.number - e.First
	if index < 0 || index > int64(e.oldCount+rows+maxSkipped) {
		message := fmt.Sprintf("there is no record %d; the table has %s, from number %d", row.number, fault.Count(e.oldCount, "slot"), e.First)
		return row.refuse(fault.New(fault.OutOfRange, message).Try(hintNew))
	}
	for int64(len(e.slots)) <= index {
		e.slots = append(e.slots, slot{})
	}
	s := &e.slots[index]
	if s.row != nil {
		return row.refuse(fault.New(fault.Syntax, fmt.Sprintf("record %d is also in line %d", row.number, s.row.at.Line)).Try(hintNew))
	}
	s.row, s.isNew = row, !s.wasUsed
	return nil
}

// assignNew puts each row into the first unused slot, or else a new one. The slot of a removed record is the last
// resort, since other records may still refer to it.
func (e *editor) assignNew(rows []*inputRow) error {
	end := e.end
	for i := 0; len(rows) > 0; i++ {
		if i >= e.oldCount {
			end += int64(e.GapAt(end, e.layout.Size()) + e.layout.Size())
		}
		if i == len(e.slots) {
			if !e.hasRoomFor(i+1, end) {
				break
			}
			e.slots = append(e.slots, slot{})
		}
		if s := &e.slots[i]; s.row == nil && !s.wasUsed {
			s.row, s.isNew, rows = rows[0], true, rows[1:]
		}
	}
	for i := 0; len(rows) > 0 && i < e.oldCount && !e.marksDeleted(); i++ {
		isInChain := e.varies && i+1 < e.oldCount && e.slots[i+1].row != nil
		if e.slots[i].row != nil || isInChain {
			continue
		}
		number := e.First + int64(i)
		cause := fmt.Sprintf("the row in line %d has room only in the slot of the removed record %d, and whatever links to that would find it", rows[0].at.Line, number)
		if err := e.Lose(cause, fmt.Sprintf("put it in the place of that row, with the number %d if the rows have numbers", number)); err != nil {
			return err
		}
		e.slots[i].row, e.slots[i].isNew, rows = rows[0], true, rows[1:]
	}
	for _, row := range rows { // writing these will report that no room is left
		e.slots = append(e.slots, slot{row: row, isNew: true})
	}
	return nil
}

// hasRoomFor reports whether the table can have so many slots, the last of which ends at end. A record
// that varies in length can only follow the last.
func (e *editor) hasRoomFor(slots int, end int64) bool {
	if e.varies {
		return e.oldCount == 0 || e.slots[e.oldCount-1].row != nil || e.marksDeleted()
	}
	size := int64(e.layout.Size())
	return e.mayHaveSlots(slots) && e.roomForRecords(end-size, size) == size
}

// addSlot makes an unused slot after the last, for a table whose records have one size.
func (e *editor) addSlot(i int) error {
	size := int64(e.layout.Size())
	start := e.end + int64(e.GapAt(e.end, int(size)))
	if !e.mayHaveSlots(i+1) || e.roomForRecords(start, size) < size {
		row := e.slots[i].row
		if row == nil {
			row = e.lastRow()
		}
		message := fmt.Sprintf("no room is left for record %d: the table ends after %s", e.First+int64(i), fault.Count(i, "slot"))
		return row.refuse(fault.New(fault.TooLong, message).Try("remove a row, or if the table has more room, say so in its layout"))
	}
	if _, holdsRecord := slices.BinarySearch(e.pastCount, start); holdsRecord {
		cause := fmt.Sprintf("slot %d lies past the stored count of %d, but holds a record, which the new row would overwrite", e.First+int64(i), e.oldCount)
		if err := e.Lose(cause, hintPastCount); err != nil {
			return err
		}
	}
	e.now.fill(Span{"", int64(len(e.now[""])), start}, e.Fill)
	e.slots[i].offset, e.end = start, start+size
	e.now.fill(Span{"", start, e.end}, e.Unused)
	return nil
}

// mayHaveSlots reports whether the option count allows so many.
func (e *editor) mayHaveSlots(n int) bool {
	most := e.in.Extent().Count
	return e.dBase != nil || e.MayMove || most == format.All || int64(n) <= most
}
