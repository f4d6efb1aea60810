package infer

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
	"github.com/forthstr/forthstr/convert/record"
)

// typedConfidence returns the confidence in t and its reason, which go by the types of its numbers too.
func (t *table) typedConfidence(shapes []shape, isBest bool) (confidence float64, reason string) {
	typed := *t
	typed.kinds = nil
	if len(t.fields) == 2 { // for isOneLine
		typed.typeNumbers(typed.likelyOrder())
	}
	typed.judge(shapes, isBest)
	return typed.confidence, typed.reason
}

// doubt caps the confidence in t, if there is cause. Doubts add up.
func (t *table) doubt(is bool, limit float64, why string) {
	if !is {
		return
	}
	if limit < t.confidence {
		t.reason += ", " + why
	}
	if t.confidence < 0.95 {
		limit = min(limit, t.confidence) - 0.05
	}
	t.confidence = max(math.Round(100*limit)/100, 0.1)
}

// judge goes by how many texts line up, and caps the confidence by each reason for doubt. It is
// 0 if they are no words. shapes starts with that of t.
func (t *table) judge(shapes []shape, isBest bool) {
	t.confidence, t.reason = 0, t.describe()
	texts, distinct, wordy := t.countTexts()
	inFields := t.shareOfWordsInFields()
	covered := float64(t.end-t.offset) / float64(max(len(sniff.TrimFiller(t.data)), t.end))
	isTooLittle := len(t.rows) < 2 || texts < 3 || covered < 0.5
	hasNoWords := !t.hasCounts && (inFields < 0.7 || wordy < 2)
	if isTooLittle || hasNoWords {
		return
	}
	t.confidence = 0.95
	doubt := t.doubt
	doubt(texts < 12, 0.85, "with few texts to go by")
	doubt(distinct < 5, 0.5, "but few of them differ")
	doubt(t.hasCounts, 0.6, "but their text is in a code of its own")
	doubt(!t.hasCounts && (wordy < min(5, texts/2) || 10*wordy < texts), 0.45, "but few of their texts are words")
	doubt(12*t.textBytes() < t.shape.size, 0.7, "but little of them is text")
	doubt(covered < 0.85, 0.6, "but much of the file is something else")
	doubt(len(t.rows) < 4 && (t.offset > 0 || t.end < len(sniff.TrimFiller(t.data))), 0.6, "but they do not fill the file")
	doubt(!t.hasCounts && inFields < 0.9, 0.6, "but some words lie outside their fields")
	doubt(t.gain < 2*minGain && wordy < 200 && !t.hasCrispText(), 0.6, "but their columns are not very regular")
	doubt(t.offset > 0 && t.end < len(sniff.TrimFiller(t.data)) && texts < 30, 0.75, "but they may be a list inside one larger record")
	doubt(t.block == 0 && t.offset > 4*t.shape.size && t.offset%t.shape.size == 0, 0.7, "but the first ones do not fit the fields")
	doubt(t.parts() > 1, 0.45, byTurns)
	doubt(t.mayBeParts(), 0.7, "but several may be one")
	doubt(t.isSource(), 0.45, "but they are lines of source")
	doubt(t.isOneLine(), 0.7, "but they may be lines of text")
	doubt(!isBest, 0.7, "but another size is more regular")
	for _, other := range shapes[1:] {
		isRival := other.size != t.shape.size && other.size%t.shape.size != 0 && (other.fills || !t.fills)
		doubt(isRival && other.bits < 1.02*t.bits, 0.7, fmt.Sprintf("but %d bytes fit nearly as well", other.size))
	}
	t.doubtTexts()
}

// hasCrispText reports whether some field has a word at its start in every row, and texts of several
// lengths before padding. In a wrong size it would not.
func (t *table) hasCrispText() bool {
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
	if len(t.fields) != 2 || t.shape.size-t.textBytes() > 2 {
		return false
	}
	types := []record.Type{t.fields[0].Type, t.fields[1].Type}
	return slices.Contains(types, record.Padded) && !slices.Contains(types, record.Cell) && t.textBytes() < t.shape.size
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
	isText := make([]bool, t.shape.size)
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
