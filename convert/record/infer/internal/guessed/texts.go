package guessed

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/hibit"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/cstr"
)

// This file finds the fields that hold text.

func allText(s []byte) bool { return !slices.ContainsFunc(s, func(c byte) bool { return !isText(c) }) }

// textRun returns how many bytes at the start of s are text.
func textRun(s []byte) (n int) {
	for n < len(s) && isText(s[n]) {
		n++
	}
	return n
}

func isPadding(c byte) bool { return c == 0 || c == ' ' }

// all reports whether the byte in a column passes the test in every row.
func (t *table) all(column int, test func(byte) bool) bool {
	return !slices.ContainsFunc(t.rows, func(row []byte) bool { return !test(row[column]) })
}

// The shares that are asked for.
const aFew, aThird, half, nearlyAll = 0.12, 0.3, 0.5, 0.9

// share returns the part of the rows that pass the test.
func (t *table) share(test func(row []byte) bool) float64 {
	n := 0
	for _, row := range t.rows {
		n += bit(test(row))
	}
	return float64(n) / float64(len(t.rows))
}

// isHardlyUsed reports whether a text in so few rows could be chance.
func (t *table) isHardlyUsed(rows int) bool { return rows == 0 || (rows < 3 && 10*rows < len(t.rows)) }

// findTexts sets the fields of t: texts, and bytes between them.
func (t *table) findTexts() {
	t.fields = nil
	for at := 0; at < t.Size; {
		f, ok := t.countedAt(at)
		if ok {
			f.Size = t.extend(f) - at
		} else {
			f, ok = t.plainAt(at)
		}
		last := len(t.fields) - 1
		switch {
		case ok && len(t.fields) < maxFields:
			t.fields = append(t.fields, f)
		case last >= 0 && t.fields[last].Type == record.Bytes:
			t.fields[last].Size++
			f.Size = 1
		default:
			f = record.Field{Type: record.Bytes, Offset: at, Size: 1}
			t.fields = append(t.fields, f)
		}
		at += f.Size
	}
}

// maxFields leaves room for numbers, within what a layout holds.
const maxFields = 1000

// countedAt returns the counted string whose count is in the given column, with the least
// size that its rows need. A small number before a text also reads so, and so does a letter.
// The count must therefore show: the text ends where it says.
func (t *table) countedAt(at int) (f record.Field, ok bool) {
	mask, fits := t.countMask(at, t.Size)
	if !fits {
		return f, false
	}
	var used, exact, inBlanks, controls, longest, chars, distinct int
	var counts [256]bool
	for i, row := range t.rows {
		n := int(row[at] & mask)
		end := at + 1 + n
		if n == 0 || !countFits(row[at:], mask) {
			continue
		}
		used, longest, chars, controls = used+1, max(longest, n), chars+n, controls+bit(n < ' ')
		distinct, counts[n] = distinct+bit(!counts[n]), true
		if t.endsText(i, at+1, end) {
			exact++
		} else if row[end-1] == ' ' {
			inBlanks++
		}
	}
	switch {
	case mask != noMask && (4*exact < used || distinct < 3):
		ok = false
	case longest < 2 || chars < 2*used || t.isHardlyUsed(used):
		ok = false
	case used > 1 && 3*t.share(func(row []byte) bool { return int(row[at]&mask) == longest }) > 2: // padded before it was stored
		ok = longest >= 4 && t.isWholeField(at, longest)
	case controls == 0:
		ok = 10*exact >= 9*used && t.hasWords(at+1, longest)
	default:
		varies := distinct >= 3 && chars >= 4*used && 4*exact >= used
		isHighByte := at > 0 && t.share(func(row []byte) bool { return row[at-1] >= 0x80 }) > aThird
		ok = (2*exact >= used || (varies && !isHighByte)) && 5*inBlanks <= used && t.hasWords(at+1, longest)
	}
	return countedField(at, 1+longest, mask), ok
}

const noMask = 0xFF

// countFits reports whether slot starts with a counted text.
func countFits(slot []byte, mask byte) bool {
	return int(slot[0]&mask) < len(slot) && allText(slot[1:][:slot[0]&mask])
}

// damagedAmong returns how many of so many records may be damaged, and still have the layout of the others.
func damagedAmong(records int) int { return bit(records >= manyRows) + records/100 }

// countMask reports whether a column holds counts, of texts that end by end. It returns the bits of it that are no flags.
func (t *table) countMask(at, end int) (mask byte, ok bool) {
	for _, mask := range []byte{noMask, 0x7F, 0x3F, 0x1F} {
		broken, most := 0, damagedAmong(len(t.rows))
		for i := 0; i < len(t.rows) && broken <= most; i++ {
			broken += bit(!countFits(t.rows[i][at:end], mask))
		}
		if broken <= most { // without its upper bits, any letter is a count
			used := t.share(func(row []byte) bool { return row[at]&mask > 0 })
			return mask, mask == noMask || 2*t.share(func(row []byte) bool { return row[at]&0x60 == 0 && row[at]&0x1F > 1 }) > used
		}
	}
	return 0, false
}

