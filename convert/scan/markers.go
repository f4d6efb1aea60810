package scan

import (
	"encoding/binary"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
)

// maxMarkers is far more than the run-time words of the programs in a piece.
const maxMarkers = 64

// markers finds the strings that follow a marker: a cell that stands before
// several strings of text, and seldom before anything but a string, as the
// address of the run-time word of ." does.
type markers struct {
	tallies       []tally
	number        [1 << 16]uint8 // of the tally of a cell, from 1 on
	first, second byteset.Mask
	found         []int32
	strings       []int32 // the places of the cells that stand before one

	cells, repeated []uint16        // before a string of text, and before several
	prose           [1 << 16]uint16 // before how many
}

type tally struct {
	cell                uint16
	prose, strings, all int
}

// study adds those strings to certain.
func (m *markers) study(f *finder, certain byteset.Mask) {
	m.findCandidates(f)
	m.strings = m.strings[:0]
	// The most frequent cells drop out early, which spares the later parts most of their work.
	for start, end := 0, 0; start < len(f.data)-cell && len(m.tallies) > 0; start = end {
		end = min(start+max(start, 8<<10), len(f.data)-cell)
		for _, at := range m.find(f.data[start : end+1]) {
			p := start + int(at) + cell
			t := &m.tallies[m.numberAt(f.data[p-cell:])-1]
			if t.all++; !t.isTooFrequent() && !f.names.has(p) && f.compiled(p) > p+1 {
				t.strings, m.strings = t.strings+1, append(m.strings, int32(p-cell))
			}
		}
		m.keep(func(t tally) bool { return !t.isTooFrequent() })
	}
	m.keep(func(t tally) bool { return 3*t.strings >= 2*t.all && 4*t.prose >= t.strings })
	for _, at := range m.strings {
		if m.numberAt(f.data[at:]) > 0 {
			certain.Add(int(at) + cell)
		}
	}
}

// isTooFrequent reports whether the cell is no marker, whatever follows.
func (t tally) isTooFrequent() bool { return t.all > 6*t.prose }

// keep drops the tallies that fail a test.
func (m *markers) keep(test func(tally) bool) {
	for _, t := range m.tallies {
		m.number[t.cell] = 0
	}
	m.tallies = slices.DeleteFunc(m.tallies, func(t tally) bool { return !test(t) })
	for i, t := range m.tallies {
		m.number[t.cell] = uint8(i + 1)
	}
}

// findCandidates starts a tally for each cell that stands before two strings of text or more.
func (m *markers) findCandidates(f *finder) {
	m.keep(func(tally) bool { return false })
	m.cells, m.repeated = m.cells[:0], m.repeated[:0]
	// A printable count proves nothing in the midst of text.
	s := &f.sieve
	m.first = cleared(m.first, f.data)
	var chars window
	for w := range len(m.first) - 1 {
		chars = chars.moveTo(s.other[printable], w)
		m.first[w] = s.inText.counts[w] & s.other[longCount][w] &^ s.noControl[w] & chars.ahead(1) &^ f.names.confirmed[w]
	}
	m.found = m.first.AppendIndexes(m.found[:0])
	for _, place := range m.found {
		p := int(place)
		if p < cell || f.data[p] < 4 || f.data[p] >= ' ' || f.data[p-1] == '\r' || f.data[p-cell] == '\r' {
			continue
		}
		if p >= 2*cell && f.sieve.text.Run(p-2*cell) > 4*cell+int(f.data[p]) {
			continue // a line end
		}
		if end := p + 1 + int(f.data[p]); f.prose(f.data[p+1:end]) >= (end-p)/2 {
			value := binary.LittleEndian.Uint16(f.data[p-cell:])
			m.cells = append(m.cells, value)
			// Two NULs stand before anything, and so often that counting them takes long.
			if m.prose[value]++; m.prose[value] == 2 && value != 0 {
				m.repeated = append(m.repeated, value)
			}
		}
	}
	slices.Sort(m.repeated)
	for _, value := range m.repeated[:min(len(m.repeated), maxMarkers)] {
		m.tallies = append(m.tallies, tally{cell: value, prose: int(m.prose[value])})
	}
	for _, value := range m.cells {
		m.prose[value] = 0
	}
	m.keep(func(tally) bool { return true })
}

func (m *markers) numberAt(data []byte) uint8 { return m.number[binary.LittleEndian.Uint16(data)] }

// find returns where the cells of the tallies stand.
func (m *markers) find(data []byte) []int32 {
	var firsts, seconds byteset.Set
	for _, t := range m.tallies {
		firsts.Add(byte(t.cell))
		seconds.Add(byte(t.cell >> 8))
	}
	m.first, m.second = firsts.Mask(m.first, data[:len(data)-1]), seconds.Mask(m.second, data[1:])
	for w := range m.first {
		m.first[w] &= m.second[w]
	}
	m.found = m.first.AppendIndexes(m.found[:0])
	found, n := m.found, uint64(0)
	for _, at := range found {
		found[n] = at
		n += bit(m.numberAt(data[at:]) > 0)
	}
	return found[:n]
}
