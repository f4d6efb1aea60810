package guessed

import (
	"bytes"
	"encoding/binary"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
)

// A table is a file cut into rows, and the fields that they have.
type table struct {
	file
	shape
	offset int
	count  int      // of the rows in the data, the unused ones too
	end    int      // of the last of those
	slots  []int    // the offset of each
	rows   [][]byte // some of the used ones, from all over
	fields []record.Field
	order  binary.ByteOrder

	doubts        int // see [table.doubt]
	reason        string
	isOfWholeFile bool // and so has been weighed against the rest of that

	stored      *StoredCount
	isChain     bool          // the rows are only the headers of records that vary in length
	lengthField *record.Field // of those, if any
	tail        []tailField
	chars       []byte // some of the texts of that

	known        *Known         // if the program has shown it
	notes, kinds map[int]string // by the offset of a field: what is known of it, and what to name it after
}

// bestTable finds where the records of a shape start and end, and their texts.
func (f file) bestTable(s shape, opts Options) (best *table) {
	starts := []int{opts.Offset}
	if !opts.HasOffset {
		starts = f.likelyStarts(s)
	}
	for _, start := range starts {
		t := f.newTable(s, start, opts.HasOffset)
		// A later start must explain clearly more, or it would only turn the record around.
		if t != nil && (best == nil || t.merit() > best.merit()+max(best.merit()/8, 2)) {
			best = t
		}
	}
	return best
}

// merit is how much of a record is text. It is less if the records start inside words.
func (t *table) merit() int {
	cuts, joints := 0, 0
	for at := t.offset + t.Size; at < min(t.end, sampleSize) && t.Block == 0; at += t.Size {
		joints++
		if before := kindOf[t.data[at-1]]; (before == lower || before == upper) && kindOf[t.data[at]] == lower {
			cuts++
		}
	}
	if 3*cuts > joints {
		return t.textBytes() / 2
	}
	return t.textBytes()
}

// likelyStarts returns where the first record may start, the likeliest first.
func (f file) likelyStarts(s shape) []int {
	rest := int(f.size % int64(s.Size))
	starts := []int{0}
	switch mayHaveHeader := s.Block <= 0 && rest > 0; {
	case mayHaveHeader && !fitsWhole(f.data, f.size, s.Size) && !f.endIsOdder(s.Size, rest):
		starts = []int{rest, 0}
		if f.isWhole() && f.data[len(f.data)-1] == 0x1A {
			starts = []int{rest - 1, rest, 0}
		}
	case mayHaveHeader:
		starts = append(starts, rest)
	}
	if s.Block > 0 {
		return starts
	}
	// With a header and a trailer, all that tells is where the first texts are.
	if first, ok := f.firstText(s); ok {
		starts = append(starts, first%s.Size)
	}
	return starts
}

