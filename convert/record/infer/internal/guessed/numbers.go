package guessed

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/forthstr/forthstr/convert/record"
)

// This file gives a type to the fields that hold numbers.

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

// isPaddedCode reports whether the digits from start to end stand to the left, in a field
// that goes on with blanks or with more text.
func (t *table) isPaddedCode(start, end, limit int) bool {
	return end < limit && t.all(end, isPadding) && t.all(start, isDigit)
}

// startsNumber reports whether a number starts in a column, after a text: the longest of
// some that stand to the right, or digits of a fixed width right after letters.
func (t *table) startsNumber(start, at, limit int) bool {
	end := t.numberEnd(at, limit)
	if end == 0 || t.all(at, isPadding) || len(t.rows) < 4 {
		return false
	}
	afterLetters := t.all(at-1, func(c byte) bool { return kindOf[c] == upper || kindOf[c] == lower })
	differs := t.share(func(row []byte) bool { return !bytes.Equal(row[start:at], t.rows[0][start:at]) }) > 0
	afterPadding := t.all(at-1, isPadding) && at-start > 2 && t.share(func(row []byte) bool { return row[at-2] == ' ' }) > 0.5
	isFixedWidth := afterLetters && differs && end-at >= 4 && t.all(at, isDigit)
	return afterPadding || isFixedWidth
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

// A column sums up the bytes in one place of all rows.
type column struct {
	distinct int
	most     byte // the largest, but for 0xFF, which extends a sign
	negative bool
}

func (t *table) column(at int) (c column) {
	var seen [256]bool
	for _, row := range t.rows {
		b := row[at]
		if !seen[b] {
			seen[b] = true
			c.distinct++
		}
		if b >= 0xF0 {
			c.negative = true
		} else {
			c.most = max(c.most, b)
		}
	}
	return c
}

func (c column) isZero() bool { return c.most == 0 && c.distinct <= 2 }
func (c column) isWide() bool { return c.most >= 0x80 && c.distinct >= 4 }

// carries reports whether high could be the byte above low in a number. Either it is always
// 0, or the low byte runs over, and the high one changes less.
func carries(low, high column) bool {
	isSmall := high.isZero() && low.distinct >= 2 && low.most > 0
	runsOver := low.isWide() && high.most < 0x80 && 3*high.distinct <= 2*low.distinct+2
	return isSmall || runsOver
}

// minNumberRows is how many rows it takes to say anything about numbers.
const minNumberRows = 6

// typeNumbers divides the bytes between the texts into numbers and what stays unclear.
func (t *table) typeNumbers(order binary.ByteOrder) {
	var fields []record.Field
	for _, f := range t.fields {
		if f.Type == record.Bytes && f.Name != "" && len(t.rows) > 0 {
			f = t.namedNumber(f, order)
		}
		if f.Type != record.Bytes || f.Name != "" || len(fields) > maxFields {
			fields = append(fields, f)
			continue
		}
		cellStarts := t.cellStarts(f, order)
		for at, end := f.Offset, f.Offset+f.Size; at < end; {
			next := record.Field{Type: record.Bytes, Offset: at, Size: 1}
			if number, ok := t.numberAt(at, end, cellStarts[at-f.Offset], order); ok && len(fields) < 3*maxFields/2 {
				next = number
			}
			if last := len(fields) - 1; next.Type == record.Bytes && last >= 0 && fields[last].Type == record.Bytes && fields[last].Name == "" {
				fields[last].Size++
			} else {
				fields = append(fields, next)
			}
			at += next.Size
		}
	}
	for i := range fields {
		if f := &fields[i]; f.Type == record.Bytes && f.Size == 1 {
			f.Type = record.Byte
		}
	}
	t.fields, t.order = fields, order
}

// evidence weighs how surely low and high are one number. A 0 could also belong to the next.
func evidence(low, high column) int {
	switch {
	case !carries(low, high):
		return 0
	case high.isZero():
		return 1
	}
	return 4
}

// orderOfCarries pairs the bytes of each run of data from its end and, if they are an odd
// number, from its start too.
func (t *table) orderOfCarries() binary.ByteOrder {
	little, big := 0, 0
	weigh := func(at int) {
		first, second := t.column(at), t.column(at+1)
		little += evidence(first, second)
		big += evidence(second, first)
	}
	for _, f := range t.fields {
		if f.Type != record.Bytes || f.Size < 2 {
			continue
		}
		for i := 0; i+2 <= min(f.Size, 32); i += 2 {
			weigh(f.Offset + f.Size - i - 2)
			if f.Size%2 == 1 {
				weigh(f.Offset + i)
			}
		}
	}
	switch {
	case little >= 1 && little >= 3*big:
		return binary.LittleEndian
	case big >= 1 && big >= 3*little:
		return binary.BigEndian
	}
	return nil
}

// numberAt returns the number that starts in a column, and ends by end.
func (t *table) numberAt(at, end int, mayBeCell bool, order binary.ByteOrder) (f record.Field, ok bool) {
	if len(t.rows) < minNumberRows {
		return f, false
	}
	if f, ok := t.floatAt(at, end, order); ok {
		return f, true
	}
	if order == nil || !mayBeCell || at+2 > end {
		return f, false
	}
	if t.isFlag(at) {
		return record.Field{Type: record.Flag, Offset: at, Size: 2}, true
	}
	columns := func(size int) (lowFirst []column) {
		for i := range size {
			lowFirst = append(lowFirst, t.column(at+i))
		}
		if order == binary.BigEndian {
			slices.Reverse(lowFirst)
		}
		return lowFirst
	}
	cell := record.Field{Offset: at, Size: 2}
	if _, isDate := firstYearOf(t.cells(at, order)); isDate {
		return t.cellAt(cell, order), true
	}
	if at+4 <= end {
		// With the low byte first, the same cell may end a double and start a long.
		isLongLikelier := order == binary.LittleEndian && !t.isBlocks() && at+6 <= end && t.isDouble(at+4, at+2, order)
		isDouble := t.isDouble(at, at+2, order) && !isLongLikelier
		if isDouble && order == binary.LittleEndian {
			return record.Field{Type: record.Double, Offset: at, Size: 4}, true
		}
		c := columns(4)
		isLong := c[0].isWide() && c[1].isWide() && c[2].most > 0 && c[3].isZero()
		if isDouble || (isLong && (order == binary.BigEndian || t.isDouble(at+2, at, order))) {
			return record.Field{Type: record.Long, Offset: at, Size: 4}, true
		}
	}
	c := columns(2)
	if !carries(c[0], c[1]) && !t.isAmongCells(at, end, order) {
		return f, false
	}
	return t.cellAt(cell, order), true
}

// isAmongCells reports whether most cells of a run of numbers show that they are such. The others then are too.
func (t *table) isAmongCells(at, end int, order binary.ByteOrder) bool {
	const leastCells = 3
	run := t.fields[slices.IndexFunc(t.fields, func(f record.Field) bool { return at < f.Offset+f.Size })]
	if run.Size%2 == 1 || run.Size < 2*leastCells || run.Size > maxNumberColumns || (end-at)%2 == 1 {
		return false
	}
	shown := 0
	for at := run.Offset; at < end; at += 2 {
		low, high := t.column(at), t.column(at+1)
		if order == binary.BigEndian {
			low, high = high, low
		}
		if carries(low, high) {
			shown++
		} else if carries(high, low) {
			return false
		}
	}
	return 4*shown >= run.Size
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

// isFlag reports whether a cell is Forth's true in some rows, and false in all others.
func (t *table) isFlag(at int) bool {
	isTrue := t.share(func(row []byte) bool { return row[at] == 0xFF && row[at+1] == 0xFF })
	isOther := t.share(func(row []byte) bool { return row[at] != row[at+1] || (row[at] != 0 && row[at] != 0xFF) })
	// The upper half of a long number is like that too, but not its neighbour.
	isSign := func(next int) bool {
		return 0 <= next && next < t.Size && t.share(func(row []byte) bool { return row[next]>>7 != row[at]>>7 }) == 0
	}
	hasJustBoth := isOther == 0 && 0 < isTrue && isTrue < 1
	return hasJustBoth && !isSign(at-1) && !isSign(at+2)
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
	return len(values) >= 4 && (f.Size <= 6 || order == binary.BigEndian || t.column(lowest).distinct > 1)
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
