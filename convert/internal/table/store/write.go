package store

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/table/dbase"
	"github.com/forthstr/forthstr/convert/record"
)

// This file writes one row into its slot.

// A draft is a record that is being built.
type draft struct {
	Row
	old       *Row     // nil for a new record
	values    [][]byte // of the row, for each field
	isChanged []bool
}

// write writes the row of slot i. old is the record that is there, or nil for a new row.
func (e *editor) write(i int, old *Row) error {
	s := &e.slots[i]
	d := e.newDraft(s.row, old, e.First+int64(i))
	err := e.setValues(d, s.row)
	if err == nil && slices.Contains(d.isChanged, true) {
		if err = e.placeTexts(d); err == nil {
			e.setBits(d)
			err = cmp.Or(e.checkDBase(d), e.placeRecord(i, d))
		}
		if old == nil {
			e.edits.Added++
		} else {
			e.edits.Changed++
		}
	}
	if err = cmp.Or(err, e.checkDerived(d)); err != nil {
		return s.row.refuse(err.Within(fmt.Sprintf("record %d", d.Number)))
	}
	s.newSum = e.sum(&d.Row)
	return nil
}

func (e *editor) newDraft(row *inputRow, old *Row, number int64) *draft {
	d := &draft{old: old, values: make([][]byte, len(e.fields)), isChanged: make([]bool, len(e.fields))}
	d.Number, d.Cells = number, make([]Cell, len(e.fields))
	rest := row.values
	for i := range e.fields {
		f, cell := &e.fields[i], &d.Cells[i]
		if f.Type != record.Skip {
			d.values[i], rest = Unpack(rest)
		}
		if old != nil {
			*cell = old.Cells[i]
			cell.InRecord = bytes.Clone(cell.InRecord)
			continue
		}
		if i == e.mark && len(bytes.TrimSpace(d.values[i])) == 0 {
			d.values[i] = e.liveMark
		}
		cell.InRecord = format.AppendRepeat(nil, e.Fill, f.SizeInRecord())
		if f.Type == record.Memo {
			dbase.SetBlock(cell.InRecord, 0)
		}
		if f.isDerived || f.Mask != 0 {
			clear(cell.InRecord)
		}
		if !f.IsReference() {
			cell.Slot = cell.InRecord
		}
	}
	return d
}

// setValues gives each cell whose value has changed its new slot.
func (e *editor) setValues(d *draft, row *inputRow) *format.Error {
	for i := range e.fields {
		f, cell := &e.fields[i], &d.Cells[i]
		if f.Type == record.Skip || f.isDerived {
			continue
		}
		was, _ := f.Append(nil, cell.Slot) // a broken text stays as it is, unless it is changed
		value := e.withOldLineEnds(d.values[i], was)
		if d.old != nil && bytes.Equal(value, was) {
			continue
		}
		if f.Type == record.Flag && string(value) == "1" && (!e.hasOne[i] || string(was) == "true") {
			value = []byte("true") // as SQLite writes that
		}
		oldSlot := cell.Slot
		if f.HasBits() && !f.IsReference() {
			oldSlot = cell.InRecord
		}
		slot, err := f.Encode(e.withoutText(f, oldSlot), value)
		is, _ := f.Append(nil, slot)
		if f.IsNull(value) {
			is = nil
		}
		if d.old != nil && !e.isEdit(cellChange{f, string(was), string(value), string(is), err != nil}, d.Number, row) {
			continue
		}
		if err != nil {
			return fault.From(err)
		}
		if cell.Slot, d.isChanged[i], d.values[i] = slot, true, value; !f.IsReference() {
			cell.InRecord = slot
		}
	}
	return nil
}

// setBits updates the bits that say which of the changed fields are null or short.
func (e *editor) setBits(d *draft) {
	if !e.hasBits {
		return
	}
	data := joined(d.Cells)
	for i := range e.fields {
		if f := &e.fields[i]; f.HasBits() && d.isChanged[i] {
			f.SetBits(data, d.values[i])
		}
	}
	for i := range e.fields {
		f, cell := &e.fields[i], &d.Cells[i]
		if cell.InRecord = data[f.Offset:][:f.SizeInRecord()]; !f.IsReference() {
			cell.Slot = f.ApplyBits(data, cell.InRecord)
		}
	}
}

// checkDBase refuses the values that a layout takes and dBase does not.
func (e *editor) checkDBase(d *draft) *format.Error {
	switch {
	case e.dBase == nil || e.varies:
		return nil
	case d.old == nil:
		return e.dBase.CheckEdit(nil, joined(d.Cells))
	}
	return e.dBase.CheckEdit(d.old.Data, joined(d.Cells))
}

