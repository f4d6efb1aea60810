package store

import (
	"bytes"
	"hash/crc32"
	"slices"
	"strconv"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/table/match"
	"github.com/forthstr/forthstr/convert/internal/table/spreadsheet"
	"github.com/forthstr/forthstr/convert/record"
)

// This file finds the records of rows that have no numbers, and lets a plain table take the order of its rows.

// numberByValues returns the rows with the numbers of the records that they come from. A new row gets none.
func (e *editor) numberByValues(rows []inputRow) ([]inputRow, error) {
	old, err := e.oldRows()
	if err != nil {
		return nil, err
	}
	m := e.match(old, rows)
	if unclear := m.Unclear(func(i int) []byte { return old[i].hidden }); unclear != nil {
		numbers := make([]int64, len(unclear))
		for n, i := range unclear {
			numbers[n] = e.First + int64(i)
		}
		cause := fault.List("record", numbers) + ": no row clearly matches, so the bytes in gaps and skip fields would be lost, or go to another row"
		if err := e.Lose(cause, "add a column record with the old number of each row"); err != nil {
			return nil, err
		}
	}
	rows, from := e.withEmptyRows(rows, old, m)
	isReordered := e.isReordered(rows, from)
	switch {
	case e.canMove(from):
		if from, err = e.move(from); err != nil {
			return nil, err
		}
		e.edits.Reordered = isReordered
	case isReordered && !e.MayMove:
		hint := "keep their order, and empty a row to remove it; or keep the column record, which the option numbered gives any table"
		return nil, fault.BadData("the rows are in another order, and would move to other slots, since they have no numbers", hint)
	case isReordered:
		e.Warn(fault.Warn(fault.Moved, "the rows are in another order, but each record stays in its slot, where Forth finds it by its number"))
	}
	for j, i := range from {
		if i != match.None {
			rows[j].number = e.First + int64(i)
		}
	}
	return rows, nil
}

// An oldRow is what matching needs of a record.
type oldRow struct {
	values  []byte // packed as those of a given row; nil for an unused record
	hidden  []byte // what its gaps and skip fields hold, unless that is filler
	isBlank bool   // it has no value that is not empty
}

func (e *editor) oldRows() (rows []oldRow, err error) {
	var value []byte
	err = e.eachOldRow(func(_ int, r *Row) error {
		row := oldRow{isBlank: true}
		for i := 0; i < len(e.fields) && !r.IsUnused; i++ {
			f, slot := &e.fields[i], r.Cells[i].Slot
			row.hidden = append(row.hidden, e.hiddenBytes(f, slot)...)
			if f.Type != record.Skip {
				value, _ = f.Append(value[:0], slot) // what can be read will do
				row.values, row.isBlank = Pack(row.values, value), row.isBlank && len(value) == 0
			}
		}
		rows = append(rows, row)
		return nil
	})
	return rows, err
}

// hiddenBytes returns the gap of a slot, unless that is filler.
func (e *editor) hiddenBytes(f *field, slot []byte) []byte {
	_, _, start := f.Span(slot)
	gap := slot[start:]
	if f.IsReference() || (f.Type == record.Skip && e.hasBits) || isAllFiller(gap) || sniff.AllOf(gap, f.Fill) {
		return nil
	}
	return gap
}

// match pairs the rows that are equal, then those that a spreadsheet has only respelled, and then similar ones.
func (e *editor) match(old []oldRow, rows []inputRow) *match.Matching {
	before, now := make([]uint32, len(old)), make([]uint32, len(rows))
	for i, row := range old {
		before[i] = sumOfRow(row.values)
	}
	for j, row := range rows {
		now[j] = sumOfRow(row.values)
	}
	m := match.Equal(before, now)
	keyOf := func(values []byte) uint32 {
		return crc32.ChecksumIEEE(bytes.Join(e.keysOf(values, spreadsheet.Key), []byte{0}))
	}
	m.PairByKey(func(i int) uint32 { return keyOf(old[i].values) }, func(j int) uint32 { return keyOf(rows[j].values) })
	items := match.Items{
		Old: func(i int) [][]byte { return e.keysOf(old[i].values, spreadsheet.RoughKey) },
		New: func(j int) [][]byte { return e.keysOf(rows[j].values, spreadsheet.RoughKey) },
	}
	for _, f := range e.fields {
		if f.Type == record.Skip {
			items.HaveHiddenFields = !e.hasBits
		} else {
			items.IsText = append(items.IsText, f.Type.IsText())
		}
	}
	m.PairSimilar(items)
	return m
}

