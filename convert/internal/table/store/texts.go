package store

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/table/dbase"
	"github.com/forthstr/forthstr/convert/record"
)

// This file follows the references of a record.

// texts holds what a walker knows of the files with the texts.
type texts struct {
	files     Files
	sources   map[string]*source // nil for a missing file
	size      int64              // of all files so far
	bytesRead int64              // the bytes that references have made it look at
	copies    []byte             // the texts of the current record
}

type source struct {
	window
	memos dbase.Memos // if it is such a file
}

// source returns the file with the text of f, or nil if that is missing.
func (w *Walker) source(f *field) (*source, error) {
	const ahead = 4 << 10
	s, isKnown := w.sources[f.file]
	if isKnown {
		return s, nil
	}
	file := w.files(f.file)
	if file == nil {
		w.sources[f.file] = nil
		return nil, nil
	}
	var version [1]byte
	_, _ = w.records.file.ReadAt(version[:], 0) // reading the records meets any error too
	s = &source{window: window{file: file, ahead: ahead}}
	header, err := s.peek(0, dbase.MemoHeaderSize)
	s.memos, w.sources[f.file] = dbase.OpenMemos(header, f.file, version[:]), s
	if f.file != "" {
		w.size += file.Size()
	}
	return s, err
}

// follow gives the cells of r their texts.
func (w *Walker) follow(r *Row) error {
	w.copies = w.copies[:0]
	for i := range w.fields {
		f := &w.fields[i]
		if isNull := f.HasBits() && f.ApplyBits(r.Data, r.Cells[i].InRecord) == nil; isNull || !f.IsReference() {
			continue
		}
		s, err := w.source(f)
		if err == nil {
			err = w.followOne(r, f, &r.Cells[i], s)
		}
		if err != nil {
			return err
		}
		if w.bytesRead++; w.bytesRead > format.MaxNamed(w.size) {
			return fault.New(fault.Limit, fmt.Sprintf("the records name %d bytes in a file of %d, which is past the limit", w.bytesRead, w.size)).Try("check the layout")
		}
		if len(w.copies) > fault.MaxString {
			return fault.TooBig("record with its texts")
		}
	}
	return nil
}

func (w *Walker) followOne(r *Row, f *field, cell *Cell, s *source) error {
	start, address, hasText := w.locate(r, f, cell, s)
	if !hasText {
		return nil
	}
	if s == nil {
		message := fmt.Sprintf("field %s: the %s file that holds its text is missing", f.Name, f.file)
		r.Problems = append(r.Problems, fault.New(fault.Truncated, message).Try("put it beside this file, with the same name"))
		return nil
	}
	if f.file == "" && f.after == none && start >= w.bounds.Start {
		start += w.textShift
	}
	// A record that is not in use may hold any address. Only a memo is known to be meant.
	report := func(why string, isCut bool) {
		message := fmt.Sprintf("field %s: %s %s, which has %s", f.Name, address(), why, fault.Count(s.file.Size(), "byte"))
		problem := fault.Warn(fault.OutOfRange, message+"; the cell is empty").Try("a record that is not in use may hold any address")
		if (isCut || f.Type == record.Memo) && !w.isDeleted(r) {
			problem = fault.New(fault.Truncated, message).Try("that file is cut, or belongs to another table")
		}
		r.Problems = append(r.Problems, problem)
	}
	if start < 0 || start >= s.file.Size() {
		report("leads outside "+fileName(f.file), false)
		return nil
	}
	slot, size, err := w.read(r, f, s, start)
	if err != nil {
		return err
	}
	if size == 0 {
		report("leads to a text that does not end within "+fileName(f.file), f.file != "" && f.Max == 0)
		size = int64(len(slot))
	}
	if f.Max > 0 && size > int64(f.Max) {
		report(fmt.Sprintf("leads to more than max=%d bytes of %s", f.Max, fileName(f.file)), false)
		return nil
	}
	if size == 0 {
		return nil
	}
	w.copies = append(w.copies, slot...)
	cell.Slot, cell.Text = w.copies[len(w.copies)-len(slot):], Span{f.file, start, start + size}
	if cell.SlotAt = start; f.Type == record.Memo && size == int64(len(slot))+dbase.MemoHeadSize {
		cell.SlotAt += dbase.MemoHeadSize
	}
	return nil
}

