package record

import (
	"encoding/binary"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A Codec turns fields into UTF-8 text and back. It is safe for concurrent use.
// Its methods take a record of the layout's size, and a field that has a fixed place in it.
// [Codec.Columns] is faster, and takes any field.
type Codec struct {
	order          binary.ByteOrder
	charset        *charset.Charset
	decode, encode *transcode.Codec
}

// NewCodec returns the codec for a machine. A nil charset is
// [charset.Common], and a nil order is little-endian.
func NewCodec(c *charset.Charset, order binary.ByteOrder) *Codec {
	if order == nil {
		order = binary.LittleEndian
	}
	return &Codec{order, c, transcode.New(c, charset.UTF8), transcode.New(charset.UTF8, c)}
}

// Unused reports whether record was never filled in: all NUL, all blank or all
// 0xE5, with which disks are formatted. Where such bytes are likely values, it
// is false: blanks in a layout of padded text or of dBase, and any in up to 4 bytes of numbers.
func (l *Layout) Unused(record []byte) bool {
	if len(record) == 0 || record[0] != record[len(record)-1] || !sniff.AllOf(record, record[0]) {
		return false
	}
	if l.size <= 4 && !slices.ContainsFunc(l.fields, func(f Field) bool { return f.Type.IsText() && !f.IsReference() }) {
		return false
	}
	if record[0] == ' ' {
		isOnlyText := !slices.ContainsFunc(l.fields, func(f Field) bool { return f.Type != Padded && f.Type != Skip })
		return !isOnlyText && !l.hasBlankRecords()
	}
	return record[0] == 0 || record[0] == 0xE5
}

// AppendValue appends the value of f in record. For a broken string it appends
// what can be read, and returns an error too.
func (c *Codec) AppendValue(dst, record []byte, f Field) ([]byte, error) {
	slot, ft, err := f.locate(record, c.order)
	if err != nil {
		return dst, err
	}
	dst, valueErr := ft.appendValue(c, dst, slot, &f)
	return dst, f.named("field", valueErr)
}

// SetValue stores text as the value of f, and leaves the padding after a
// counted or null-terminated string as it is. A number may be written as
// spreadsheets write one, where that is unambiguous.
//
// A string that does not fit is stored cut, or with "?" for a character, and
// gives an error. After any other error the field is unchanged.
func (c *Codec) SetValue(record []byte, f Field, text []byte) error {
	slot, ft, err := f.locate(record, c.order)
	if err != nil {
		return err
	}
	return f.named("column", ft.setValue(c, slot, &f, text))
}

// Exact reports whether the value of f in record would be stored again as the same
// bytes. It would not for a zero with stray bits, or for digits that stand to the left.
func (c *Codec) Exact(record []byte, f Field) bool {
	slot, ft, err := f.locate(record, c.order)
	if err != nil || !ft.traits().loose {
		return true
	}
	return c.newColumn(f).Exact(slot)
}
