package record

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/cstr"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A Codec turns fields into UTF-8 text and back. It is safe for concurrent use.
// Its methods take a record of the layout's size, and a field of that layout.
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
// is false: blanks in a layout of padded text, and any in up to 4 bytes of numbers.
func (l *Layout) Unused(record []byte) bool {
	if len(record) == 0 || !sniff.AllOf(record, record[0]) {
		return false
	}
	if l.size <= 4 && !slices.ContainsFunc(l.fields, func(f Field) bool { return f.Type.IsText() }) {
		return false
	}
	if record[0] == ' ' {
		return slices.ContainsFunc(l.fields, func(f Field) bool { return f.Type != Padded && f.Type != Skip })
	}
	return record[0] == 0 || record[0] == 0xE5
}

var errMismatch = errors.New("record: the field lies outside the record")

func (f Field) slot(record []byte) ([]byte, error) {
	if f.Offset < 0 || f.Size < max(f.Type.size(), 1) || f.Size > len(record)-f.Offset {
		return nil, errMismatch
	}
	return record[f.Offset:][:f.Size], nil
}

// AppendValue appends the value of f in record. For a broken string it appends
// what can be read, and returns an error too.
func (c *Codec) AppendValue(dst, record []byte, f Field) ([]byte, error) {
	slot, err := f.slot(record)
	switch {
	case err != nil:
		return dst, err
	case f.Type.IsNumber():
		return appendDecimal(dst, c.number(f.Type, slot), f.Decimals), nil
	case f.Type == Bytes:
		return hex.AppendEncode(dst, slot), nil
	}
	start, end, gap := f.Span(record)
	dst, flaw := c.decode.Append(dst, record[start:end])
	if f.Type == Counted && int(slot[0]) > f.room() {
		flaw = fault.New(fault.TooLong, fmt.Sprintf("count is %d but the field holds at most %d characters; check the layout and the offset", slot[0], f.room()))
	} else if f.Type == ZString && gap == end {
		flaw = fault.New(fault.Unterminated, fmt.Sprintf("none of its %d bytes is NUL; check the layout and the offset", f.Size))
	}
	return dst, f.named("field", flaw)
}

// SetValue stores text as the value of f, and leaves the padding after a
// counted or null-terminated string as it is. A number may be written as
// spreadsheets write one, where that is unambiguous.
//
// A string that does not fit is stored cut, or with "?" for a character, and
// gives an error. After any other error the field is unchanged.
func (c *Codec) SetValue(record []byte, f Field, text []byte) error {
	slot, err := f.slot(record)
	switch {
	case err != nil:
		return err
	case f.Type.IsNumber():
		n, flaw := parseDecimal(string(text), f)
		if flaw == nil {
			c.setNumber(f.Type, slot, n)
		}
		return f.named("column", flaw)
	case f.Type == Bytes:
		value, err := hex.AppendDecode(nil, bytes.Join(bytes.Fields(text), nil))
		if err != nil || len(value) != f.Size {
			return f.named("column", fault.New(fault.Syntax, fmt.Sprintf("%s is not %d hex digits; a spreadsheet must keep this column as text", fault.Quote(text), 2*f.Size)))
		}
		copy(slot, value)
	case f.Type.IsText():
		return f.named("column", c.setText(slot, f, text))
	}
	return nil
}

func (c *Codec) setText(slot []byte, f Field, text []byte) *fault.Error {
	s, flaw := c.encode.Append(nil, text)
	if f.Type == Padded {
		s = cstr.DashTrailing(s)
	}
	if f.Type == ZString && bytes.IndexByte(s, 0) >= 0 {
		s = bytes.ReplaceAll(s, []byte{0}, []byte{'?'})
		flaw = cmp.Or(flaw, fault.New(fault.Reserved, "the text holds NUL, which would end it there"))
	}
	if len(s) > f.room() {
		flaw = cmp.Or(flaw, fault.New(fault.TooLong, fmt.Sprintf("the text takes %d bytes but %s %d holds at most %d; shorten it", len(s), f.Type, f.Size, f.room())))
		s = transcode.Cut(s, f.room(), c.charset)
	}
	switch f.Type {
	case Counted:
		slot[0] = byte(copy(slot[1:], s))
	case ZString:
		slot[copy(slot, s)] = 0
	default:
		for i := copy(slot, s); i < len(slot); i++ {
			slot[i] = ' '
		}
	}
	return flaw
}

func (f Field) named(kind string, flaw *fault.Error) error {
	if flaw == nil {
		return nil
	}
	return flaw.Within(kind + " " + f.Name)
}

func (c *Codec) number(t Type, slot []byte) (n int64) {
	switch t {
	case Byte:
		n = int64(slot[0])
	case Cell, UCell:
		n = int64(c.order.Uint16(slot))
	case Double, UDouble:
		n = int64(c.order.Uint16(slot))<<16 | int64(c.order.Uint16(slot[2:]))
	default:
		n = int64(c.order.Uint32(slot))
	}
	if least, most := t.bounds(); n > most {
		n += 2 * least
	}
	return n
}

func (c *Codec) setNumber(t Type, slot []byte, n int64) {
	switch t {
	case Byte:
		slot[0] = byte(n)
	case Cell, UCell:
		c.order.PutUint16(slot, uint16(n))
	case Double, UDouble:
		c.order.PutUint16(slot, uint16(n>>16))
		c.order.PutUint16(slot[2:], uint16(n))
	default:
		c.order.PutUint32(slot, uint32(n))
	}
}
