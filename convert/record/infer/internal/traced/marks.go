package traced

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/forth"
	"github.com/forthstr/forthstr/convert/record"
)

// This file finds how a record is removed, and the fields that hold the numbers of records.

// fieldsRead returns at how many offsets a run reads a record, other than to go on to the next.
func (t *table) fieldsRead(r *run, n int) int {
	offsets := make(map[int]bool)
	for _, a := range r.accesses {
		at, offset, ok := t.holds(a.at)
		isLink := slices.ContainsFunc(t.Fields, func(f record.Field) bool { return f.Offset == offset && f.Refers == t.Name })
		if ok && at == n && !a.isStore() && a.action != forth.Read && !isLink {
			offsets[offset] = true
		}
	}
	return len(offsets)
}

// isSkipped reports whether every report passes a record by that has the given bytes at an offset, and goes on.
// hasReports is false if there is none to ask.
func (t *tracer) isSkipped(table *table, offset int, value []byte) (isSkipped, hasReports bool) {
	for _, r := range table.runs {
		visits := table.visits(r, -1)
		if len(visits) < 3 && !slices.Contains(table.loops(), r) {
			continue
		}
		i := slices.IndexFunc(visits[:len(visits)-1], func(n int) bool { return table.fieldsRead(r, n) > 1 })
		if i < 0 || len(r.output) == 0 {
			continue
		}
		hasReached, goesOn := false, false
		again := t.rerun(r, table.at(visits[i])+offset, value, func(_ *run, a access) bool {
			n, _, ok := table.holds(a.at)
			hasReached = hasReached || (ok && n == visits[i])
			goesOn = ok && hasReached && (n > visits[i] || n == visits[i+1])
			return goesOn
		})
		if hasReports = true; !goesOn || table.fieldsRead(again, visits[i]) > 1 {
			return false, true
		}
	}
	return hasReports, hasReports
}

// findMarks finds the value that marks a deleted record, and the bytes that an unused one must have. A flag that reports
// go by is such a mark only if some word sets it in a given record.
func (t *tracer) findMarks(table *table) {
	for _, fill := range []string{"\x00", " ", ""} {
		isSkipped, hasReports := t.isSkipped(table, 0, bytes.Repeat([]byte(fill), table.Size))
		if table.Unused = map[string]string{" ": "blank", "": "none"}[fill]; isSkipped || !hasReports {
			break
		}
	}
	for i := range table.Fields {
		f := table.Fields[i]
		for _, r := range table.runs {
			value := t.storedIn(table, r, f)
			if value == nil || bytes.Equal(value, t.bytesOf(table.sample, f.Size)) {
				continue
			}
			if isSkipped, _ := t.isSkipped(table, f.Offset, value); !isSkipped {
				continue
			}
			if f.Type == record.Bytes {
				f.Type = wholeTypes[f.Size][bit(f.Size == 1)]
			}
			if f.Size == 1 && value[0] > ' ' && value[0] < 0x7F {
				f.Type = record.Padded
			}
			if f.Deleted = t.valueOf(f, value); f.Deleted != "" && t.column(f) != nil {
				table.Fields[i] = f
				table.note(f, r.word.Name+" sets this mark")
				return
			}
		}
	}
}

// storedIn returns the value that a run gives to a byte or a cell of the current record, or nil. Of a record that is
// written back whole, that must be the only change.
func (t *tracer) storedIn(table *table, r *run, f record.Field) (value []byte) {
	old := t.record(table, table.sample)
	for _, a := range r.accesses {
		switch {
		case !a.isStore() || f.Size > 2:
		case a.at == table.at(table.sample)+f.Offset && a.size == f.Size:
			value = a.stored
		case a.at == table.at(table.sample) && a.size == table.Size:
			if value = nil; bytes.Equal(a.stored[:f.Offset], old[:f.Offset]) && bytes.Equal(a.stored[f.Offset+f.Size:], old[f.Offset+f.Size:]) {
				value = a.stored[f.Offset:][:f.Size]
			}
		}
	}
	return value
}

// findLinks stores two numbers in each field, and sees whether the program then goes to two records in a row.
func (t *tracer) findLinks(table *table) {
	const number = 2
	for i := range table.Fields {
		f := &table.Fields[i]
		if f.Size > 2 || f.Decimals > 0 || (f.Type != record.Bytes && !f.Type.IsWhole()) {
			continue
		}
		for _, r := range t.readingsOf(table, f, false) {
			one, _ := t.with(table, r, t.bytesOf(number, f.Size))
			next, _ := t.with(table, r, t.bytesOf(number+1, f.Size))
			at := firstDifference(one.places(), next.places())
			for j := 0; at >= 0 && j < len(t.tables) && f.Refers == ""; j++ {
				target := t.tables[j]
				n, offset, ok := target.holds(one.places()[at])
				if ok && next.places()[at] == target.at(n+1)+offset && target.first+number-n >= 0 && (!target.isLinked || target.shift == number-n) {
					f.Refers, target.shift, target.isLinked = target.Name, number-n, true
				}
			}
		}
		if f.Refers != "" {
			f.Type = wholeTypes[f.Size][bit(f.Size == 1)]
			table.note(*f, "used as the number of a record")
		}
	}
}
