package dictionary

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file writes the data of a word that CREATE has made.

// created returns the source of a word made by CREATE, with its data. Its defining word may have compiled a part
// of that itself.
func (s *System) created(w *Word) []string {
	phrases := []string{w.Definer + " " + w.Name}
	if w.Definer == "?" {
		phrases = []string{"CREATE " + w.Name, fmt.Sprintf("( ? its defining word is not found; it runs the code at $%04X )", uint16(w.doer))}
	}
	if names := s.namesIn(w); names != nil {
		return append(phrases, names...)
	}
	return s.appendData(phrases, w.body, w.end)
}

// namesIn returns the data of w as a thread, if it is just some words and an end.
func (s *System) namesIn(w *Word) (names []string) {
	for at := w.body; at+cell <= w.end; at += cell {
		address := s.fetch(at)
		if address <= 0 || s.at(address) == nil {
			return nil
		}
		if s.roles[address].role == exit && at+cell == w.end && names != nil {
			return append(slices.Insert(names, 0, "]"), ";")
		}
		names = append(names, s.nameOf(s.at(address)))
	}
	if len(names) < 2 || (w.end-w.body)%cell != 0 {
		return nil
	}
	return append(slices.Insert(names, 0, "]"), "[")
}

// appendData appends the phrases that would lay down the bytes from one address up to another.
func (s *System) appendData(phrases []string, start, end int) []string {
	const leastRun = 8 // bytes that are better shown as room
	end = start + len(s.bytes(start, end))
	if pairs := s.pairsAt(start, end); pairs != nil {
		phrases, start = append(phrases, pairs...), start+2*cell*len(pairs)
	}
	for at := start; at < end; {
		data := s.bytes(at, end)
		run := len(data) - len(bytes.TrimLeft(data, string(rune(data[0]&' '))))
		var strs []string
		var size int
		if at == start || data[0] < ' ' { // a list may start with a long string, but no text is searched at each of its letters
			strs, size = s.stringsAt(at, end)
		}
		switch {
		case strs != nil:
			phrases, at = append(phrases, strs...), at+size
		case run >= leastRun && data[0] == 0:
			run -= (len(data) - run) % cell * (run % cell) // what follows stays in step
			phrases, at = append(phrases, fmt.Sprintf("HERE %d ERASE %[1]d ALLOT", run)), at+run
		case run >= leastRun && data[0] == ' ':
			phrases, at = append(phrases, fmt.Sprintf("HERE %d BLANK %[1]d ALLOT", run)), at+run
		case len(data) < cell || (data[1] < ' ' && s.startsString(at+1, end)):
			phrases, at = append(phrases, strconv.Itoa(int(data[0]))+" C,"), at+1
		default:
			phrases, at = append(phrases, number(s.fetch(at))+" ,"), at+cell
		}
	}
	return phrases
}

// isText reports whether chars are mostly ASCII, with no control character and no quote.
func isText(chars []byte) bool {
	const fewAccents = 4 // one in so many
	accents := 0
	for _, c := range chars {
		if c < ' ' || c == '"' || c == 0x7F || c == 0xFF {
			return false
		}
		accents += int(c >> 7)
	}
	return fewAccents*accents <= len(chars)
}

func (s *System) startsString(at, end int) bool {
	strs, _ := s.stringsAt(at, end)
	return strs != nil
}

// stringsAt returns the counted strings from an address on, and their size, unless they are too short to be sure of.
func (s *System) stringsAt(start, end int) (phrases []string, size int) {
	const leastChars = 3
	at, chars := start, 0
	for at < end {
		text := s.counted(s.origin + at)
		if len(text) == 0 || at+1+len(text) > end || !isText(text) {
			break
		}
		phrases, at, chars = append(phrases, `," `+s.decode(text)+`"`), at+1+len(text), chars+len(text)
		next := s.counted(s.origin + at)
		isPadded := s.align(s.origin+at) != s.origin+at && at < end && (len(next) == 0 || at+1+len(next) > end || !isText(next))
		if isPadded {
			phrases, at = append(phrases, "ALIGN"), at+1
		}
	}
	// In a longer text, any letter would pass for a count.
	isWhole := at == end || s.byteAt(s.origin+start) < ' '
	if chars < leastChars || !isWhole || sniff.AllOf(s.bytes(start, at), ' ') {
		return nil, 0
	}
	return phrases, at - start
}

// pairsAt returns a phrase for each address and length, in either order, with which some data starts, if there are several.
func (s *System) pairsAt(start, end int) (phrases []string) {
	const longest, least = 255, 2
	for _, lengthAt := range []int{0, cell} {
		phrases = nil
		for at := start; at+2*cell <= end; at += 2 * cell {
			length, address := s.fetch(at+lengthAt), s.fetch(at+cell-lengthAt)
			text := s.bytes(address, address+min(length, longest))
			if length <= 0 || address <= longest || len(text) != length || !isText(text) {
				break
			}
			comment := strings.ReplaceAll(s.decode(text), ")", "）")
			phrases = append(phrases, fmt.Sprintf(`%d , %d , ( "%s" )`, s.fetch(at), s.fetch(at+cell), comment))
		}
		if len(phrases) >= least {
			return phrases
		}
	}
	return nil
}

// Cells returns the data of a word that a defining word has made, if that is only a few, as signed cells.
func (s *System) Cells(w *Word) (cells []int) {
	const few = 4
	if size := w.end - w.body; w.Kind != Created || size > few*cell {
		return nil
	} else if size%cell != 0 {
		for _, b := range s.bytes(w.body, w.end) {
			cells = append(cells, int(b))
		}
		return cells
	}
	for at := w.body; at < w.end; at += cell {
		cells = append(cells, signed(s.fetch(at)))
	}
	return cells
}
