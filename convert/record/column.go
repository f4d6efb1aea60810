package record

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// A Column is a field that is made ready for many records. Its methods take a slot: the bytes of
// that field alone, wherever they lie. It is safe for concurrent use.
type Column struct {
	Field
	codec    *Codec
	kind     fieldType
	shortcut shortcut
	isLoose  bool
	size     int // of every slot, or 0 if they differ
}

// Columns returns one for each field of l, those of type [Skip] among them.
func (c *Codec) Columns(l *Layout) []*Column {
	columns := make([]*Column, len(l.fields))
	for i, f := range l.fields {
		columns[i] = c.newColumn(f)
	}
	return columns
}

func (c *Codec) newColumn(f Field) *Column {
	column := &Column{Field: f, codec: c, kind: f.fieldType(c.order), size: f.Size}
	column.isLoose, column.shortcut = column.kind.traits().loose, column.findShortcut()
	if f.Type == Memo {
		column.size = 0 // its Size is that of the number in the record
	}
	return column
}

func (c *Column) takes(slot []byte) bool {
	return len(slot) == c.size || (c.size == 0 && len(slot) >= c.Width) || (c.ShortBit > 0 && len(slot) < c.size)
}

// Append is [Codec.AppendValue]. An empty slot has an empty value.
func (c *Column) Append(dst, slot []byte) ([]byte, error) {
	if value := c.asItIs(slot); value != nil {
		return append(dst, value...), nil
	}
	return c.appendByType(dst, slot)
}

func (c *Column) appendByType(dst, slot []byte) ([]byte, error) {
	if len(slot) == 0 {
		return dst, nil
	}
	if !c.takes(slot) {
		return dst, errMismatch
	}
	dst, err := c.kind.appendValue(c.codec, dst, slot, &c.Field)
	return dst, c.named("field", err)
}

// Text is [Column.Append] for a caller that only reads the value. That may be a part of slot, and is
// otherwise put into buffer, which grows as needed.
func (c *Column) Text(buffer *[]byte, slot []byte) (value []byte, err error) {
	if value = c.asItIs(slot); value != nil {
		return value, nil
	}
	*buffer, err = c.appendByType((*buffer)[:0], slot)
	return *buffer, err
}

// Set is [Codec.SetValue].
func (c *Column) Set(slot, text []byte) error {
	if len(slot) == 0 || !c.takes(slot) {
		return errMismatch
	}
	if c.IsNull(text) {
		return nil // SetBits stores that
	}
	return c.named("column", c.kind.setValue(c.codec, slot, &c.Field, text))
}

// Span is [Field.Span], counted from the start of slot.
func (c *Column) Span(slot []byte) (start, end, gap int) {
	if len(slot) == 0 || !c.takes(slot) {
		return 0, len(slot), len(slot)
	}
	return c.kind.span(slot)
}

// IsAlwaysExact reports whether [Column.Exact] holds for every slot.
func (c *Column) IsAlwaysExact() bool { return !c.isLoose }

// Exact is [Codec.Exact].
func (c *Column) Exact(slot []byte) bool {
	if !c.isLoose || len(slot) == 0 || !c.takes(slot) {
		return true
	}
	if c.shortcut == toDigits && usualDigits(slot, c.Decimals) != nil {
		return true
	}
	value, err := c.kind.appendValue(c.codec, nil, slot, &c.Field)
	if err != nil {
		return true // it has no value, which Append tells
	}
	again := make([]byte, len(slot))
	err = c.kind.setValue(c.codec, again, &c.Field, value)
	_, _, gap := c.kind.span(again)
	return err == nil && bytes.Equal(again[:gap], slot[:gap])
}

// Measure returns the size of the slot at the start of data, and reports whether data holds all
// of it. That tells nothing of a memo, or of a text whose length is in another field.
func (c *Column) Measure(data []byte) (size int, ok bool) {
	t, isText := c.kind.(text)
	if c.size > 0 || !isText {
		return c.size, len(data) >= c.size
	}
	return t.measure(data)
}

// Encode returns a new slot with the value text, in the place of old, which may be empty. It has
// the flags in the count of old, and its padding.
func (c *Column) Encode(old, value []byte) ([]byte, error) {
	t, isText := c.kind.(text)
	if c.size > 0 || !isText {
		slot := make([]byte, c.size)
		copy(slot, old)
		return slot, c.Set(slot, value)
	}
	s, charsetErr := c.codec.encode.Append(nil, value)
	if room := t.room(fault.MaxString); len(s) > room {
		err := fault.New(fault.TooLong, fmt.Sprintf("the text takes %d bytes but %s holds at most %d", len(s), c.Declaration(), room))
		return nil, c.named("column", err.Try("shorten it"))
	}
	slot := make([]byte, t.sizeFor(len(s)))
	copy(slot, old)
	return slot, c.named("column", cmp.Or(charsetErr, t.store(slot, s)))
}

// Whole returns the number in a slot whose type [Type.IsWhole], without a sign, as Forth takes an
// address. For any other it returns 0.
func (c *Column) Whole(slot []byte) int64 {
	if t, ok := c.kind.(integer); ok && c.takes(slot) {
		return t.unsigned(c.codec.order, slot)
	}
	return 0
}

// SetWhole is the reverse of [Column.Whole], and reports whether n fits.
func (c *Column) SetWhole(slot []byte, n int64) bool {
	t, ok := c.kind.(integer)
	fits := ok && n >= 0 && n>>(8*t.bytes) == 0
	if !fits || !c.takes(slot) {
		return false
	}
	t.put(c.codec.order, slot, n)
	return true
}
