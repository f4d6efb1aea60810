package kept

import (
	"bytes"
	"encoding/json"
	"hash/crc32"
	"slices"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/record"
)

// Three kinds of record look empty in a table:
//
//	,     an unused one, which is all one byte
//	,0    a deleted one: empty strings and zeros, with stale bytes behind them
//	"",   a blank one: empty strings in a layout that has only text
//
// The first two have the same plain form, and a spreadsheet saves the third as
// the first. This file keeps them apart through an edit.

// deletedMark is put on the sum of a record that is in use, though its plain form
// looks unused.
const deletedMark = 1

// tellEmptyRowsApart returns the sums of the old and the new records, marked so
// that only records of the same kind match. It may change ed.plain.
func (ed *edit) tellEmptyRowsApart(before []uint32) (_, now []uint32, err error) {
	size := ed.layout.Size()
	sumOfAll := func(c byte) uint32 { return crc32.ChecksumIEEE(bytes.Repeat([]byte{c}, size)) }
	unused, filled := sumOfAll(byte(numberOption(ed.spec, "unused"))), sumOfAll(byte(numberOption(ed.spec, "fill")))
	hasDeleted := false
	for i, h := range ed.byUnit {
		if i < len(before) && before[i] == filled && h.whole != nil && !ed.layout.Unused(h.whole) {
			before[i] ^= deletedMark
			hasDeleted = true
		}
	}
	now = slices.Clone(ed.plain.sums)
	if hasDeleted {
		if err := ed.markDeleted(now, filled); err != nil {
			return nil, nil, err
		}
	}
	blank, blankSum := blankRecord(ed.spec, ed.layout)
	if hasDeleted && blankSum == filled {
		blankSum ^= deletedMark
	}
	isEmpty := func(sum uint32) bool { return sum == unused || (blank != nil && sum == blankSum) }
	if blank != nil && blankSum != unused && slices.Contains(before, blankSum) && !slices.Contains(now, blankSum) {
		if err := ed.reviveBlanks(before, now, blank, blankSum, unused); err != nil {
			return nil, nil, err
		}
	}
	if gone := min(countAtEnd(before, isEmpty), len(before)-len(now)); gone > 0 && countAtEnd(now, isEmpty) == 0 && !ed.isInBlocks() {
		ed.warn("the file has lost %s at its end, as when a spreadsheet saves it; to keep the size, end the text with as many rows of only separators", fault.Count(gone, "empty record"))
	}
	return before, now, nil
}

// markDeleted converts the text again, with another byte for unused records. A
// record that comes out the same is not one of them.
func (ed *edit) markDeleted(now []uint32, filled uint32) error {
	other := "0xE5"
	if numberOption(ed.spec, "unused") != 0 {
		other = "0"
	}
	spec, err := ed.spec.With("unused", other)
	if err != nil {
		return err
	}
	again, err := Translate(ed.text, ed.form, spec)
	if err != nil {
		return err
	}
	for j, sum := range now {
		if start := ed.plain.before(j).end; sum == filled && again[start] == ed.plain.data[start] {
			now[j] ^= deletedMark
		}
	}
	return nil
}

// blankRecord returns the plain form of a record of empty strings, and its sum.
// It is nil if the layout holds more than text.
func blankRecord(spec convert.Spec, layout *record.Layout) (blank []byte, sum uint32) {
	var members [][]byte
	for _, f := range layout.Fields() {
		if f.Type != record.Skip {
			name, _ := json.Marshal(f.Name) // it takes any string
			members = append(members, append(name, `:""`...))
		}
	}
	plain, err := Translate(slices.Concat([]byte("{"), bytes.Join(members, []byte(",")), []byte("}")), modern("jsonl"), spec)
	if err != nil {
		return nil, 0
	}
	d, err := divide(plain, withCount(spec, 1))
	if err != nil || len(d.units) != 1 {
		return nil, 0
	}
	return d.bytes(0)[:layout.Size()], d.sums[0]
}

// reviveBlanks turns the unused records that were blank ones back into those.
func (ed *edit) reviveBlanks(before, now []uint32, blank []byte, blankSum, unused uint32) (err error) {
	asSaved := slices.Clone(before)
	for i, sum := range before {
		if sum == blankSum {
			asSaved[i] = unused
		}
	}
	var revived []int
	for j, i := range matchEqual(asSaved, now).from {
		if i != unmatched && before[i] == blankSum {
			copy(ed.plain.bytes(j), blank)
			now[j] = blankSum
			revived = append(revived, j)
		}
	}
	if revived != nil {
		ed.warn(`%s: the row has lost its "", as when a spreadsheet saves it, and stays a record of empty strings`, listUnits("record", revived))
		ed.plain, err = divide(ed.plain.data, ed.spec)
	}
	return err
}

func countAtEnd(sums []uint32, is func(uint32) bool) (n int) {
	for n < len(sums) && is(sums[len(sums)-1-n]) {
		n++
	}
	return n
}
