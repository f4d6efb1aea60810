package kept

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/sniff"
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
	isCovered := make([]bool, len(data))
	for _, p := range pairs {
		for _, s := range []span{p.cells, p.chars} {
			for i := range s.size {
				isCovered[s.start+i] = true
			}
		}
	}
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
func (ed *edit) editInPlace(old []pair) ([]byte, error) {
	if len(ed.plain.sums) != len(old) {
		cause := fmt.Sprintf("it had %s and now has %d; %s", fault.Count(len(old), "string"), len(ed.plain.sums), movesNothing)
		return nil, fault.BadData(cause, "add and remove no line")
	}
	now, err := pairsOf(ed.plain.data, ed.spec)
	if err != nil {
		return nil, err
	}
	data := bytes.Clone(ed.kept.Whole)
	ed.edits = &Edits{Unit: unitName(ed.spec)}
	for i, p := range old {
		text := now[i].chars.of(ed.plain.data)
		if bytes.Equal(text, p.chars.of(ed.kept.Whole)) {
			continue
		}
		if len(text) > int(p.chars.size) {
			cause := fmt.Sprintf("string %d takes %s and has room for %d; %s", i+1, fault.Count(len(text), "byte"), p.chars.size, movesNothing)
			return nil, fault.BadData(cause, "shorten it")
		}
		copy(p.chars.of(data), padTo(bytes.Clone(text), int(p.chars.size), ' '))
		copy(ed.lengthCell(p.cells).of(data), ed.lengthCell(now[i].cells).of(ed.plain.data))
		ed.edits.Changed++
	}
	if ed.check(data) != nil {
		return nil, fault.BadData("a changed string shares its characters with another, or marks the end of the table; "+movesNothing, "change those that share alike")
	}
	return data, nil
}

func (ed *edit) lengthCell(cells span) span {
	cells.size /= 2
	if first, _ := ed.spec.Option("first"); first != "len" {
		cells.start += cells.size
	}
	return cells
}
