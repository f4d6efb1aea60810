package scan

import (
	"encoding/binary"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
)

// maxMarkers is far more than the run-time words of the programs in a piece.
const maxMarkers = 64

var controlCounts = byteset.New(func(c byte) bool { return c >= 4 && c < ' ' })

// markers finds the strings that follow a marker: a cell that stands before several strings of
// text, and seldom before anything but a string, as the address of the run-time word of ." does.
type markers struct {
	cells         []uint16 // before each string of text
	tallies       []tally
	first, second byteset.Mask
	found         []int32
	index         [1 << 16]uint8 // of the tally of a cell, if it has one
}

type tally struct {
	cell                uint16
	prose, strings, all int
}

// study adds those strings to certain.
func (m *markers) study(f *finder, certain byteset.Mask) {
	m.findCandidates(f)
	if len(m.tallies) == 0 {
		return
	}
	m.mark(f.data)
	isString := func(p int) bool { return f.compiled(p) > p+1 && !f.names.has(p) }
	for _, at := range m.found {
		if t := m.tallyAt(f.data[at:]); t != nil {
			t.all++ // past six for each of text, it is no marker, whatever follows
			if t.all <= 6*t.prose && isString(int(at)+cell) {
				t.strings++
			}
		}
	}
	m.tallies = slices.DeleteFunc(m.tallies, func(t tally) bool { return 3*t.strings < 2*t.all || 4*t.prose < t.strings })
	m.mark(f.data)
	for _, at := range m.found {
		if m.tallyAt(f.data[at:]) != nil && isString(int(at)+cell) {
			certain.Add(int(at) + cell)
		}
	}
}

// findCandidates starts a tally for each cell that stands before two strings of text or more.
func (m *markers) findCandidates(f *finder) {
	m.cells, m.tallies = m.cells[:0], m.tallies[:0]
	// A printable count proves nothing in the midst of text.
	m.first = controlCounts.Mask(m.first, f.data)
	for w := range m.first {
		m.first[w] &= f.sieve.counts[w] &^ f.names.confirmed[w]
	}
	m.found = m.first.AppendIndexes(m.found[:0])
	for _, place := range m.found {
		p := int(place)
		if f.sieve.text.Run(p+1) < int(f.data[p]) {
			continue
		}
		if p < cell || f.data[p+1] < ' ' || f.data[p-1] == '\r' || f.data[p-cell] == '\r' {
			continue
		}
		if p >= 2*cell && f.sieve.text.Run(p-2*cell) > 4*cell+int(f.data[p]) {
			continue // a line end
		}
		if end := p + 1 + int(f.data[p]); f.prose(f.data[p+1:end]) >= (end-p)/2 {
			m.cells = append(m.cells, binary.LittleEndian.Uint16(f.data[p-cell:]))
		}
	}
	slices.Sort(m.cells)
	for i, n := 0, 1; i < len(m.cells); i += n {
		for n = 1; i+n < len(m.cells) && m.cells[i+n] == m.cells[i]; {
			n++
		}
		// Two NULs stand before anything, and so often that counting them takes long.
		if n >= 2 && m.cells[i] != 0 && len(m.tallies) < maxMarkers {
			m.tallies = append(m.tallies, tally{cell: m.cells[i], prose: n})
		}
	}
}

func (m *markers) tallyAt(data []byte) *tally {
	value := binary.LittleEndian.Uint16(data)
	if i := int(m.index[value]); i < len(m.tallies) && m.tallies[i].cell == value {
		return &m.tallies[i]
	}
	return nil
}

// mark sets found to where the cells of the tallies stand, and some others.
func (m *markers) mark(data []byte) {
	var firsts, seconds [256]bool
	for i, t := range m.tallies {
		firsts[byte(t.cell)], seconds[t.cell>>8], m.index[t.cell] = true, true, uint8(i)
	}
	m.first = byteset.New(func(c byte) bool { return firsts[c] }).Mask(m.first, data[:len(data)-cell])
	m.second = byteset.New(func(c byte) bool { return seconds[c] }).Mask(m.second, data)
	for w := range len(m.first) - 1 {
		m.first[w] &= ahead(m.second, w, 1)
	}
	m.found = m.first.AppendIndexes(m.found[:0])
}
