package guessed

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
)

// This file counts the reasons against a table.

// The weights of a doubt. A table with none is likely right. A grave one rules it out as a part of a file, and a fatal
// one as all of it.
const slight, grave, fatal = 1, 3, 5

// doubt counts a reason against t, if there is cause.
func (t *table) doubt(hasCause bool, weight int, why string) {
	if !hasCause {
		return
	}
	if weight > t.doubts {
		t.reason += ", " + why
	}
	t.doubts = max(t.doubts+1, weight)
}

// judge counts the doubts about a table that its texts have shown.
func (t *table) judge() {
	t.doubts, t.reason = 0, t.describe()
	texts, distinct, wordy := t.countTexts()
	inFields := t.shareOfWordsInFields()
	if inFields < 0.7 || distinct < 5 || wordy < max(min(5, texts/2), texts/10, 2) || t.isSource() {
		t.doubts = fatal
		return
	}
	t.doubt(inFields < 0.9 || slices.ContainsFunc(t.fields, t.hidesLetters), grave, "but some words lie outside their fields")
	t.doubt(t.regularity() < 0.12 && wordy < 200 && !t.hasAlignedText(), grave, "but their columns are not very regular")
	t.doubt(t.shareOfMisfits() > 0.12, slight, "but some of them are unlike the others")
	t.doubt(t.cutsWords(), slight, "but its columns cut words")
	t.doubt(t.hasFalseCount(), slight, "but their counts cut words")
	t.doubt(t.isRotated(t.usedSlots()), slight, "but the first and the last look like halves")
	followsHeader := t.offset < forthBlock && isTextField(t.fields[0])
	t.doubt(!t.isAnchored() && !followsHeader && t.textBytes() < t.Size, slight, "but nothing shows where in its bytes a record starts")
}

// hidesLetters reports whether f is taken for numbers, and is mostly letters. One byte of a number in five is a letter.
func (t *table) hidesLetters(f record.Field) bool {
	letters := 0
	for _, row := range t.rows {
		letters += countLetters(row[f.Offset:][:f.Size])
	}
	return f.Type == record.Bytes && f.Size > longestNumber && 2*letters > f.Size*len(t.rows)
}

// hasAlignedText reports whether some field has a word at its start in every row, and texts of several
// lengths before padding. In a wrong size it would not.
func (t *table) hasAlignedText() bool {
	const leastLengths = 3
	return len(t.rows) > leastLengths+1 && slices.ContainsFunc(t.fields, func(f record.Field) bool {
		lengths := make(map[int]bool)
		for _, row := range t.rows {
			start, end := charsOf(f, row)
			if !isTextField(f) || end == start || !isLetter(row[start]) || (start > 0 && isLetter(row[start-1]) && f.Type != record.Counted) {
				return false
			}
			lengths[end-start] = true
		}
		return len(lengths) >= leastLengths
	})
}

// countTexts counts the texts that are not empty, how many of them differ, and how many
// stand in fields that read as words.
func (t *table) countTexts() (texts, distinct, wordy int) {
	seen := make(map[string]bool)
	for _, f := range t.fields {
		if !isTextField(f) {
			continue
		}
		var w words
		for _, row := range t.rows[:min(len(t.rows), 100)] {
			start, end := charsOf(f, row)
			text := bytes.Trim(row[start:end], " ")
			w.add(text)
			seen[string(text)] = true
		}
		texts += w.score.Strings
		if w.areWords() {
			wordy += w.score.Strings
		}
	}
	delete(seen, "")
	return texts, len(seen), wordy
}

// shareOfWordsInFields returns how many of the runs of letters in the rows lie in a field of
// text. In a program or in running text, only a few line up, by chance.
func (t *table) shareOfWordsInFields() float64 {
	const word = 5
	isText := make([]bool, t.Size)
	for _, f := range t.fields {
		for i := range f.Size {
			isText[f.Offset+i] = isTextField(f)
		}
	}
	inside, all := 1, 1
	for _, row := range t.rows[:min(len(t.rows), 100)] {
		run := 0
		for i, c := range row {
			run++
			isASCIILetter, isThirdAlike := kindOf[c] == lower || kindOf[c] == upper, i > 1 && c == row[i-1] && c == row[i-2]
			if !isASCIILetter || isThirdAlike {
				run = 0
			}
			if run == word {
				all++
				if isText[i] {
					inside++
				}
			}
		}
	}
	return float64(inside) / float64(all)
}

// shareOfMisfits returns that of the rows which do not fit the fields, as when the table runs into other data.
func (t *table) shareOfMisfits() float64 {
	g, used := &grower{table: t, marks: t.marks()}, t.usedSlots()
	used = used[:min(len(used), maxRows)]
	fitting := slices.DeleteFunc(slices.Clone(used), func(at int) bool { return g.fit(at) < 0 })
	return float64(len(used)-len(fitting)) / float64(max(len(used), 1))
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

// cutsWords reports whether words run over the start or the end of some text, in more rows than by chance.
func (t *table) cutsWords() bool {
	for i, f := range t.fields {
		before := t.fields[(i+len(t.fields)-1)%len(t.fields)]
		if len(t.fields) == 1 || (!isTextField(f) && !isTextField(before)) || f.Type == record.Counted {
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
	return slices.ContainsFunc(t.fields, func(f record.Field) bool {
		goesOn := func(row []byte) bool {
			_, end := charsOf(f, row)
			rest := row[end : f.Offset+f.Size]
			return len(bytes.Trim(rest, "\x00 ")) > 0 && allText(bytes.TrimRight(rest, "\x00"))
		}
		return f.Type == record.Counted && t.share(goesOn) == 1
	})
}

// isAnchored reports whether something shows where in its bytes a record starts.
func (t *table) isAnchored() bool {
	crossesBlocks := t.Block > 0 && t.Phase == 0 && t.end-t.offset > t.restOfBlock(t.offset)
	followsCount := t.stored != nil && t.offset-t.stored.At == cell
	endsFile := t.end == len(bytes.TrimRight(t.data, "\x1A")) && !t.isBlocks()
	const sector = 128
	isAtBoundary := t.offset%sector == 0 || t.offset%forthBlock == t.Size
	return isAtBoundary || crossesBlocks || followsCount || endsFile
}

// isSource reports whether the rows are lines of a program, of whatever length.
func (t *table) isSource() bool {
	const leastSigns, rowsForEach = 2, 8
	rows, signs := bytes.Join(t.rows, nil), 0
	for _, sign := range []string{" : ", " ; ", " , ", " @ ", " ! ", ` \ `, " ( ", " --> ", " DUP ", " dup "} {
		signs += bytes.Count(rows, []byte(sign))
	}
	return signs >= leastSigns && rowsForEach*signs >= len(t.rows) && !t.hasBinary()
}

// hasBinary reports whether most rows hold a count or a number that is no text.
func (t *table) hasBinary() bool {
	return t.share(func(row []byte) bool { return sniff.CountOddControls(row) > 0 }) > 0.5
}
