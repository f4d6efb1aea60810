package guessed

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"time"

	"github.com/forthstr/forthstr/convert/record"
)

// This file gives a type to the fields that hold numbers. It cuts the bytes between two texts so that the values
// span the least: a cell that is read a byte off, or in the wrong order, is spread widely.

const (
	// minNumberRows is how many rows it takes to say anything about numbers.
	minNumberRows = 6
	// The prices, in bits, make one field of two that span as much. Forth has cells for nearly everything.
	priceOfField, priceOfByte = 0.5, 3
	// Random bytes fill a cell. An amount overflows it, and leaves the highest byte of a double nearly unused.
	fullCell, fullDouble = 15, 25
)

// wholeAt reads the number that data starts with.
func wholeAt(data []byte, t record.Type, order binary.ByteOrder) int {
	switch t {
	case record.Byte:
		return int(data[0])
	case record.Cell:
		return int(int16(order.Uint16(data)))
	case record.UCell:
		return int(order.Uint16(data))
	case record.Double, record.UDouble:
		return int(int16(order.Uint16(data)))<<16 | int(order.Uint16(data[cell:]))
	}
	return int(int32(order.Uint32(data)))
}

// values returns those of a whole number in the rows.
func (t *table) values(f record.Field, order binary.ByteOrder) (values []int) {
	for _, row := range t.rows {
		values = append(values, wholeAt(row[f.Offset:], f.Type, order))
	}
	return values
}

// spread returns about how many bits it takes to tell some values apart: half by their range, without the few that free
// records may have, and half by the gaps between them.
func spread(values []int) float64 {
	slices.Sort(values)
	odd, distinct, gaps := len(values)/20, slices.Compact(slices.Clone(values)), 0.0
	for i, value := range distinct[1:] {
		gaps += math.Log2(float64(value)-float64(distinct[i])) / float64(len(distinct)-1)
	}
	return (math.Log2(float64(values[len(values)-1-odd])-float64(values[odd])+1) + gaps + math.Log2(float64(len(distinct)))) / 2
}

func countDistinct(values []int) int {
	return len(slices.Compact(slices.Sorted(slices.Values(values))))
}

// overflowsCell reports whether some values are too large for a cell, and their low cells take any value.
func overflowsCell(values []int) bool {
	var low []int
	for _, v := range values {
		low = append(low, v&math.MaxUint16)
	}
	return max(slices.Max(values), -slices.Min(values)) > math.MaxUint16 && spread(low) > fullCell-1
}

// A cut is one way to divide some bytes: its first field, and the bits that all of them take.
type cut struct {
	record.Field
	bits float64
}

// bestCuts returns the cheapest cut from each byte of a run to its end. A run with a name is one number.
func (t *table) bestCuts(run record.Field, order binary.ByteOrder) []cut {
	wide := []record.Field{{Type: record.Long, Size: 4}, {Type: record.Double, Size: 4}}
	if order == binary.LittleEndian && (t.isBlocks() || run.Name != "") { // then it is likely Forth's
		slices.Reverse(wide)
	}
	types := append([]record.Field{{Type: record.Byte, Size: 1}, {Type: record.Cell, Size: cell}}, wide...)
	cuts := make([]cut, run.Size+1)
	for i := run.Size - 1; i >= 0; i-- {
		cuts[i].bits = math.Inf(1)
		for _, f := range types {
			if f.Offset = run.Offset + i; i+f.Size > run.Size {
				continue
			}
			values := t.values(f, order)
			own := spread(values)
			isAmount := f.Size > cell && own < fullDouble && overflowsCell(values)
			isWhole := run.Name != "" && f.Size == run.Size
			bits := own + priceOfField + priceOfByte*float64(bit(f.Size == 1)) + cuts[i+f.Size].bits
			if (f.Size <= cell || isAmount || isWhole) && (bits < cuts[i].bits-0.1 || (isWhole && cuts[i].Size != f.Size)) {
				cuts[i] = cut{f, bits}
			}
		}
		if f, ok := t.floatAt(run.Offset+i, run.Offset+run.Size, order); ok {
			cuts[i] = cut{f, cuts[i+f.Size].bits}
		}
	}
	return cuts
}

// hasNumbersIn reports whether f is bytes, in enough rows or with bounds that a program has given.
func (t *table) hasNumbersIn(f record.Field) bool {
	return f.Type == record.Bytes && (len(t.rows) >= minNumberRows || (f.Name != "" && len(t.rows) > 0))
}

// likelyOrder returns the byte order in which the numbers of t span less, or nil.
func (t *table) likelyOrder() binary.ByteOrder {
	lead := 0.0 // of the little end
	for _, f := range t.fields {
		if t.hasNumbersIn(f) {
			lead += t.bestCuts(f, binary.BigEndian)[0].bits - t.bestCuts(f, binary.LittleEndian)[0].bits
		}
	}
	const clearBits = 40 // in that many rows at most
	if math.Abs(lead)*float64(min(len(t.rows), clearBits)) < clearBits {
		return nil
	}
	return bothOrders[bit(lead < 0)]
}

