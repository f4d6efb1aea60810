package guessed

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/record"
)

// This file finds the numbers that are stored as text.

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
