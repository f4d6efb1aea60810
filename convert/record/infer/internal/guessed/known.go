package guessed

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/record"
)

// This file takes in what the program of a file has shown, and reads the rest from the bytes.

// A Known is a table that the program reads.
type Known struct {
	Name, Source string // Source is the file of the program, or "" for that of the table
	Grid
	Offset int   // of the first record
	Slots  []int // of all records, up to the count or the last one in use
	Limit  int   // the offset at which its room ends at the latest
	First  int   // the number of the first record
	Count  *StoredCount
	Unused string // the value of that option, or ""
	// Fields cover the record. One of the type bytes is open, and a padded one may be a text of any kind.
	Fields []record.Field
	Notes  map[int]string // by the offset of a field: where the program defines it, and what it does with it
}

// A Name is a word of a program that stands for an offset.
type Name struct {
	Word, Place string
	Offset      int
	Size        int // 0 if the program does not say
}

// longestNumber is the size of a double.
const longestNumber = 4

func (s *search) addKnown(k *Known) {
	t := &table{file: s.file, Grid: k.Grid, offset: k.Offset, end: k.Offset, order: s.opts.Order, known: k}
	t.stored, t.notes = k.Count, maps.Clone(k.Notes)
	if len(k.Slots) > 0 {
		t.setSlots(k.Slots, func(at int) bool { return !IsBlank(t.row(at)) })
	}
	for _, f := range k.Fields {
		part := &table{Grid: sized(f.Size), fields: []record.Field{t.withTextType(f)}}
		if (f.Type == record.Bytes || f.Type == record.Counted) && f.Name == "" && len(t.rows) > 0 { // it may hold several texts
			for _, row := range t.rows {
				part.rows = append(part.rows, row[f.Offset:][:f.Size])
			}
			if part.findTexts(); f.Type == record.Counted && part.fields[0].Type != f.Type {
				part.fields = []record.Field{countedField(0, f.Size, noMask)}
			}
		}
		for _, found := range part.fields {
			found.Offset += f.Offset * bit(part.rows != nil)
			if t.fields = append(t.fields, found); f.Type == record.Bytes || found.Offset > f.Offset {
				t.notes[found.Offset] = strings.TrimPrefix(t.notes[found.Offset]+", type guessed", ", ")
			}
		}
	}
	t.remarks = ", as " + cmp.Or(k.Source, "its program") + " reads them"
	s.tables = append(s.tables, t)
}

// withTextType gives an open field or a text the type that its bytes show.
func (t *table) withTextType(f record.Field) record.Field {
	if len(t.rows) == 0 || f.Deleted != "" || (f.Type != record.Bytes && !isTextField(f)) {
		return f
	}
	text := t.textIn(f.Offset, f.Size)
	isShown := f.Type != record.Bytes && (text.Type == record.Bytes || (text.Type == record.Counted) != (f.Type == record.Counted))
	if text.Name = f.Name; isShown {
		return f
	}
	return text
}

// nameFields gives t, which its bytes have shown, the names of the one list of fields that fits it.
func (s *search) nameFields(t *table) {
	var fitting []*table
	for _, names := range s.opts.Declared {
		named, last := t.withNames(names), names[len(names)-1]
		if size := last.Offset + last.Size; named == nil && last.Size > 0 && t.stored == nil && size > t.Size && size%t.Size == 0 && (t.end-t.offset)%size == 0 {
			// A few records whose texts take the same room look like more, and smaller ones.
			whole := file{t.data[:t.end], t.original, t.size}.newTable(sized(size), t.offset)
			if whole != nil {
				whole.file = t.file
				named = whole.withNames(names)
			}
		}
		if named != nil {
			fitting = append(fitting, named)
		}
	}
	if len(fitting) == 1 && t.doubts < grave {
		*t = *fitting[0]
	}
}

