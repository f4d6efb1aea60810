package kept

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file edits the strings of pairs in a file that holds more than those, such as a dump of
// memory. Anything there may point to anything, so nothing moves.

// A pair is where the cells of one string lie, and its characters.
type pair struct{ cells, chars span }

type span struct{ start, size int32 }

func (s span) of(data []byte) []byte { return data[s.start:][:s.size] }

func pairsOf(data []byte, spec convert.Spec) (pairs []pair, err error) {
	err = convert.Inspect(bytes.NewReader(data), spec, func(p convert.Part) error {
		switch at := (span{int32(p.Offset), int32(len(p.Bytes))}); p.Kind {
		case convert.Count:
			pairs = append(pairs, pair{cells: at})
		case convert.Chars:
			pairs[len(pairs)-1].chars = at
		}
		return nil
	})
	return pairs, err
}

// holdsOnly reports whether a file is its pairs and their strings, with only filler before and behind them.
func holdsOnly(data []byte, pairs []pair) bool {
	isCovered := coverage(data, pairs)
	start := 0
	if len(pairs) > 0 {
		start = int(pairs[0].cells.start)
	}
	end := start
	for end < len(data) && isCovered[end] {
		end++
	}
	return sniff.AllOf(data[:start], 0) && !slices.Contains(isCovered[end:], true) && sniff.IsFiller(data[end:])
}

const movesNothing = "the file holds more than its pairs and their strings, so nothing in it is moved"

// editInPlace writes each changed string over the old one, and blanks over the rest of that.
func (ed *edit) editInPlace(old []pair) error {
	if len(ed.plain.sums) != len(old) {
		cause := fmt.Sprintf("it had %s and now has %d; %s", fault.Count(len(old), "string"), len(ed.plain.sums), movesNothing)
		return fault.BadData(cause, "add and remove no line")
	}
	now, err := pairsOf(ed.plain.data, ed.spec)
	if err != nil {
		return err
	}
	data, frame := bytes.Clone(ed.kept.Whole), framingOf(ed.kept.Whole, old)
	ed.Edits = &Edits{Unit: unitName(ed.spec)}
	for i, p := range old {
		text := now[i].chars.of(ed.plain.data)
		if bytes.Equal(text, p.chars.of(ed.kept.Whole)) {
			continue
		}
		if len(text) > int(p.chars.size) {
			cause := fmt.Sprintf("string %d takes %s and has room for %d; %s", i+1, fault.Count(len(text), "byte"), p.chars.size, movesNothing)
			return fault.BadData(cause, "shorten it")
		}
		if err := frame.write(data, p.chars, text, ed.LossGuard); err != nil {
			return fmt.Errorf("string %d: %w", i+1, err)
		}
		copy(ed.lengthCell(p.cells).of(data), ed.lengthCell(now[i].cells).of(ed.plain.data))
		ed.Edits.Changed++
	}
	if ed.check(data) != nil {
		return fault.BadData("a changed string shares its characters with another, or marks the end of the table; "+movesNothing, "change those that share alike")
	}
	ed.Data = data
	return nil
}

func (ed *edit) lengthCell(cells span) span {
	cells.size /= 2
	if first, _ := ed.spec.Option("first"); first != "len" {
		cells.start += cells.size
	}
	return cells
}

// A framing is what stands around the characters of the pairs, which may be counted or null-terminated strings too.
type framing struct {
	hasCount, hasNUL bool // all of them
	isCovered        []bool
}

func framingOf(data []byte, pairs []pair) framing {
	f := framing{true, true, coverage(data, pairs)}
	for _, p := range pairs {
		if end := int(p.chars.start + p.chars.size); p.chars.size > 0 {
			f.hasCount = f.hasCount && f.followsCount(data, p.chars)
			f.hasNUL = f.hasNUL && end < len(data) && data[end] == 0 && !f.isCovered[end]
		}
	}
	return f
}

func (f framing) followsCount(data []byte, chars span) bool {
	return chars.start > 0 && int32(data[chars.start-1]) == chars.size && !f.isCovered[chars.start-1]
}

// write puts text over the old characters, with any count and NUL, and blanks over the rest.
func (f framing) write(data []byte, chars span, text []byte, guard fault.LossGuard) error {
	room := chars.of(data)
	rest := room[copy(room, text):]
	if len(rest) == 0 {
		return nil
	}
	copy(rest, bytes.Repeat([]byte{' '}, len(rest)))
	if f.hasNUL {
		rest[0] = 0
	}
	if f.hasCount {
		data[chars.start-1] = byte(len(text))
	} else if f.followsCount(data, chars) {
		return guard.Lose("the byte before it may be its count, which would keep the old length", "fill the string up with blanks")
	}
	return nil
}

// coverage tells of each byte whether a pair or its characters take it.
func coverage(data []byte, pairs []pair) []bool {
	isCovered := make([]bool, len(data))
	for _, p := range pairs {
		for _, s := range []span{p.cells, p.chars} {
			for i := range s.size {
				isCovered[s.start+i] = true
			}
		}
	}
	return isCovered
}
