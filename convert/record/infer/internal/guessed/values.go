package guessed

import (
	"bytes"
	"encoding/binary"
	"slices"
	"time"

	"github.com/forthstr/forthstr/convert/record"
)

// This file tells dates, floats and the numbers of records by their values.

// firstYearOf reports whether values are packed dates, and returns their first day if that is not 1980.
// Seven numbers in ten are a date, and programs pack dates in other ways too. So it takes many from all
// over the year.
func firstYearOf(values []int) (since time.Time, ok bool) {
	const manyDates, manyMonths, lastInUse = 16, 6, 2010
	values = slices.DeleteFunc(slices.Clone(values), func(v int) bool { return v == 0 })
	var years, months []int
	for _, v := range values {
		year, month, day := v>>9&127, v>>5&15, v&31
		if month < 1 || month > 12 || day < 1 || time.Date(2000, time.Month(month), day, 0, 0, 0, 0, time.UTC).Day() != day {
			return since, false
		}
		years, months = append(years, year), append(months, month)
	}
	if countDistinct(values) < manyDates || slices.Max(years) == 0 {
		return since, false
	}
	first := 1980
	if first+slices.Max(years) > lastInUse {
		first, since = 1900, time.Date(1900, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	return since, first+slices.Max(years) <= lastInUse && countDistinct(months) >= manyMonths
}

// kindOfCells returns "id" for a column that counts up with the records, and "link" for one that holds
// the numbers of other records.
func (t *table) kindOfCells(at int, order binary.ByteOrder) string {
	var steps, links []int
	for i, slot := range t.slots[:min(len(t.slots), maxRows)] {
		if row := t.row(slot); !IsBlank(row) {
			v := int(int16(order.Uint16(row[at:])))
			steps, links = append(steps, v-i), append(links, v)
		}
	}
	switch {
	case len(steps) < minRows:
		return ""
	case countDistinct(steps) == 1:
		return "id"
	}
	most, distinct := slices.Max(links), countDistinct(links)
	spansTable := slices.Min(links) >= -1 && most <= t.count && 10*most >= 8*t.count
	if len(links) >= manyRows && spansTable && 2*distinct >= len(links) {
		return "link"
	}
	return ""
}

func (t *table) floatAt(at, end int, order binary.ByteOrder) (f record.Field, ok bool) {
	for _, f := range []record.Field{{Type: record.Float64, Size: 8}, {Type: record.MBF64, Size: 8}, {Type: record.Real48, Size: 6}, {Type: record.Float32, Size: 4}, {Type: record.MBF32, Size: 4}} {
		f.Offset = at
		if at+f.Size <= end && (order != nil || !f.Type.NeedsByteOrder()) && t.isRound(f, order) {
			return f, true
		}
	}
	return f, false
}

// isRound reports whether f reads as amounts that people type, in all rows: a float that is
// read wrongly has many digits, or a wild exponent.
func (t *table) isRound(f record.Field, order binary.ByteOrder) bool {
	if !t.hasExponent(f, order) {
		return false
	}
	codec, values := record.NewCodec(nil, order), make(map[string]bool)
	for _, row := range t.rows[:min(len(t.rows), 40)] {
		text, _ := codec.AppendValue(nil, row, f)
		_, decimals, _ := bytes.Cut(text, []byte("."))
		digits := len(bytes.Trim(bytes.ReplaceAll(text, []byte("."), nil), "-0"))
		if bytes.ContainsAny(text, "e#") || len(decimals) > 4 || digits > f.Size+2 || !codec.Exact(row, f) {
			return false
		}
		values[string(text)] = true
	}
	// The upper half of a long float reads as a short one with the same value.
	lowest := f.Offset
	if f.Type == record.Real48 {
		lowest++
	}
	return len(values) >= 4 && (f.Size <= 6 || order == binary.BigEndian || !t.isConstant(lowest))
}

// hasExponent is a quick test that spares most columns the reading.
func (t *table) hasExponent(f record.Field, order binary.ByteOrder) bool {
	at, least, most, mask := f.Offset+f.Size-1, byte(0x72), byte(0xA0), byte(0xFF)
	if f.Type.NeedsByteOrder() {
		least, most, mask = 0x38, 0x50, 0x7F
	}
	if f.Type == record.Real48 || (f.Type.NeedsByteOrder() && order == binary.BigEndian) {
		at = f.Offset
	}
	return t.all(at, func(c byte) bool { return c == 0 || (least <= c&mask && c&mask <= most) }) && !t.all(at, isPadding)
}
