package record

import (
	"bytes"
	"math"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file holds the marks in a record: that it is deleted, and that one of its fields is null or short.

// checkMarks checks the options deleted, null and short, and spells the value of deleted as a table does.
func (l *Layout) checkMarks() *fault.Error {
	l.markDBaseRecords()
	for i := range l.fields {
		if err := l.checkMarksOf(&l.fields[i]); err != nil {
			return err.At(0, l.lines[i])
		}
	}
	return nil
}

// markDBaseRecords migrates the layout of a dBase table from before version 3, which had no option for its mark.
func (l *Layout) markDBaseRecords() {
	if len(l.fields) > 0 && l.fields[0] == (Field{Name: "deleted", Type: Padded, Size: 1}) && l.deletedField() == nil {
		l.fields[0].Deleted = "*"
	}
}

func (l *Layout) checkMarksOf(f *Field) *fault.Error {
	if lastBit := max(f.NullBit, f.ShortBit); lastBit > 0 && (lastBit >= 8*l.size || l.Varies() || f.SizeInRecord() == 0) {
		return badLine("null and short name a bit of the record, for a field in a record of one size", "bit 8 is the lowest of its second byte")
	}
	if f.Deleted == "" {
		return nil
	}
	followsVarying := slices.ContainsFunc(l.fields, func(other Field) bool { return other.Varies() && other.Offset <= f.Offset })
	if f != l.deletedField() || f.IsReference() || followsVarying {
		return badLine("only one field marks a deleted record, and it must have a fixed place in the record", "")
	}
	column := NewCodec(charset.UTF8, nil).newColumn(*f)
	slot, err := column.Encode(nil, []byte(f.Deleted))
	if err != nil {
		return badLine("deleted takes a value of its field: "+fault.From(err).Message, "")
	}
	value, _ := column.Append(nil, slot) // it has just been stored
	if len(value) == 0 || bytes.ContainsRune(value, ' ') {
		return badLine("deleted takes a value that is not empty, and has no blank", "")
	}
	f.Deleted = string(value)
	return nil
}

// deletedField returns the field with the option deleted, or nil.
func (l *Layout) deletedField() *Field {
	for i := range l.fields {
		if l.fields[i].Deleted != "" {
			return &l.fields[i]
		}
	}
	return nil
}

// hasBlankRecords reports whether a record of blanks is in use, as after APPEND BLANK in dBase. It is if
// other records are marked as deleted, and no field holds a binary number.
func (l *Layout) hasBlankRecords() bool {
	isBinary := func(f Field) bool { return !slices.Contains([]Type{Padded, Digits, YMD, Memo, Skip}, f.Type) }
	return l.deletedField() != nil && !slices.ContainsFunc(l.fields, isBinary)
}

// IsDeleted reports whether v marks its record as deleted.
func (v Value) IsDeleted() bool { return v.Field.Deleted != "" && v.text == v.Field.Deleted }

// HasBits reports whether f has the option null or short, and so needs [Field.ApplyBits] and [Column.SetBits].
func (f *Field) HasBits() bool { return f.NullBit > 0 || f.ShortBit > 0 }

// ApplyBits returns the part of slot that holds the value of f, as the bits in its record say. That is nil for no value.
func (f *Field) ApplyBits(record, slot []byte) []byte {
	switch {
	case isSet(record, f.NullBit):
		return nil
	case isSet(record, f.ShortBit):
		return slot[:min(int(slot[len(slot)-1]), len(slot)-1)]
	}
	return slot
}

// SetBits completes a record in which the field of c has just been given a value. An empty one is null, unless it is a text.
func (c *Column) SetBits(record, value []byte) {
	setBit(record, c.NullBit, c.IsNull(value))
	if c.ShortBit == 0 {
		return
	}
	slot := record[c.Offset:][:c.Size]
	_, length, _ := c.Span(slot)
	isShort := length < len(slot) && length <= math.MaxUint8
	if isShort {
		slot[len(slot)-1] = byte(length)
	}
	setBit(record, c.ShortBit, isShort)
}

// IsNull reports whether a value is stored by the bit of the option null alone.
func (f *Field) IsNull(value []byte) bool {
	return f.NullBit > 0 && len(bytes.TrimSpace(value)) == 0 && !f.Type.IsText()
}

func isSet(record []byte, bit int) bool { return bit > 0 && record[bit/8]&(1<<(bit%8)) != 0 }

func setBit(record []byte, bit int, isOn bool) {
	if bit > 0 && isSet(record, bit) != isOn {
		record[bit/8] ^= 1 << (bit % 8)
	}
}