// firstText returns where the first text starts that has others below it.
func (f file) firstText(s shape) (offset int, ok bool) {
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

// endIsOdder compares the first and the last bytes of a file that has so many over. They
// lie in the same columns, and the ones that are no record fit those columns less.
func (f file) endIsOdder(size, rest int) bool {
	if !f.isWhole() {
		return false
	}
	head, tail := f.data[:rest], f.data[len(f.data)-rest:]
	odder := 0
	for i := range rest {
		var seen [kinds]bool
		for at := size + i; at < min(len(f.data)-rest, sampleSize); at += size {
			seen[kindOf[f.data[at]]] = true
		}
		if !seen[kindOf[tail[i]]] {
			odder++
		}
		if !seen[kindOf[head[i]]] {
			odder--
		}
	}
	return odder > 0
}

// newTable reads the fields from the middle rows, and then takes all the rows around
// them that agree. Those before are a header, and those after a trailer.
func (f file) newTable(s shape, start int, startIsGiven bool) *table {
	var at []int // of each row
	var used []int
	for pos := s.Align(start); pos+s.Size <= len(f.data); pos = s.Align(pos + s.Size) {
		if row := f.data[pos : pos+s.Size]; !sniff.AllOf(row, row[0]) {
			used = append(used, len(at))
		}
		at = append(at, pos)
	}
	if len(used) == 0 {
		return nil
	}
	t := &table{file: f, shape: s}
	rowsOf := func(indexes []int) [][]byte {
		slots := make([]int, len(indexes))
		for i, index := range indexes {
			slots[i] = at[index]
		}
		return t.rowsAt(slots)
	}
	first, last := 0, len(used)-1
	if len(used) >= 5 {
		margin := max(len(used)/4, 1)
		t.rows = rowsOf(used[margin : len(used)-margin])
		t.findTexts()
		fits := func(i int) bool { return t.agrees(f.data[at[used[i]]:][:s.Size]) }
		first, last = edges(len(used), margin, fits)
		if startIsGiven {
			first = 0
		}
	}
	from, to := 0, len(at)
	if first > 0 {
		from = used[first-1] + 1
		if s.Block > 0 { // a header is whole blocks, such as a screen of comment
			for from < used[first] && at[from]%s.Block != 0 {
				from++
			}
		}
	}
	if last < len(used)-1 {
		to = used[last] + 1
	}
	for to > used[last]+1 && f.data[at[to-1]] == 0x1A { // filler, not a record
		to--
	}
	t.slots, t.offset, t.count, t.end = at[from:to], at[from], to-from, at[to-1]+s.Size
	t.rows = rowsOf(used[first : last+1])
	t.findTexts()
	t.dropBrokenTexts(at[from:to])
	return t
}

// edges returns the first and the last of n rows that are records. In the margins, that is
// inside the last row that does not fit, if the rows outside of it mostly do not either.
func edges(n, margin int, fits func(int) bool) (first, last int) {
	last = n - 1
	for i, odd := 0, 0; i < min(margin, 64); i++ {
		if !fits(i) {
			if odd++; 2*odd > i {
				first = i + 1
			}
		}
	}
	for i, odd := 0, 0; i < min(margin, 64); i++ {
		if !fits(n - 1 - i) {
			if odd++; 2*odd > i {
				last = n - 2 - i
			}
		}
	}
	return first, last
}

// agrees reports whether row has text where the fields have.
func (t *table) agrees(row []byte) bool {
	for _, f := range t.fields {
		if !isTextField(f) {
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

// dropBrokenTexts turns a field into bytes if a row outside the sample would not convert.
func (t *table) dropBrokenTexts(at []int) {
	for i := range t.fields {
		f := &t.fields[i]
		for _, pos := range at {
			row := t.data[pos:][:t.Size]
			switch slot := row[f.Offset:][:f.Size]; {
			case sniff.AllOf(row, row[0]) && strings.IndexByte("\x00 \xE5", row[0]) >= 0:
				continue // it is unused
			case f.Type == record.Counted && f.Mask == 0 && hasFlag(slot):
				f.Mask = 0x7F // a flag that few rows have
			case f.Type == record.Counted && countOf(*f, row) >= f.Size:
				f.Type, f.Mask = record.Bytes, 0
			case f.Type == record.ZString && bytes.IndexByte(slot, 0) < 0:
				f.Type = record.ZPadded
			}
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

// repeatsEvery reports whether each part of that size has texts at the same places.
func (t *table) repeatsEvery(size int) bool {
	starts := make(map[int]int)
	for _, f := range t.fields {
		if isTextField(f) {
			starts[f.Offset%size]++
		}
	}
	for _, n := range starts {
		if n != t.Size/size {
			return false
		}
	}
	return true
}

func (t *table) hasText() bool { return t.textBytes() > 0 }

// hasFlag reports whether the count of a slot fits only without bit 7.
func hasFlag(slot []byte) bool {
	n := int(slot[0] & 0x7F)
	return len(slot) <= 0x80 && slot[0] >= 0x80 && n < len(slot) && allText(slot[1:1+n])
}