// typeNumbers divides the bytes between the texts into numbers and what stays unclear. order may be nil.
func (t *table) typeNumbers(order binary.ByteOrder) {
	var fields []record.Field
	for _, run := range t.fields {
		if t.hasNumbersIn(run) && len(fields)+run.Size/cell < 3*maxFields/2 {
			fields = append(fields, t.numbersIn(run, order)...)
		} else {
			fields = append(fields, run)
		}
	}
	for i := range fields {
		if f := &fields[i]; f.Type == record.Bytes && f.Size == 1 {
			f.Type = record.Byte
		}
	}
	t.fields, t.order = fields, order
}

func (t *table) numbersIn(run record.Field, order binary.ByteOrder) (fields []record.Field) {
	cuts := t.bestCuts(run, cmp.Or(order, bothOrders[0]))
	for i := 0; i < run.Size; i += cuts[i].Size {
		f := cuts[i].Field
		if f.Size == 1 || (order == nil && f.NeedsByteOrder()) {
			f.Type = record.Bytes
		} else if f.Type == record.Cell {
			f = t.typeCell(f, order, run.Name != "")
		}
		if last := len(fields) - 1; f.Type == record.Bytes && last >= 0 && fields[last].Type == record.Bytes {
			fields[last].Size += f.Size
		} else {
			fields = append(fields, f)
		}
	}
	if fields[0].Name = run.Name; run.Name != "" && len(fields) > 1 {
		return []record.Field{run}
	}
	return fields
}

// typeCell makes f a date, a flag or a number, which is signed unless that makes large ones negative. It makes it bytes
// if its values show no number, and it is not known to be one.
func (t *table) typeCell(f record.Field, order binary.ByteOrder, isKnown bool) record.Field {
	const farBelowZero = -16384
	values := t.values(f, order)
	least, most := slices.Min(values), slices.Max(values)
	since, isDate := firstYearOf(values)
	asBytes := spread(t.values(record.Field{Type: record.Byte, Offset: f.Offset}, nil)) + spread(t.values(record.Field{Type: record.Byte, Offset: f.Offset + 1}, nil))
	switch {
	case isDate:
		f.Type, f.Since = record.Date, since
	case !isKnown && least == -1 && most == 0:
		f.Type = record.Flag
	case !isKnown && ((least == most && (least <= 0 || least > math.MaxUint8)) || spread(values) > min(asBytes+1, fullCell)):
		f.Type = record.Bytes
	case least < farBelowZero:
		f.Type = record.UCell
	default:
		t.setKind(f.Offset, t.kindOfCells(f.Offset, order))
	}
	return f
}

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
			v := wholeAt(row[at:], record.Cell, order)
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
	return len(values) >= 4 && (f.Size <= 6 || order == binary.BigEndian || !t.all(lowest, func(c byte) bool { return c == t.rows[0][lowest] }))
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

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// numberEnd returns where a number ends that stands to the right in the columns from
// start on, in every row, or 0.
func (t *table) numberEnd(start, limit int) int {
	end := 0
	for _, row := range t.rows {
		at := start
		for at < limit && (row[at] == ' ' || row[at] == '-') {
			at++
		}
		first := at
		for at < limit && (isDigit(row[at]) || row[at] == '.') {
			at++
		}
		if at == first || (end != 0 && at != end) {
			return 0
		}
		end = at
	}
	if end < limit && t.all(end, func(c byte) bool { return kindOf[c] == sign }) {
		return 0 // a date or a phone number goes on
	}
	return end
}

// typeDigits makes a padded field digits if that gives back every row. Digits that always
// fill their field stay text, since they may be a code whose zeros matter.
func (t *table) typeDigits(f *record.Field) {
	slot := t.rows[0][f.Offset:][:f.Size]
	digits := record.Field{Type: record.Digits, Offset: f.Offset, Size: f.Size}
	if point := bytes.IndexByte(slot, '.'); point >= 0 {
		digits.Decimals = len(slot) - point - 1
	}
	const maxSize, maxDecimals = 18, 6
	mayBeCode := t.all(f.Offset, isDigit) && digits.Decimals == 0
	if f.Size > maxSize || digits.Decimals > maxDecimals || mayBeCode || !t.all(f.Offset+f.Size-1, isDigit) {
		return
	}
	codec := record.NewCodec(nil, nil)
	isNumber := func(row []byte) bool {
		value, _ := codec.AppendValue(nil, row, digits)
		return codec.Exact(row, digits) && !bytes.HasPrefix(value, []byte("#"))
	}
	if t.share(isNumber) == 1 {
		*f = digits
	}
}