func fileName(extension string) string {
	if extension == "" {
		return "the file"
	}
	return "the " + extension + " file"
}

// locate returns where the text of f starts, and a function that describes the address for an error message.
func (w *Walker) locate(r *Row, f *field, cell *Cell, s *source) (start int64, address func() string, hasText bool) {
	if f.after != none {
		before := r.Cells[f.after].Text
		return before.End, func() string { return "the end of " + f.After }, before.size() > 0
	}
	if f.Type == record.Memo {
		block, isNumber := dbase.BlockOf(cell.InRecord)
		address = func() string { return "the block number " + fault.Quote(cell.InRecord) }
		if !isNumber {
			return -1, address, true
		}
		if s != nil {
			start = block * s.memos.BlockSize
		}
		return start, address, block > 0
	}
	n := w.whole(r, f.at)
	isNull := n == 0 && f.From == 0 && (f.file == "" || f.Base > 0) // no text lies where a file of records starts
	hasNoLength := f.length != none && w.whole(r, f.length) == 0
	return (n-f.Base)*f.unit() + f.From, func() string { return fmt.Sprintf("the address %d", n) }, !isNull && !hasNoLength
}

func (f *field) unit() int64 { return int64(cmp.Or(f.Unit, 1)) }

func (t *Table) whole(r *Row, field int) int64 { return t.fields[field].Whole(r.Cells[field].InRecord) }

// read returns the slot of a text, and the bytes that it takes with its frame, or 0 if it does not end.
// The slot of a memo then has what is left of it.
func (w *Walker) read(r *Row, f *field, s *source, start int64) (slot []byte, size int64, err error) {
	switch {
	case f.Type == record.Memo:
		return w.readMemo(s, start)
	case f.length != none:
		return w.readSized(s, start, w.whole(r, f.length))
	}
	n := 0
	data, isWhole, err := s.peekEnough(start, int64(cmp.Or(f.Max, fault.MaxString-1))+1, func(data []byte) (ok bool) {
		n, ok = f.Measure(data)
		return ok
	})
	if !isWhole && f.Max > 0 && len(data) > f.Max {
		n = len(data)
	} else if !isWhole {
		w.bytesRead += int64(len(data))
		return nil, 0, err
	}
	w.bytesRead += int64(n)
	return data[:n], int64(n), nil
}

func (w *Walker) readSized(s *source, start, length int64) (slot []byte, size int64, err error) {
	if length > min(s.file.Size()-start, fault.MaxString) {
		return nil, 0, nil
	}
	w.bytesRead += length
	slot, err = s.peek(start, length)
	return slot, length, err
}

func (w *Walker) readMemo(s *source, start int64) (slot []byte, size int64, err error) {
	head, err := s.peek(start, dbase.MemoHeadSize)
	if length, hasHead := s.memos.Length(head); hasHead && err == nil {
		if slot, size, err = w.readSized(s, start+dbase.MemoHeadSize, length); size < length || len(head) < dbase.MemoHeadSize {
			return nil, 0, err
		}
		return slot, dbase.MemoHeadSize + length, err
	}
	data, isWhole, err := s.peekEnough(start, fault.MaxString, func(data []byte) bool { return bytes.IndexByte(data, dbase.End) >= 0 })
	slot, _, _ = bytes.Cut(data, []byte{dbase.End})
	if w.bytesRead += int64(len(slot)); !isWhole {
		return slot, 0, err
	}
	return slot, int64(len(slot) + 1), err
}
