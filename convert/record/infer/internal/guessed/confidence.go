package guessed

import (
	"bytes"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
	"github.com/forthstr/forthstr/convert/record"
)

// This file counts the reasons against a table, and tells words from other bytes that happen to be letters.

// The weights of a doubt. A table with none is likely right. A grave one rules it out as a part of a file, and a fatal
// one as all of it.
const slight, grave, fatal = 1, 3, 5

// doubt counts a reason against t, if there is cause.
func (t *table) doubt(hasCause bool, weight int, why string) {
	if !hasCause {
		return
	}
	if weight > t.doubts {
		t.remarks += ", " + why
	}
	t.doubts = max(t.doubts+1, weight)
}

// judge counts the doubts about a table that its texts have shown.
func (t *table) judge() {
	t.doubts, t.remarks = 0, ""
	texts, distinct, wordy := t.countTexts()
	inFields := t.shareOfWordsInFields()
	if inFields < 0.7 || distinct < 5 || wordy < max(min(5, texts/2), texts/10, 2) || t.isSource() {
		t.doubt(true, fatal, "but their fields hold few words")
		return
	}
	t.doubt(inFields < nearlyAll, grave, "but some words lie outside their fields")
	t.doubt(len(t.rows) >= minRows && t.regularity() < aFew && wordy < 200 && !t.hasAlignedText(), grave, "but their columns are not very regular")
	t.doubt(t.shareOfMisfits() > aFew, slight, "but some of them are unlike the others")
	t.doubt(t.cutsWords(), slight, "but its columns cut words")
	followsHeader := t.offset < forthBlock && isTextField(t.fields[0])
	isLoose := !t.isAnchored() && (t.doubts > 0 || texts < manyRows || (!followsHeader && t.textBytes() < t.Size))
	t.doubt(isLoose, slight+(grave-slight)*bit(t.doubts > 0), "but nothing shows where in its bytes a record starts")
	t.doubt(t.doubts > 0 && texts < 2*manyRows, grave+1, "which is little to go by")
}

