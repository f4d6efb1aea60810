package store

import (
	"bytes"
	"fmt"
	"io"
	"math"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// A Row is one slot of a table.
type Row struct {
	Number, Offset int64
	Data           []byte // the record
	IsUnused       bool
	Cells          []Cell          // for each field, unless it is unused
	Problems       []*format.Error // with no position yet
}

// A Cell is one field of one record.
type Cell struct {
	Start    int    // where in the record
	InRecord []byte // the bytes that it has there, if any
	Slot     []byte // those with its value; empty if there are none
	// If it refers to a text, Slot starts at SlotAt, and lies with all that frames it in Text.
	SlotAt int64
	Text   Span
}

// A Span is some bytes of a file.
type Span struct {
	File       string // its extension, as for [Files]
	Start, End int64
}

func (s Span) size() int64 { return s.End - s.Start }

// A Walker reads the slots of a table in order.
type Walker struct {
	*Table
	// Warnings are about the table as a whole. The caller may take them away.
	Warnings []*format.Error

	bounds  format.Bounds
	records window
	next    int64 // the offset after the last record
	count   int64 // of slots so far
	dataEnd int64 // after which the table has only filler; 0 until that is needed
	row     Row
	// Damage has moved the next record by shift, and the texts behind the table by textShift.
	shift, textShift int64
	texts
}

// Walk returns a walker of the table that lies within b.
func (t *Table) Walk(files Files, b format.Bounds) *Walker {
	const ahead = 64 << 10
	w := &Walker{Table: t, bounds: t.endBeforeTexts(b), records: window{file: files(""), ahead: ahead}, next: b.Start}
	w.texts = texts{files: files, sources: make(map[string]*source), size: files("").Size()}
	w.row.Cells = make([]Cell, len(t.fields))
	return w
}

// Bounds returns where the table lies.
func (w *Walker) Bounds() format.Bounds { return w.bounds }

// Offset returns the offset of the next slot.
func (w *Walker) Offset() int64 { return w.next + int64(w.GapAt(w.next-w.shift, w.layout.Size())) }

// Skip continues at end, after a damaged range that replaces some slots and is shift bytes longer than they are.
func (w *Walker) Skip(end, slots, shift int64) {
	w.next, w.count, w.shift = end, w.count+slots, w.shift+shift
	if w.bounds.Count != format.All {
		w.count = min(w.count, w.bounds.Count)
	}
	if !w.bounds.IsOpen {
		w.bounds.End = min(w.bounds.End+shift, w.records.file.Size())
	}
}

// ShiftTexts says that the texts after the table are shift bytes away from their addresses.
func (w *Walker) ShiftTexts(shift int64) { w.textShift = shift }

// Measure returns the record at the start of data, which is valid until the next call. Its Data is nil if it does
// not end there, or states a length that it cannot have.
func (w *Walker) Measure(data []byte) *Row {
	r := &w.row
	r.Data, r.Problems = nil, r.Problems[:0]
	size, isWhole := w.measure(data)
	if w.recordLength != none && len(data) >= w.layout.Size() {
		f := &w.fields[w.recordLength]
		stated := f.Whole(data[f.Offset:][:f.Size])
		size, isWhole = int(stated), stated >= int64(w.layout.Size()) && stated <= int64(len(data))
	}
	if isWhole {
		r.Data = data[:size]
		w.cut(r)
	}
	return r
}

// Next returns the next slot, which is valid until the next call, or [io.EOF].
func (w *Walker) Next() (*Row, error) {
	if w.count == w.bounds.Count {
		return nil, io.EOF
	}
	r := &w.row
	r.Number, r.Offset = w.First+w.count, w.Offset()
	r.Problems, r.IsUnused = r.Problems[:0], false
	read := w.readFixed
	if w.varies {
		read = w.readVarying
	}
	err := read(r)
	if err == nil && !r.IsUnused {
		err = w.follow(r)
	}
	if err == io.EOF && w.bounds.Count != format.All {
		err = w.tooFew(r.Offset)
	}
	if bad, ok := err.(*format.Error); ok {
		bad.Offset, bad.Number, bad.Unit = r.Offset, r.Number, format.OfRecords.String()
	}
	if err != nil {
		return nil, err
	}
	w.next, w.count = r.Offset+int64(len(r.Data)), w.count+1
	return r, nil
}

func (w *Walker) tooFew(offset int64) *format.Error {
	message := fmt.Sprintf("the count is %d, but the table ends after %s", w.bounds.Count, fault.Count(w.count, "record"))
	return fault.New(fault.Truncated, message).Try("check the count, its type and the byte order").At(offset, 0)
}

func (w *Walker) readFixed(r *Row) (err error) {
	size := int64(w.layout.Size())
	if r.Data, err = w.records.peek(r.Offset, min(size, w.bounds.End-r.Offset)); err != nil {
		return err
	}
	isCut := int64(len(r.Data)) < size
	mayBeData := w.bounds.IsOpen && w.bounds.Count == format.All // else the room is no multiple of the size
	switch {
	case isCut && mayBeData && !isAllFiller(r.Data):
		return fault.New(fault.Truncated, fmt.Sprintf("a record takes %d bytes but only %s", size, fault.Remain(len(r.Data)))).Try("check the layout, offset and block")
	case isCut:
		return io.EOF
	}
	r.IsUnused = w.IsUnused(w.layout, r.Data)
	w.cut(r)
	return nil
}

// cut finds the fields in r.Data. One that varies is empty if the record has ended.
func (w *Walker) cut(r *Row) {
	at := 0
	for i := range w.fields {
		f := &w.fields[i]
		size, rest := f.SizeInRecord(), r.Data[at:]
		isWhole := size <= len(rest)
		if f.Varies() {
			size, isWhole = f.Measure(rest)
		}
		if !isWhole {
			if !f.Varies() || !isAllFiller(rest) {
				message := fmt.Sprintf("field %s runs past the end of the record, which has %s", f.Name, fault.Count(len(r.Data), "byte"))
				r.Problems = append(r.Problems, fault.New(fault.Truncated, message).Try("check the layout"))
			}
			size = 0
		}
		r.Cells[i] = Cell{Start: at, InRecord: rest[:size]}
		if !f.IsReference() {
			r.Cells[i].Slot = rest[:size]
		}
		if f.HasBits() && !f.IsReference() && isWhole {
			r.Cells[i].Slot = f.ApplyBits(r.Data, rest[:size])
		}
		at += size
	}
}

// readVarying ends the table at filler, unless a count says where it ends.
func (w *Walker) readVarying(r *Row) (err error) {
	if w.dataEnd == 0 {
		if w.dataEnd, err = w.records.endOfData(w.bounds.Start, w.bounds.End); err != nil {
			return err
		}
	}
	isCounted := w.bounds.Count != format.All
	if r.Offset >= w.bounds.End || (r.Offset >= w.dataEnd && !isCounted) {
		return io.EOF
	}
	if w.recordLength == none {
		err = w.readMeasured(r)
	} else {
		err = w.readStated(r)
	}
	if err == nil {
		w.cut(r)
	}
	return err
}

// room returns the most bytes that a record at offset can have.
func (w *Walker) room(offset int64) int64 { return min(w.bounds.End-offset, fault.MaxString) }

// measure returns the bytes that the fields take at the start of data, and whether it has them all.
func (w *Walker) measure(data []byte) (size int, isWhole bool) {
	for i := range w.fields {
		f := &w.fields[i]
		n, isWhole := f.SizeInRecord(), size+f.SizeInRecord() <= len(data)
		if f.Varies() {
			n, isWhole = f.Measure(data[size:])
		}
		if !isWhole {
			return size, false
		}
		size += n
	}
	return size, true
}

// readMeasured reads a record that ends with its last field.
func (w *Walker) readMeasured(r *Row) error {
	size := 0
	hasAllFields := func(data []byte) (ok bool) {
		size, ok = w.measure(data)
		return ok
	}
	data, isWhole, err := w.records.peekEnough(r.Offset, w.room(r.Offset), hasAllFields)
	if err == nil && !isWhole {
		return fault.New(fault.Truncated, "the record has not ended after the "+fault.Count(len(data), "byte")+" that it can take").Try("check the layout, and the length or count of the table")
	}
	r.Data = data[:min(size, len(data))]
	return err
}

// statesLength reports whether the bytes of filler at offset are a record all the same, such as number 10 of length 32.
func (w *Walker) statesLength(head []byte, offset int64) bool {
	if len(head) < w.layout.Size() || sniff.AllOf(head, head[0]) {
		return false
	}
	f := &w.fields[w.recordLength]
	length := f.Whole(head[f.Offset:][:f.Size])
	return length >= int64(len(head)) && length <= min(w.room(offset), math.MaxUint8)
}

// readStated reads a record that holds its length.
func (w *Walker) readStated(r *Row) error {
	least := int64(w.layout.Size())
	head, err := w.records.peek(r.Offset, min(least, w.room(r.Offset)))
	if err != nil {
		return err
	}
	if isAllFiller(head) && !w.statesLength(head, r.Offset) && w.bounds.Count == format.All {
		message := "the records end at this filler, and the " + fault.Count(w.dataEnd-r.Offset, "byte") + " from here to the end of the data are not read"
		w.Warnings = append(w.Warnings, fault.Warn(fault.Unread, message).At(r.Offset, 0))
		return io.EOF
	}
	if int64(len(head)) < least {
		return fault.New(fault.Truncated, fmt.Sprintf("a record takes at least %d bytes but only %s", least, fault.Remain(len(head))))
	}
	f := &w.fields[w.recordLength]
	length := f.Whole(head[f.Offset:][:f.Size])
	if length < least || length > w.room(r.Offset) {
		_, line := w.layout.Find(f.Name)
		message := fmt.Sprintf("field %s (line %d of the layout) gives the record a length of %d, but one here takes from %d to %d bytes", f.Name, line, length, least, w.room(r.Offset))
		return fault.New(fault.OutOfRange, message).Try("check the layout, the offset and the byte order")
	}
	r.Data, err = w.records.peek(r.Offset, length)
	return err
}

// RecordsPastCount returns the offsets of the slots behind a stored count that hold what looks like a record. It is
// called after the last slot has been read. Either the count is damaged, or the program has lowered it.
func (w *Walker) RecordsPastCount() (offsets []int64) {
	const mostSlots = 1 << 16
	mayHoldTexts := !w.bounds.IsClaimed && w.layout.HasReferences()
	if w.varies || mayHoldTexts {
		return nil
	}
	rest := *w
	rest.row.Cells = make([]Cell, len(w.fields))
	rest.records = window{file: w.records.file, ahead: w.records.ahead}
	for r := &rest.row; rest.count < w.count+mostSlots; rest.count++ {
		if r.Offset = rest.Offset(); rest.readFixed(r) != nil {
			break
		}
		if rest.next = r.Offset + int64(len(r.Data)); !r.IsUnused && !isAllFiller(r.Data) && w.holdsValues(r) {
			offsets = append(offsets, r.Offset)
		}
	}
	return offsets
}

// holdsValues reports whether each field of r can be read, and no text has a control character.
func (t *Table) holdsValues(r *Row) bool {
	for i, cell := range r.Cells {
		value, err := t.fields[i].Append(nil, cell.Slot)
		isBroken := err != nil && fault.From(err).Code != fault.Charset
		if isBroken || (t.fields[i].Type.IsText() && transcode.IndexControl(bytes.TrimRight(value, "\x00")) >= 0) {
			return false
		}
	}
	return true
}

// isDeleted reports whether r has the mark of a deleted record.
func (t *Table) isDeleted(r *Row) bool {
	if t.mark == none {
		return false
	}
	value, _ := t.fields[t.mark].Append(nil, r.Cells[t.mark].Slot) // what cannot be read is no mark
	return string(value) == t.fields[t.mark].Deleted
}