// withNames returns t with the given fields, or nil unless they fill its record and agree with its texts.
func (t *table) withNames(names []Name) *table {
	names = slices.DeleteFunc(slices.Clone(names), func(n Name) bool { return n.Offset >= t.Size })
	if len(names) < 2 || names[0].Offset > 0 || len(t.rows) == 0 {
		return nil
	}
	named := *t
	named.fields, named.notes = nil, make(map[int]string)
	for i, n := range names {
		size := t.Size - n.Offset
		if i+1 < len(names) {
			size = names[i+1].Offset - n.Offset
		}
		f := t.withTextType(record.Field{Name: n.Word, Type: record.Bytes, Offset: n.Offset, Size: size})
		if cmp.Or(n.Size, size) != size || (f.Type == record.Bytes && size > longestNumber) {
			return nil
		}
		named.fields, named.notes[f.Offset] = append(named.fields, f), n.Place+", a guess"
	}
	for _, found := range t.fields {
		startsAlike := func(f record.Field) bool { return isTextField(f) && f.Offset == found.Offset }
		if isTextField(found) && !slices.ContainsFunc(named.fields, startsAlike) {
			return nil
		}
	}
	return &named
}

// Agrees reports whether the bytes of some records are more regular in their size than in one that is a byte longer.
func Agrees(records [][]byte) bool {
	if len(records) < manyRows || len(records[0]) <= cell {
		return true
	}
	t := &table{Grid: sized(len(records[0])), rows: records}
	return t.regularity() > 0
}

// textIn returns the field in the given columns: a text if they hold one in nearly all rows, and otherwise bytes.
func (t *table) textIn(at, size int) record.Field {
	f := record.Field{Type: record.Bytes, Offset: at, Size: size}
	holds := func(test func(slot []byte) bool) float64 {
		return t.share(func(row []byte) bool { return test(row[at:][:size]) })
	}
	if mask, ok := t.countMask(at, at+size); ok && size > 2 && holds(func(slot []byte) bool { return slot[0]&mask > 1 }) > aThird {
		if size > longestNumber || holds(func(slot []byte) bool { return countFits(slot, mask) && isCode(slot[1:][:slot[0]&mask]) }) == 1 {
			return countedField(at, size, mask)
		}
	}
	if size <= longestNumber && holds(func(slot []byte) bool { return isCode(bytes.TrimRight(slot, "\x00")) && slot[min(1, size-1)] != 0 }) < 1 {
		return f
	}
	isEnded := func(slot []byte) bool { return textRun(slot) < size && slot[textRun(slot)] == 0 }
	switch {
	case size > longestNumber && holds(isMarked) == 1:
		f.Type = record.HiBit
	case holds(allText) >= nearlyAll:
		f.Type = record.Padded
		t.typeDigits(&f)
	case holds(func(slot []byte) bool { return textRun(slot) > 2 }) < aFew && holds(IsBlank) < 1:
		return f
	case holds(isEnded) == 1:
		f.Type = record.ZString
	case holds(func(slot []byte) bool { return isEnded(slot) || allText(slot) }) >= nearlyAll:
		f.Type = record.ZPadded
	}
	return f
}

// isCode reports whether s has only what a short code has, such as that of a state or a postal one.
func isCode(s []byte) bool {
	return !slices.ContainsFunc(s, func(c byte) bool { return c < ' ' || c > 'z' || (kindOf[c] == sign && strings.IndexByte("-./", c) < 0) })
}

// isMarked reports whether slot has ASCII up to a byte with bit 7, and then only padding.
func isMarked(slot []byte) bool {
	chars := bytes.TrimRight(slot, "\x00 ")
	last := slices.IndexFunc(chars, func(c byte) bool { return c >= 0x80 })
	return last >= 0 && last == len(chars)-1 && allText(chars)
}

// IsText reports whether some columns of the records hold a text.
func IsText(records [][]byte, at, size int) bool {
	return len(records) > 0 && isTextField((&table{rows: records}).textIn(at, size))
}
