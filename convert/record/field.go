package record

import (
	"cmp"
	"errors"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// A Field is one part of a record.
type Field struct {
	Name         string // empty for Skip
	Type         Type
	Offset, Size int
	// Decimals is how many digits of a number stand after the point. For [Bytes] it is
	// how many stand between two blanks, or 0 for none.
	Decimals int
}

// Span returns where in record, which has the size of the layout, the value of
// f starts and ends, and where its padding starts. A count comes before start,
// and a NUL between end and gap. A broken string takes all the room that it has.
func (f Field) Span(record []byte) (start, end, gap int) {
	slot, ft, err := f.locate(record)
	if err != nil {
		return f.Offset, f.Offset + f.Size, f.Offset + f.Size
	}
	start, end, gap = ft.span(slot)
	return f.Offset + start, f.Offset + end, f.Offset + gap
}

var errMismatch = errors.New("record: the field lies outside the record, or has an unknown type")

// locate returns the bytes of f in record, and its type.
func (f Field) locate(record []byte) (slot []byte, ft fieldType, err error) {
	ft = f.Type.lookup()
	suitsType := ft != nil && f.Size >= max(ft.traits().size, 1) && f.Size <= cmp.Or(ft.traits().maxSize, MaxSize)
	if !suitsType || f.Offset < 0 || f.Size > len(record)-f.Offset {
		return nil, nil, errMismatch
	}
	return record[f.Offset:][:f.Size], ft, nil
}

// named puts the name of f before a problem, which may be nil.
func (f Field) named(kind string, err *fault.Error) error {
	if err == nil {
		return nil
	}
	return err.Within(kind + " " + f.Name)
}
