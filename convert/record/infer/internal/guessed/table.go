package guessed

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
)

// A table is a file cut into rows, and the fields that they have.
type table struct {
	file
	Grid
	offset int
	count  int      // of the rows in the data, the unused ones too
	end    int      // of the last of those
	slots  []int    // the offset of each
	rows   [][]byte // some of the used ones, from all over
	fields []record.Field
	order  binary.ByteOrder

	doubts     int // see [table.doubt]
	remarks    string
	knownWorth float64 // once [table.worth] has worked it out

	stored      *StoredCount
	isChain     bool          // the rows are only the headers of records that vary in length
	lengthField *record.Field // of those, if any
	tail        []tailField
	chars       []byte // some of the texts of that

	known        *Known         // if the program has shown it
	notes, kinds map[int]string // by the offset of a field: what is known of it, and what to name it after
}

// firstText returns where the first text starts that has others below it.
func (f file) firstText(s Grid) (offset int, ok bool) {
	columns := make(map[int]int)
	textAt := textStarts(f.data[:min(len(f.data), sampleSize)])
	for _, at := range textAt {
		columns[at%s.Size]++
	}
	for _, at := range textAt {
		if 2*columns[at%s.Size] >= min(len(f.data)/s.Size, len(textAt)/4, 8) && columns[at%s.Size] > 1 {
			if at > 0 && f.data[at-1] > 0 && f.data[at-1] < ' ' {
				at-- // its count
			}
			return at, true
		}
	}
	return 0, false
}

// newTable cuts f into rows from an offset on, and reads the fields from those in the middle, which are no header or trailer.
func (f file) newTable(grid Grid, start int) *table {
	t := &table{file: f, Grid: grid}
	var slots []int
	for at := grid.Align(start); at+grid.Size <= len(f.data); at = grid.Align(at + grid.Size) {
		slots = append(slots, at)
	}
	used := slices.DeleteFunc(slices.Clone(slots), func(at int) bool { return sniff.AllOf(t.row(at), f.data[at]) })
	if len(used) == 0 {
		return nil
	}
	if len(used) >= 5 {
		t.rows = t.rowsAt(used[len(used)/4 : len(used)-len(used)/4])
		t.findTexts()
	}
	t.setSlots(slots, func(at int) bool { return !sniff.AllOf(t.row(at), f.data[at]) && t.agrees(t.row(at)) })
	if len(t.rows) == 0 {
		return nil
	}
	t.findTexts()
	return t
}

// agrees reports whether row has text where the fields have.
func (t *table) agrees(row []byte) bool {
	for i := range t.fields {
		f := &t.fields[i]
		if !isTextField(*f) {
			continue
		}
		start, end := charsOf(f, row)
		if f.Type == record.Counted { // the field may be longer than the rows so far have shown
			end = start + countOf(f, row)
		}
		if end > len(row) || !allText(row[start:end]) {
			return false
		}
	}
	return true
}

// dropBrokenTexts holds the fields against the rows outside the sample too. A few bad counts are damage, which
// reading the file finds. More make the field bytes.
func (t *table) dropBrokenTexts() {
	used := t.usedSlots()
	for i := range t.fields {
		f, broken := &t.fields[i], 0
		for _, at := range used {
			switch slot := t.row(at)[f.Offset:][:f.Size]; {
			case f.Type == record.Counted && f.Mask == 0 && slot[0] >= 0x80 && f.Size <= 0x80 && countFits(slot, 0x7F):
				f.Mask = 0x7F // a flag that few rows have
			case f.Type == record.Counted && countOf(f, t.row(at)) >= f.Size:
				broken++
			case f.Type == record.ZString && bytes.IndexByte(slot, 0) < 0:
				f.Type = record.ZPadded
			}
		}
		if broken > damagedAmong(len(used)) {
			f.Type, f.Mask = record.Bytes, 0
		}
	}
}

func (t *table) textBytes() (n int) {
	for _, f := range t.fields {
		if isTextField(f) || f.Type == record.Digits {
			n += f.Size
		}
	}
	return n
}