func countedField(at, size int, mask byte) record.Field {
	f := record.Field{Type: record.Counted, Offset: at, Size: size}
	if mask != noMask {
		f.Mask = int(mask)
	}
	return f
}

func countOf(f *record.Field, row []byte) int { return int(row[f.Offset]) & cmp.Or(f.Mask, noMask) }

// hasWords reports whether the columns from start on hold more ASCII than other text. In
// Greek or Cyrillic, where they do not, the texts must be long.
func (t *table) hasWords(start, longest int) bool {
	return longest >= 6 || t.share(func(row []byte) bool { return row[start] < 0x80 }) > half
}

// endsText reports whether row i shows that a text ends at end: padding or data follows,
// or what the row before has there, which a buffer has kept.
func (t *table) endsText(i, start, end int) bool {
	row := t.rows[i]
	if row[end-1] == ' ' {
		return false
	}
	rest := row[end:min(end+2, len(row))]
	if len(rest) == 0 || !isText(rest[0]) || len(bytes.Trim(rest, " \x00")) == 0 {
		return true
	}
	return i > 0 && bytes.Equal(t.rows[i-1][end:][:len(rest)], rest) && t.rows[i-1][start-1] != row[start-1]
}

// isWholeField reports whether a count that is the same in every row ends its field.
func (t *table) isWholeField(at, count int) bool {
	end := at + 1 + count
	if count == ' ' {
		return false // a column of blanks
	}
	endsThere := end == t.Size || !t.all(end, isText) || t.all(end, func(c byte) bool { return int(c) == count })
	if count < ' ' {
		return endsThere || t.isStart(end) || t.all(end, isPadding)
	}
	isPadded := t.share(func(row []byte) bool { return row[end-1] == ' ' }) > half
	return endsThere && isPadded
}

// isStart reports whether a text starts in a column, after the padding of another.
func (t *table) isStart(at int) bool {
	var starts, afterGap, within int
	for _, row := range t.rows {
		switch {
		case isPadding(row[at]) || !isText(row[at]):
		case !isPadding(row[at-1]):
			within++
		default:
			starts++
			afterGap += bit((at >= 2 && isPadding(row[at-2])) || row[at-1] == 0)
		}
	}
	onlyAfterGaps := within == 0 && afterGap == starts
	isUsual := 2*starts >= len(t.rows) || (onlyAfterGaps && (starts >= 2 || len(t.rows) < 8))
	alwaysAfterBlank := starts == len(t.rows) && starts >= 6 && t.share(func(row []byte) bool { return isDigit(row[max(at-2, 0)]) != isDigit(row[at]) }) == 1
	standsApart := starts > 0 && 2*afterGap >= starts && 2*within <= starts
	return (isUsual && standsApart) || alwaysAfterBlank
}

// extend returns where a field ends, of which f is the part that the rows use. It takes the
// padding after that, and old characters if the field is known to keep them.
func (t *table) extend(f record.Field) int {
	end := f.Offset + f.Size
	keepsOld := t.share(func(row []byte) bool {
		_, _, gap := f.Span(row)
		return len(bytes.Trim(row[gap:end], " \x00")) > 0
	}) > 0.1
	// Blanks that turn into NULs have ended; those are a number.
	fill := func(c byte) bool { return c == 0 }
	if t.share(func(row []byte) bool { return row[end-1] == ' ' }) > aThird {
		fill = func(c byte) bool { return c == ' ' }
	}
	isFull := f.Type == record.Counted && t.all(f.Offset, func(c byte) bool { return int(c) == f.Size-1 })
	for ; end < t.Size && (f.Type != record.Counted || end-f.Offset <= cstr.MaxCount); end++ {
		if t.all(end, fill) && !(isFull && fill(0)) {
			continue
		}
		isOld := t.all(end, func(c byte) bool { return (isText(c) && c < 0x80) || c == 0 })
		if !keepsOld || t.isStart(end) || !isOld {
			break
		}
	}
	return end
}

