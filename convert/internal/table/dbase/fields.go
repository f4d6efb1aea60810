package dbase

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/chars/csvrow"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/table/decimal"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file turns the columns of a header into the fields of a layout, and checks their values.

// nullFlags is the type of the column in which Visual FoxPro has a bit for each one that may be null or short.
const nullFlags = '0'

// Fields returns those of a record, the mark of a deleted one first, with names that a layout takes.
func (h Header) Fields() []record.Field {
	fields := []record.Field{{Name: "deleted", Type: record.Padded, Size: 1, Options: record.Options{Deleted: string(Deleted)}}}
	taken := map[string]bool{"deleted": true}
	nextBit, end := h.flagBits(), 1
	for i, c := range h.columns {
		f := record.Field{Name: c.plainName(h.Charset()), Size: c.size}
		if f.Type, f.Decimals = h.typeOf(c); f.Type == record.Memo {
			f.File = h.memoExtension()
		}
		for f.Name == "" || taken[csvrow.Key(f.Name)] {
			f.Name = cmp.Or(f.Name, "field") + "_" + strconv.Itoa(i+1)
		}
		taken[csvrow.Key(f.Name)] = true
		if c.kind == 'V' && f.Type == record.Padded {
			f.ShortBit = nextBit()
		} else if c.kind == 'Q' { // binary, and shown whole
			nextBit()
		}
		if c.isNullable && f.Type != record.Skip {
			f.NullBit = nextBit()
		}
		fields, end = append(fields, f), c.offset+c.size
	}
	if end < h.RecordSize {
		fields = append(fields, record.Field{Type: record.Skip, Size: h.RecordSize - end})
	}
	return fields
}

// flagBits returns a function that gives the bits of the column nullFlags in turn, and 0 when none is left.
func (h Header) flagBits() func() int {
	var next, end int
	if i := slices.IndexFunc(h.columns, func(c column) bool { return c.kind == nullFlags }); i >= 0 {
		next, end = 8*h.columns[i].offset, 8*(h.columns[i].offset+h.columns[i].size)
	}
	return func() int {
		if next == end {
			return 0
		}
		next++
		return next - 1
	}
}

// binaryTypes are those of FoxPro. dBase 7 has other bytes for the same letters, which sort as text.
var binaryTypes = map[column]record.Type{
	{kind: 'I', size: 4}: record.Long,
	{kind: 'B', size: 8}: record.Float64,
	{kind: 'Y', size: 8}: record.Currency,
	{kind: 'T', size: 8}: record.DateTime,
	{kind: 'M', size: 4}: record.Memo,
}

func (h Header) typeOf(c column) (_ record.Type, decimals int) {
	const maxDigits, maxDecimals = 32, 18 // those of a layout
	isNumber := c.kind == 'N' || c.kind == 'F'
	binaryType := binaryTypes[column{kind: c.kind, size: c.size}]
	switch {
	case binaryType != "" && h.dialect != dBase7:
		return binaryType, 0
	case c.kind == 'M' && c.size == memoDigits:
		return record.Memo, 0
	case isNumber && c.size <= maxDigits && c.decimals <= maxDecimals:
		return record.Digits, c.decimals
	case isNumber || c.kind == 'C' || c.kind == 'L':
		return record.Padded, 0
	case c.kind == 'D' && c.size == 8:
		return record.YMD, 0
	case h.isVisualFoxPro() && c.kind == 'V':
		return record.Padded, 0
	case h.isVisualFoxPro() && c.kind == nullFlags:
		return record.Skip, 0
	}
	return record.Bytes, 1
}

// plainName returns the name as one word of a layout.
func (f column) plainName(c *charset.Charset) string {
	name := []byte(f.name)
	if !utf8.Valid(name) {
		name, _ = transcode.New(cmp.Or(c, charset.CP437), charset.UTF8).Append(nil, name)
	}
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) || unicode.IsSpace(r) || strings.ContainsRune("\\(\uFFFD", r) {
			return '_'
		}
		return r
	}, strings.TrimSpace(string(name)))
}

// CheckEdit refuses a record whose changed bytes are no value in dBase, whatever its layout takes. old is nil for a new one.
func (h Header) CheckEdit(old, now []byte) *fault.Error {
	for _, c := range append([]column{{name: "deleted", kind: Deleted, size: 1}}, h.columns...) {
		slot := now[c.offset:][:c.size]
		if old != nil && bytes.Equal(slot, old[c.offset:][:c.size]) {
			continue
		}
		value := strings.Trim(string(slot), " \x00")
		_, isNumber := decimal.Parse(value)
		wanted := ""
		switch {
		case value == "":
			continue
		case c.kind == Deleted && value != "*":
			wanted = "* or nothing"
		case c.kind == 'L' && !strings.ContainsAny(value, "TtFfYyNn?"):
			wanted = "T, F, Y, N, ? or nothing"
		case strings.IndexByte("NFD", c.kind) >= 0 && !isNumber:
			wanted = "only digits"
		default:
			continue
		}
		return fault.New(fault.OutOfRange, fmt.Sprintf("column %s: dBase takes %s there, not %q", c.plainName(h.Charset()), wanted, value))
	}
	return nil
}
