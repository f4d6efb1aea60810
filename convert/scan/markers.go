package scan

import "encoding/binary"

// markers knows the cells that stand before compiled strings: the addresses of
// the run-time words of ." and ABORT" and their like.
type markers struct {
	tally *[1 << 16]struct{ all, strings, prose uint16 }
}

func (m *markers) study(f *finder) {
	if m.tally == nil {
		m.tally = new([1 << 16]struct{ all, strings, prose uint16 })
	}
	clear(m.tally[:])
	for p := cell; p < len(f.data); p++ {
		t := &m.tally[binary.LittleEndian.Uint16(f.data[p-cell:])]
		if t.all == 1000 {
			continue // enough to tell
		}
		t.all++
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
	t := m.tally[binary.LittleEndian.Uint16(data)]
	return t.prose >= 2 && 3*t.strings >= 2*t.all && data[0] != '\r' && data[1] != '\r' && 4*t.prose >= t.strings
}
