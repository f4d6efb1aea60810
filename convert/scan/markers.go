package scan

import "encoding/binary"

// markers knows the cells that stand before compiled strings: the addresses of
// the run-time words of ." and ABORT" and their like.
type markers struct {
	tally *[1 << 16]struct{ strings, prose int32 }
	all   *[1 << 16]int32
}

func (m *markers) study(f *finder) {
	if m.tally == nil {
		m.tally, m.all = new([1 << 16]struct{ strings, prose int32 }), new([1 << 16]int32)
	}
	clear(m.tally[:])
	clear(m.all[:])
	for p := cell; p < len(f.data); p++ {
		m.all[binary.LittleEndian.Uint16(f.data[p-cell:])]++
	}
	for _, place := range f.places {
		p := int(place)
		if p < cell {
			continue
		}
		t := &m.tally[binary.LittleEndian.Uint16(f.data[p-cell:])]
		if end := f.compiled(p); end > p+1 && !f.names.has(p) {
			t.strings++
			// A printable count proves nothing in the midst of text.
			if end-p > 4 && f.classes[f.data[p]] <= layout && f.prose(f.data[p+1:end]) >= (end-p)/2 {
				t.prose++
			}
		}
	}
}

// has reports whether data starts with a marker: a cell that stands before
// several strings of text, and seldom before anything but a string.
func (m *markers) has(data []byte) bool {
	value := binary.LittleEndian.Uint16(data)
	t := m.tally[value]
	return t.prose >= 2 && 3*t.strings >= 2*m.all[value] && data[0] != '\r' && data[1] != '\r' && 4*t.prose >= t.strings
}
