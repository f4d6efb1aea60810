package store

import (
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/table/dbase"
	"github.com/forthstr/forthstr/convert/record"
)

// This file writes the texts that a record refers to.

// A textRun is a text at an address, with the texts that follow it directly. They are written together.
type textRun struct {
	*field         // the first
	index     int  // of that
	old       Span // empty if the record has none
	data      []byte
	isChanged bool
	hasText   bool
}

func (e *editor) runFrom(d *draft, first int) textRun {
	r := textRun{field: &e.fields[first], index: first, old: d.Cells[first].Text}
	for i := first; i != none; i = e.fields[i].follower {
		f, cell := &e.fields[i], d.Cells[i]
		if len(cell.Slot) == 0 {
			cell.Slot, _ = f.Encode(nil, nil) // every type has a null string
		}
		value, _ := f.Append(nil, cell.Slot)
		r.data, r.old.End = append(r.data, cell.Slot...), max(r.old.End, cell.Text.End)
		r.isChanged, r.hasText = r.isChanged || d.isChanged[i], r.hasText || len(value) > 0
	}
	return r
}

func (e *editor) placeTexts(d *draft) *format.Error {
	for i := range e.fields {
		if f := &e.fields[i]; !f.IsReference() || f.after != none {
			continue
		}
		r := e.runFrom(d, i)
		if !r.isChanged {
			continue
		}
		if err := e.placeRun(d, r); err != nil {
			return err.Within("column " + r.Name)
		}
	}
	return nil
}

func (e *editor) placeRun(d *draft, r textRun) *format.Error {
	needsNoBytes := r.Type == record.Memo || (r.length != none && r.follower == none)
	if r.old.size() == 0 && !r.hasText && needsNoBytes {
		return nil
	}
	if _, isThere := e.old[r.file]; !isThere {
		return fault.New(fault.Reserved, fileName(r.file)+" that would hold the text is missing").Try("put it beside the original, or leave the cell empty")
	}
	if r.length != none {
		if err := e.setWhole(d, r.length, int64(len(d.Cells[r.index].Slot))); err != nil {
			return err
		}
	}
	if r.Type == record.Memo {
		r.data = e.framed(r)
	}
	size, start, room := int64(len(r.data)), r.old.Start, e.endOfOwn(r.field, r.old)-r.old.Start
	if r.old.size() == 0 {
		var err *format.Error
		if start, err = e.newAddress(d, r); err != nil {
			return err
		}
	}
	if size > room {
		room += e.roomForText(r.field, start+room, size-room)
	}
	if size > room {
		return noRoom("the text", size, room)
	}
	e.now.fill(Span{r.file, start + size, r.old.End}, 0)
	e.now.write(r.file, start, r.data)
	e.claimText(r.field, Span{r.file, start, start + size})
	if r.Type != record.Memo {
		return nil
	}
	memos := e.memos(r.field)
	if end := int64(len(e.now[r.file])); end > int64(len(e.old[r.file])) {
		e.now.fill(Span{r.file, end, memos.RoundUp(end)}, 0)
	}
	memos.NoteEnd(e.now[r.file], start+size)
	return nil
}

func (e *editor) framed(memo textRun) []byte {
	var old []byte
	if memo.old.size() > 0 {
		old = e.old[memo.file][memo.old.Start:memo.old.End]
	}
	return e.memos(memo.field).Frame(old, memo.data)
}

// newAddress points d to the place after the last text of the file, and returns that.
func (e *editor) newAddress(d *draft, r textRun) (start int64, err *format.Error) {
	if r.Type == record.Memo {
		memos := e.memos(r.field)
		start = memos.NewAt(int64(len(e.now[r.file])))
		dbase.SetBlock(d.Cells[r.index].InRecord, start/memos.BlockSize)
		return start, nil
	}
	start = max(e.top[r.file], r.From)
	if r.file == "" && start == 0 {
		start = e.tableEnd()
	}
	steps := (start - r.From + r.unit() - 1) / r.unit()
	if err := e.setWhole(d, r.at, steps+r.Base); err != nil {
		return 0, err.Try("the addresses reach no free room; leave the cell empty")
	}
	return r.From + steps*r.unit(), nil
}
