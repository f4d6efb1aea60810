package guessed

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
)

// This file finds the signs of a table whose texts cannot be right.

// doubtTexts keeps a table from being sure whose texts cannot be right.
func (t *table) doubtTexts() {
	used := t.usedSlots()
	t.doubt(t.shareOfMisfits() > 0.12, slight, "but some of them are unlike the others")
	t.doubt(t.isRotated(used), slight, "but the first and the last look like halves")
	t.doubt(t.cutsWords() || t.startsInWords(used), slight, "but its columns cut words")
	t.doubt(t.hasFalseCount(), slight, "but their counts cut words")
	t.doubt(t.hasBinaryInTexts(t.rowsAt(used)), slight, "but its texts hold bytes that are no text")
}

// shareOfMisfits returns that of the rows which do not fit the fields, as when the table runs into other data.
func (t *table) shareOfMisfits() float64 {
	if t.varies() {
		return 0
	}
	g, used, misfits := &grower{table: t, marks: t.marks()}, t.usedSlots(), 0
	used = used[:min(len(used), maxRows)]
	for _, at := range used {
		if g.fit(at) < 0 || t.hidesWords(t.row(at)) {
			misfits++
		}
	}
	return float64(misfits) / float64(max(len(used), 1))
}

// isRotated reports whether each row is the end of one record and the start of the next, so that only the first
// lacks its first text, or only the last its last. Or the last alone starts late, and runs over the end.
func (t *table) isRotated(used []int) bool {
	texts := slices.DeleteFunc(slices.Clone(t.fields), func(f record.Field) bool { return !isTextField(f) })
	if len(texts) == 0 || len(used) <= minRows {
		return false
	}
	isAlone := func(f record.Field, at int) bool {
		lacks := func(row []byte) bool {
			start, end := charsOf(f, row)
			return start == end
		}
		return lacks(t.row(at)) && t.share(lacks) <= 1.5/float64(len(t.rows))
	}
	first, last := used[0], used[len(used)-1]
	startsLate := isAlone(texts[0], first) && countWords(t.row(first)) > 0
	endsEarly := isAlone(texts[len(texts)-1], last) && t.stored == nil && t.offset%forthBlock != 0
	isShifted := isAlone(texts[0], last) && !IsBlank(t.data[t.end:min(t.end+t.Size, len(t.data))]) && countWords(t.row(last)) > 0
	return startsLate || endsEarly || isShifted
}

// startsInWords reports whether many records start in the middle of a text of the one before.
func (t *table) startsInWords(used []int) bool {
	if t.varies() || len(t.fields) == 0 {
		return false
	}
	cuts := 0
	used = used[:min(len(used), maxRows)]
	for _, at := range used {
		if at < 3 {
			continue
		}
		before := t.data[at-3 : at]
		isText := isLetter(before[0]) && isLetter(before[1]) && (isLetter(before[2]) || before[2] == ' ')
		cuts += bit(isText && (isLetter(t.data[at]) || isDigit(t.data[at])) && t.fields[0].Type != record.Counted)
	}
	return cuts > 1 && 5*cuts >= len(used) && isTextField(t.fields[0])
}

// hidesWords reports whether a row has words, and its fields show none.
func (t *table) hidesWords(row []byte) bool {
	return t.hasText() && countWords(row) > 0 && !slices.ContainsFunc(t.fields, func(f record.Field) bool {
		start, end := charsOf(f, row)
		return isTextField(f) && end > start
	})
}

// isLetter takes the bytes that are accents on both machines too.
func isLetter(c byte) bool {
	return kindOf[c] == lower || kindOf[c] == upper || (0x80 <= c && c <= 0xA5) || c == 0xE1
}

// cutsWords reports whether words run over the start or the end of some text, in more rows than by chance.
func (t *table) cutsWords() bool {
	for i, f := range t.fields {
		before := t.fields[(i+len(t.fields)-1)%len(t.fields)]
		if len(t.fields) == 1 || (!isTextField(f) && !isTextField(before)) || f.Type == record.Counted || (i == 0 && t.varies()) {
			continue
		}
		// A number is a letter in one row of three, and its neighbour seldom is too.
		cuts, capitalCuts, starts := 0, 0, 0
		isCapital := t.share(func(row []byte) bool { return isLetter(row[(f.Offset+len(row)-1)%len(row)]) }) > 0.8
		for _, row := range t.rows {
			at := func(step int) byte { return row[(f.Offset+step+2*len(row))%len(row)] }
			if !isPadding(at(0)) {
				starts++
			}
			isWordBefore := isLetter(at(-1)) && (isTextField(before) || isLetter(at(-2)) || (kindOf[at(-1)] == upper && isCapital))
			goesOn := kindOf[at(0)] == lower && (isTextField(f) || kindOf[at(1)] == lower)
			if isWordBefore && goesOn {
				cuts++
			}
			if kindOf[at(-2)] == upper && kindOf[at(-1)] == upper && kindOf[at(0)] == upper && isTextField(f) {
				capitalCuts++
			}
		}
		// A short code in capitals may stand right before a name in capitals.
		const longestCode = 3
		if (cuts > 1 && 8*cuts > starts) || (capitalCuts > 1 && 2*capitalCuts > starts && before.Size > longestCode) {
			return true
		}
	}
	return false
}

// hasFalseCount reports whether characters follow every text of some counted field. Old characters leave the
// longest texts alone, so that count may be the high byte of a number.
func (t *table) hasFalseCount() bool {
	if t.varies() {
		return false
	}
	return slices.ContainsFunc(t.fields, func(f record.Field) bool {
		goesOn := func(row []byte) bool {
			_, end := charsOf(f, row)
			rest := row[end : f.Offset+f.Size]
			return len(bytes.Trim(rest, "\x00 ")) > 0 && allText(bytes.TrimRight(rest, "\x00"))
		}
		return f.Type == record.Counted && t.share(goesOn) == 1
	})
}

// hasBinaryInTexts allows for a few records that are free, and hold a link in the place of their text.
func (t *table) hasBinaryInTexts(used [][]byte) bool {
	for _, f := range t.fields {
		odd := 0
		for i := 0; isTextField(f) && i < len(used); i++ {
			if start, end := charsOf(f, used[i]); sniff.CountOddControls(bytes.TrimRight(used[i][start:end], "\x00")) > 0 {
				odd++
			}
		}
		if 8*odd > len(used) {
			return true
		}
	}
	return false
}
