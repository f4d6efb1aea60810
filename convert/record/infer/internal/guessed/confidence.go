package guessed

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
	"github.com/forthstr/forthstr/convert/record"
)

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

// judge counts the doubts about t. shapes starts with that of t.
func (t *table) judge(shapes []shape, isBest bool) {
	t.doubts, t.reason = 2*fatal, t.describe()
	texts, distinct, wordy := t.countTexts()
	inFields := t.shareOfWordsInFields()
	covered := float64(t.end-t.offset) / float64(max(len(sniff.TrimFiller(t.data)), t.end))
	isTooLittle := len(t.rows) < 2 || texts < 3 || covered < 0.5
	hasNoWords := inFields < 0.7 || wordy < 2
	if isTooLittle || hasNoWords {
		return
	}
	t.doubts = 0
	doubt := t.doubt
	doubt(distinct < 5, fatal, "but few of them differ")
	doubt(wordy < min(5, texts/2) || 10*wordy < texts, fatal, "but few of their texts are words")
	doubt(12*t.textBytes() < t.Size, slight, "but little of them is text")
	doubt(covered < 0.85, grave, "but much of the file is something else")
	doubt(len(t.rows) < 4 && (t.offset > 0 || t.end < len(sniff.TrimFiller(t.data))), grave, "but they do not fill the file")
	doubt(inFields < 0.9 || slices.ContainsFunc(t.fields, t.hidesLetters), grave, "but some words lie outside their fields")
	doubt(t.gain < 2*minGain && wordy < 200 && !t.hasAlignedText(), grave+bit(texts < 2*manyRows), "but their columns are not very regular")
	doubt(t.offset > 0 && t.end < len(sniff.TrimFiller(t.data)) && texts < 30, slight, "but they may be a list inside one larger record")
	doubt(t.Block == 0 && t.offset > 4*t.Size && t.offset%t.Size == 0, slight, "but the first ones do not fit the fields")
	doubt(t.parts() > 1, fatal, byTurns)
	doubt(t.mayBeParts(), slight, "but several may be one")
	doubt(t.isSource(), fatal, "but they are lines of source")
	doubt(t.isOneLine(), slight, "but they may be lines of text")
	doubt(!isBest, slight, "but another size is more regular")
	for _, other := range shapes[1:] {
		isRival := other.Size != t.Size && other.Size%t.Size != 0 && (other.fills || !t.fills)
		doubt(isRival && other.bits < 1.02*t.bits, slight, fmt.Sprintf("but %d bytes fit nearly as well", other.Size))
	}
	t.doubtTexts()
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

// isOneLine reports whether a record is one padded text and what could be a line end.
func (t *table) isOneLine() bool {
	if len(t.fields) != 2 || t.Size-t.textBytes() > cell || t.textBytes() == t.Size {
		return false
	}
	typed := *t
	typed.kinds = nil
	typed.typeNumbers(typed.likelyOrder())
	has := func(wanted record.Type) bool {
		return slices.ContainsFunc(typed.fields, func(f record.Field) bool { return f.Type == wanted })
	}
	return has(record.Padded) && !has(record.Cell)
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

// words sums up the texts of one field.
type words struct {
	score   textscore.Score
	spelled spelling
}

func (w *words) add(text []byte) {
	w.score.Add(text)
	w.spelled.add(text)
}

func (w *words) areWords() bool { return isWordy(&w.score) && w.spelled.isNatural() }

// isWordy allows each string some bits for its start.
func isWordy(s *textscore.Score) bool {
	cheap := s.Bits <= textscore.Bits(s.Chars)*25*textscore.Bit/4+textscore.Bits(s.Strings)*3*textscore.Bit
	isLongEnough := s.Chars >= 3*s.Strings && (3*s.High() <= s.Chars || s.Chars >= 6*s.Strings) // high bytes need more
	return isLongEnough && cheap && s.IsProse() && !s.Stutters()
}

// A spelling tells words from pixels and samples, which are near the ones before them.
type spelling struct{ texts, letters, vowels, digits, signs, high, steps, smallSteps int }

// maxDigits is how many a phone number or an amount has at most.
const maxDigits = 16

func (s *spelling) add(text []byte) {
	s.texts += min(len(text), 1)
	for i, c := range text {
		switch kind := kindOf[c]; {
		case kind == upper || kind == lower:
			s.letters++
			s.vowels += min(strings.Count("aeiouy", string(rune(c|0x20))), 1)
		case kind == digit:
			s.digits++
			continue
		case kind == high:
			s.high++
		case kind == sign:
			s.signs++
			continue
		default:
			continue
		}
		if i > 0 {
			s.steps++
			if int(c)-int(text[i-1]) <= 2 && int(text[i-1])-int(c) <= 2 {
				s.smallSteps++
			}
		}
	}
}

func (s *spelling) isNatural() bool {
	hasVowels := 6*s.vowels >= s.letters && 3*s.vowels <= 2*s.letters
	isNumbers := s.digits > s.letters && s.digits > 2*s.signs && s.digits <= maxDigits*s.texts
	isLatin, isOtherScript := hasVowels && s.letters > s.signs, s.high > 4*s.letters
	isSmooth := 10*s.smallSteps > 3*s.steps+5
	return (isLatin || isNumbers || isOtherScript) && !isSmooth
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