// plainAt returns the text with no count that starts in the given column.
func (t *table) plainAt(at int) (f record.Field, ok bool) {
	// common is how far all rows are text, but for those in which the field is empty.
	common, longest, used := t.Size-at, 0, 0
	for _, row := range t.rows {
		if row[at] != 0 {
			n := textRun(row[at:])
			common, longest, used = min(common, n), max(longest, n), used+1
			if n == 0 {
				return f, false
			}
		}
	}
	if t.isHardlyUsed(used) {
		return f, false
	}
	end, isSplit := t.paddedEnd(at, at+common)
	isPadded := t.share(func(row []byte) bool { return row[end-1] == ' ' }) > aThird
	if f, ok := t.terminatedAt(at); ok && !isSplit && (!isPadded || longest > common+2) {
		return f, t.startsLikeText(at, longest)
	}
	f = record.Field{Type: record.Padded, Offset: at, Size: end - at}
	if used < len(t.rows) {
		f.Type = record.ZPadded
	}
	t.typeDigits(&f)
	follows := len(t.fields) > 0 && t.fields[len(t.fields)-1].Type != record.Bytes
	isBlank := t.share(func(row []byte) bool { return sniff.AllOf(row[at:end], ' ') }) == 1
	standsAlone := f.Size >= 3 && !isBlank
	fillsUp := follows && (isSplit || end == t.Size || isBlank) // the room after another text
	return f, (standsAlone || fillsUp || (isSplit && len(t.rows) >= 8)) && t.startsLikeText(at, longest)
}

// startsLikeText keeps a number that happens to be printable out of the text after it.
func (t *table) startsLikeText(at, longest int) bool {
	isHigh := t.share(func(row []byte) bool { return row[at] >= 0x80 }) >= aThird
	if isHigh && (longest < 5 || t.share(func(row []byte) bool { return at+2 < len(row) && row[at+1] >= 0x80 && isText(row[at+2]) }) <= half) {
		return false
	}
	for next := at + 1; next <= at+cell && next < t.Size; next++ {
		if _, isCount := t.countedAt(next); isCount {
			return false
		}
	}
	for _, f := range []record.Field{{Type: record.Float32, Size: 4}, {Type: record.Float64, Size: 8}} { // its exponent is printable
		for f.Offset = max(at+1-f.Size, 0); f.Offset+f.Size <= min(at+longest, t.Size) && f.Offset < at; f.Offset++ {
			if t.isRound(f, binary.LittleEndian) {
				return false
			}
		}
	}
	return true
}

// paddedEnd returns where the first field ends in some columns that are all text, and
// reports whether another follows in them.
func (t *table) paddedEnd(start, limit int) (end int, isSplit bool) {
	// Digits that stand to the left are a code, whose field goes on with blanks or with more text.
	if end := t.numberEnd(start, limit); end > 0 && !(end < limit && t.all(end, isPadding) && t.all(start, isDigit)) {
		return end, end < limit
	}
	for at := start + 1; at < limit; at++ {
		if t.isStart(at) && t.share(func(row []byte) bool { return sniff.AllOf(row[start:at], ' ') }) < 1 {
			return at, true
		}
	}
	// The first bytes of a number may be printable in every row.
	for at := limit; at > start+1 && at > limit-3; at-- {
		if t.share(func(row []byte) bool { return row[at-1] == ' ' }) > half {
			return at, false
		}
	}
	return limit, false
}

func (t *table) terminatedAt(at int) (f record.Field, ok bool) {
	longest, chars, used, cut := 0, 0, 0, 0
	for _, row := range t.rows {
		n := textRun(row[at:])
		if at+n < len(row) && row[at+n] == 0 {
			longest, chars, used = max(longest, n), chars+n, used+min(n, 1)
		} else {
			cut++
		}
	}
	if longest < 3 || chars < 2*used || 2*cut > len(t.rows) {
		return f, false
	}
	f = record.Field{Type: record.ZString, Offset: at, Size: longest + 1}
	// A text that fills its field runs on into the next, which starts where the others have ended.
	for next := at + 3; next <= at+longest; next++ {
		if t.isStart(next) && t.share(func(row []byte) bool { return row[next-1] == 0 }) >= half {
			f.Type, f.Size = record.ZPadded, next-at
			return f, true
		}
	}
	f.Size = t.extend(f) - at
	if cut > 0 {
		f.Type = record.ZPadded
		ok = t.share(func(row []byte) bool {
			start, end := charsOf(&f, row)
			return allText(row[start:end])
		}) == 1
		return f, ok
	}
	return f, true
}

// isTextField is [record.Type.IsText] for the types that are inferred. It is asked for every row of every reading.
func isTextField(f record.Field) bool {
	switch f.Type {
	case record.Padded, record.Counted, record.ZString, record.ZPadded, record.HiBit:
		return true
	}
	return false
}

// charsOf is [record.Field.Span], likewise.
func charsOf(f *record.Field, row []byte) (start, end int) {
	slot := row[f.Offset:][:f.Size]
	switch f.Type {
	case record.Counted:
		return f.Offset + 1, f.Offset + min(1+countOf(f, row), f.Size)
	case record.Padded:
		slot = bytes.TrimRight(slot, " ")
	case record.ZString, record.ZPadded:
		slot, _, _ = bytes.Cut(slot, []byte{0})
	case record.HiBit:
		size, _ := hibit.Size(slot)
		slot = slot[:size]
	}
	return f.Offset, f.Offset + len(slot)
}