// hasAlignedText reports whether some field has a word at its start in every row, and texts of several
// lengths before padding. In a wrong size it would not.
func (t *table) hasAlignedText() bool {
	const leastLengths = 3
	return len(t.rows) > leastLengths+1 && slices.ContainsFunc(t.fields, func(f record.Field) bool {
		lengths := make(map[int]bool)
		for _, row := range t.rows {
			start, end := charsOf(&f, row)
			if !isTextField(f) || end == start || (f.Type != record.Counted && (!isLetter(row[start]) || (start > 0 && isLetter(row[start-1])))) {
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
		var w textscore.Score
		var chars []byte
		for _, row := range t.rows[:min(len(t.rows), 100)] {
			start, end := charsOf(&f, row)
			text := bytes.Trim(row[start:end], " ")
			w.Add(text)
			seen[string(text)], chars = true, append(append(chars, 0), text...)
		}
		texts, wordy = texts+w.Strings, wordy+w.Strings*bit(areWords(&w) && isNatural(chars))
	}
	delete(seen, "")
	return texts, len(seen), wordy
}

// shareOfWordsInFields returns how many of the words in the rows lie in a field of text. In a program or in running
// text, only a few line up, by chance.
func (t *table) shareOfWordsInFields() float64 {
	inside, all := 1, 1
	for _, row := range t.rows[:min(len(t.rows), 100)] {
		for _, f := range t.fields {
			words := countWords(row[f.Offset:][:f.Size])
			inside, all = inside+words*bit(isTextField(f)), all+words
		}
	}
	return float64(inside) / float64(all)
}

// shareOfMisfits returns that of the rows which do not fit the fields, as when the table runs into other data.
func (t *table) shareOfMisfits() float64 {
	g, used := newGrower(t, span{}), t.usedSlots()
	used = used[:min(len(used), maxRows)]
	fitting := slices.DeleteFunc(slices.Clone(used), func(at int) bool { return g.fit(at) < 0 })
	return float64(len(used)-len(fitting)) / float64(max(len(used), 1))
}

// cutsWords reports whether words run over the start or the end of some text, in more rows than by chance. A number
// is a letter in one row of three, but its neighbour seldom is too.
func (t *table) cutsWords() bool {
	used := t.usedSlots()
	used = used[:min(len(used), maxRows)]
	for i, f := range t.fields {
		before := t.fields[(i+len(t.fields)-1)%len(t.fields)]
		cuts, starts := 0, 0
		isCapital := t.share(func(row []byte) bool { return isLetter(row[(f.Offset+len(row)-1)%len(row)]) }) > nearlyAll
		for _, slot := range used {
			at := func(step int) byte { return t.data[min(max(slot+f.Offset+step, 0), len(t.data)-1)] }
			isWordBefore := isLetter(at(-1)) && (isTextField(before) || isLetter(at(-2)) || (kindOf[at(-1)] == upper && isCapital))
			goesOn := kindOf[at(0)] == lower && (isTextField(f) || kindOf[at(1)] == lower || at(1) == ' ')
			cuts, starts = cuts+bit(isWordBefore && goesOn), starts+bit(!isPadding(at(0)))
		}
		if cuts > 1 && 8*cuts > starts && (isTextField(f) || isTextField(before)) && f.Type != record.Counted {
			return true
		}
	}
	return false
}

// isAnchored reports whether something shows where in its bytes a record starts.
func (t *table) isAnchored() bool {
	crossesBlocks := t.Block > 0 && t.Phase == 0 && t.end-t.offset > t.restOfBlock(t.offset)
	followsCount := t.stored != nil && t.offset-t.stored.At == cell
	endsFile := t.end == len(bytes.TrimRight(t.data, "\x1A")) && !t.isBlocks()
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
	return t.share(func(row []byte) bool { return sniff.CountOddControls(row) > 0 }) > half
}

// isLetter takes the bytes that are accents on both machines too.
func isLetter(c byte) bool {
	return kindOf[c] == lower || kindOf[c] == upper || (0x80 <= c && c <= 0xA5) || c == 0xE1
}

var asciiLetters = byteset.New(func(c byte) bool { return kindOf[c] == lower || kindOf[c] == upper })

const shortestWord = 4

// countWords counts the runs of letters that could be such.
func countWords(data []byte) (words int) {
	run := 0
	for i, c := range data {
		isWordLike := kindOf[c] == lower || (kindOf[c] == upper && (run == 0 || kindOf[data[i-1]] == upper))
		if run++; !isWordLike || (run > 2 && c == data[i-1] && c == data[i-2]) {
			run = 0
		}
		if run == shortestWord {
			words++
		}
	}
	return words
}

// firstWord returns where the first stretch of data starts that has a few words, or its end.
func firstWord(data []byte) int {
	const stretch, words = 128, 2
	for at := range data {
		if countWords(data[at:min(at+4, len(data))]) > 0 && countWords(data[at:min(at+stretch, len(data))]) >= words {
			return max(at-1, 0) // a count
		}
	}
	return len(data)
}

// areWords reports whether some texts read as a language does, and not as pixels or code. It allows each some bits for its start.
func areWords(s *textscore.Score) bool {
	isCheap := s.Bits <= textscore.Bits(s.Chars)*25*textscore.Bit/4+textscore.Bits(s.Strings)*3*textscore.Bit
	isLongEnough := s.Chars >= 3*s.Strings && (3*s.High() <= s.Chars || s.Chars >= 6*s.Strings) // high bytes need more
	return isLongEnough && isCheap && s.IsProse() && !s.Stutters()
}

// hasLanguage reports whether data has a few words that differ and can be spoken, as no picture or code has.
// It is the quick test that spares most binary files the search.
func hasLanguage(data []byte) bool {
	const leastWords, enough = 3, 40
	var found []string
	letters := asciiLetters.Mask(nil, data)
	for at := letters.Next(0); at < len(data) && len(found) < enough; {
		word := data[at:letters.NextClear(at)]
		if len(word) >= shortestWord && countWords(word) > 0 && !slices.Contains(found, string(word)) {
			found = append(found, string(word))
		}
		at = letters.Next(at + len(word))
	}
	return len(found) >= leastWords && isNatural([]byte(strings.Join(found, " ")))
}

// isNatural reports whether text can be spoken, or is mostly digits or another script. Pixels and samples are near the
// bytes before them.
func isNatural(text []byte) bool {
	var counts [kinds]int
	vowels, smallSteps := 0, 0
	for i, c := range text {
		counts[kindOf[c]]++
		vowels += bit(strings.IndexByte("aeiouyAEIOUY", c) >= 0)
		smallSteps += bit(i > 0 && c > '9' && max(c, text[i-1])-min(c, text[i-1]) <= 2)
	}
	letters := counts[upper] + counts[lower]
	isLatin := 6*vowels >= letters && 3*vowels <= 2*letters && letters > counts[sign]
	return (isLatin || counts[digit] > max(letters, 2*counts[sign]) || counts[high] > 4*letters) && 10*smallSteps <= 3*(letters+counts[high])+5
}