// withoutText returns a copy of a slot in which the old characters do not show behind shorter ones.
func (e *editor) withoutText(f *field, slot []byte) []byte {
	slot = bytes.Clone(slot)
	start, _, gap := f.Span(slot)
	for at := start; at < gap && f.Type.IsText(); at++ {
		slot[at] = e.Fill
	}
	return slot
}

// checkDerived refuses an edit of an address or a length. It may be the old number, or the right one.
func (e *editor) checkDerived(d *draft) *format.Error {
	for i := range e.fields {
		f := &e.fields[i]
		if !f.isDerived || d.old == nil || len(bytes.TrimSpace(d.values[i])) == 0 {
			continue
		}
		slot, err := f.Encode(nil, d.values[i])
		if err != nil {
			return fault.From(err)
		}
		if !bytes.Equal(slot, d.old.Cells[i].InRecord) && !bytes.Equal(slot, d.Cells[i].InRecord) {
			message := fmt.Sprintf("column %s says where a text lies or how long it is, and so cannot become %s", f.Name, fault.Quote(d.values[i]))
			return fault.New(fault.Reserved, message).Try("leave it as it was, or empty; it follows the text")
		}
	}
	return nil
}

// setWhole stores an address or a length.
func (e *editor) setWhole(d *draft, field int, n int64) *format.Error {
	if f := &e.fields[field]; !f.SetWhole(d.Cells[field].InRecord, n) {
		return fault.New(fault.OutOfRange, fmt.Sprintf("field %s would have to hold %d, which is too much for %s", f.Name, n, f.Type)).Try("shorten the text")
	}
	return nil
}

func noRoom(what string, size, room int64) *format.Error {
	message := fmt.Sprintf("%s takes %s, and has room for %d; other data is never moved to make room", what, fault.Count(size, "byte"), room)
	return fault.New(fault.TooLong, message).Try("shorten it by " + fault.Count(size-room, "byte"))
}

func joined(cells []Cell) (data []byte) {
	for _, cell := range cells {
		data = append(data, cell.InRecord...)
	}
	return data
}

func (e *editor) placeRecord(i int, d *draft) *format.Error {
	s := &e.slots[i]
	if !e.varies {
		e.now.write("", s.offset, joined(d.Cells))
		return nil
	}
	var oldSize int64
	if d.old != nil {
		oldSize = int64(len(d.old.Data))
	} else if s.offset = e.end; !e.mayHaveSlots(i + 1) {
		return fault.New(fault.TooLong, fmt.Sprintf("no room is left: count=%d ends the table", i)).Try("remove a row")
	}
	size, isLast := e.completeFields(d, oldSize), s.offset+oldSize == e.end
	room := oldSize
	if isLast && size > room {
		room += e.roomForRecords(e.end, size-room)
	}
	switch {
	case size > room:
		return noRoom("the record", size, room)
	case size < oldSize && !isLast && e.recordLength == none:
		message := fmt.Sprintf("the record takes %s and must take %d, since the next follows at its end, and would move", fault.Count(size, "byte"), oldSize)
		return fault.New(fault.Truncated, message).Try("add " + fault.Count(oldSize-size, "blank") + " to a text")
	}
	if err := checkOverwrite(e.now[""], s.offset+oldSize, s.offset+size, e.LossGuard); err != nil {
		return fault.From(err)
	}
	stated := max(size, oldSize)
	if e.recordLength != none {
		if err := e.setWhole(d, e.recordLength, stated); err != nil {
			return err
		}
	} else {
		stated = size
	}
	e.now.fill(Span{"", s.offset + size, s.offset + e.usedBy(d.old)}, e.Fill)
	e.now.write("", s.offset, joined(d.Cells))
	if isLast {
		e.end = s.offset + stated
	}
	return nil
}

// usedBy returns the bytes that the fields of a record take. It may have others after them.
func (e *editor) usedBy(r *Row) int64 {
	if r == nil {
		return 0
	}
	return int64(len(joined(r.Cells)))
}

// completeFields adds null strings for the fields that the old record lacked, as far as they fit, and returns the
// size of d.
func (e *editor) completeFields(d *draft, oldSize int64) int64 {
	var wereAbsent []int // those after the last field that has bytes
	for i := range e.fields {
		f, cell := &e.fields[i], &d.Cells[i]
		if f.Varies() && len(cell.InRecord) == 0 {
			cell.InRecord, _ = f.Encode(nil, nil) // every type has a null string
			wereAbsent = append(wereAbsent, i)
		} else if len(cell.InRecord) > 0 {
			wereAbsent = nil
		}
	}
	for _, i := range slices.Backward(wereAbsent) {
		if e.usedBy(&d.Row) > oldSize {
			d.Cells[i].InRecord = nil
		}
	}
	return e.usedBy(&d.Row)
}