// sumOfRow gives an empty row and one of empty cells the same sum, since a spreadsheet saves them alike.
func sumOfRow(packed []byte) uint32 { return crc32.ChecksumIEEE(bytes.TrimRight(packed, "\x00")) }

// keysOf returns the values of a row in a form that does not depend on their spelling.
func (e *editor) keysOf(packed []byte, key func(string) string) (keys [][]byte) {
	for i := 0; len(packed) > 0; i++ {
		if e.fields[i].Type == record.Skip {
			continue
		}
		var value []byte
		value, packed = Unpack(packed)
		text := string(withLineEnd(value, []byte("\n")))
		if t := e.fields[i].Type; t == record.Flag || t == record.Boolean {
			text = strconv.FormatBool(!slices.Contains([]string{"0", "f"}, text) && key(text) != "false")
		}
		keys = append(keys, []byte(key(text)))
	}
	return keys
}

// withEmptyRows puts back the empty rows that a spreadsheet has dropped, and gives an empty row the values of
// a blank record that it stands for. It returns the index of the old slot of each row, too.
func (e *editor) withEmptyRows(rows []inputRow, old []oldRow, m *match.Matching) (all []inputRow, from []int) {
	dropped := slices.DeleteFunc(match.Unpaired(m.To), func(i int) bool { return !old[i].isBlank })
	putBack := func(upTo int) {
		for ; len(dropped) > 0 && dropped[0] <= upTo; dropped = dropped[1:] {
			all, from = append(all, inputRow{number: noNumber, values: old[dropped[0]].values}), append(from, dropped[0])
		}
	}
	for j, row := range rows {
		for len(dropped) > 0 && dropped[0] <= len(all) {
			putBack(len(all))
		}
		if i := m.From[j]; i != match.None && row.values == nil && old[i].isBlank {
			row.values = old[i].values
		}
		all, from = append(all, row), append(from, m.From[j])
	}
	putBack(len(old))
	return all, from
}

// isReordered reports whether the records in use have another order than their rows.
func (e *editor) isReordered(rows []inputRow, from []int) bool {
	last := match.None
	for j, i := range from {
		if i == match.None || !e.slots[i].wasUsed || sumOfRow(rows[j].values) == 0 {
			continue
		}
		if i < last {
			return true
		}
		last = i
	}
	return false
}

// canMove reports whether the records can take the places of their rows, with nothing else moving.
func (e *editor) canMove(from []int) bool {
	if !e.MayMove || e.Block > 0 {
		return false
	}
	if e.marksDeleted() && e.countRemoved(from) > 0 {
		return false
	}
	hasFixedSize := e.hasDataBehind || (isWholeBlocks(e.old[""]) && e.dBase == nil)
	return len(from) == e.oldCount || !hasFixedSize
}

// countRemoved returns how many records have no row.
func (e *editor) countRemoved(from []int) int {
	removed := e.oldCount
	for _, i := range from {
		if i != match.None {
			removed--
		}
	}
	return removed
}

// move gives the old table a slot for each row, in their order, and returns the new index of each.
func (e *editor) move(from []int) (indexes []int, err error) {
	file, size := e.old[""], e.layout.Size()
	moved, slots := bytes.Clone(file[:e.bounds.Start]), make([]slot, len(from))
	for j, i := range from {
		offset := int64(len(moved))
		if i == match.None {
			moved = format.AppendRepeat(moved, e.Unused, size)
		} else {
			slots[j], moved = e.slots[i], append(moved, file[e.slots[i].offset:][:size]...)
		}
		slots[j].offset, indexes = offset, append(indexes, j)
	}
	end := int64(len(moved))
	moved = append(moved, file[e.end:]...)
	e.edits.Removed = e.countRemoved(from)
	e.now[""] = moved
	if len(from) != e.oldCount {
		err = e.storeCount(e.oldCount, len(from))
	}
	e.old = e.now.Clone()
	e.slots, e.oldCount, e.end, e.bounds.End = slots, len(slots), end, int64(len(moved))
	return indexes, err
}
