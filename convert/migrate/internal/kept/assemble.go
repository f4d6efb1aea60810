package kept

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/record"
)

// unitBytes are the kept bytes of one unit, in the form in which they move
// with it.
type unitBytes struct {
	whole []byte             // the unit as it was stored; of use only while it is unchanged
	gaps  []manifest.KeptGap // these also fit a changed unit
}

// An assembler puts kept bytes into the plain form of a file.
type assembler struct {
	head, tail *[]byte
	byUnit     map[int]unitBytes // by the old index of the unit
	// The filler at the end of a block belongs to the block, and not to the record
	// before it, so it stays at its index.
	fillers map[int][]byte
	layout  *record.Layout // nil for strings
	// leads holds the commands that stood before a paragraph. They stay when it is
	// written anew. It is nil for other units.
	leads map[int][]byte
}

func newAssembler(k *manifest.Kept, layout *record.Layout) *assembler {
	a := &assembler{k.Head, k.Tail, make(map[int]unitBytes), make(map[int][]byte), layout, nil}
	for _, u := range k.Units {
		if layout == nil {
			a.byUnit[u.Index] = unitBytes{u.Bytes, u.Gaps}
		} else {
			a.addRecord(u)
		}
	}
	return a
}

func (a *assembler) addRecord(u manifest.KeptUnit) {
	var h unitBytes
	size := a.layout.Size()
	if len(u.Bytes) >= size {
		h.whole, a.fillers[u.Index] = u.Bytes[:size], u.Bytes[size:]
		h.gaps = gapsOfRecord(h.whole, a.layout)
	}
	for _, g := range u.Gaps {
		if g.At >= size {
			a.fillers[u.Index] = g.Bytes
		} else {
			h.gaps = append(h.gaps, g)
		}
	}
	a.byUnit[u.Index] = h
}

// gapsOfRecord returns the padding of a record that holds anything.
func gapsOfRecord(data []byte, layout *record.Layout) (gaps []manifest.KeptGap) {
	if layout.Unused(data) {
		return nil
	}
	for _, f := range layout.Fields() {
		_, _, start := f.Span(data)
		if padding := data[start : f.Offset+f.Size]; f.Type != record.Padded && len(bytes.Trim(padding, "\x00")) > 0 {
			gaps = append(gaps, manifest.KeptGap{At: start, Bytes: padding})
		}
	}
	return gaps
}

// split returns a record and the filler after it, or all of a string.
func (a *assembler) split(unit []byte) (body, filler []byte) {
	if a.layout == nil || len(unit) < a.layout.Size() {
		return unit, nil
	}
	return unit[:a.layout.Size()], unit[a.layout.Size():]
}

// assemble returns plain with the kept bytes of the old unit that each of its
// units comes from.
func (a *assembler) assemble(plain *division, m *matching) []byte {
	data := append(make([]byte, 0, len(plain.data)), or(a.head, plain.head)...)
	if plain.scattered {
		return slices.Concat(data, plain.data[len(plain.head):], or(a.tail, nil))
	}
	for j, i := range m.from {
		body, filler := a.split(plain.bytes(j))
		h, start := a.byUnit[i], len(data)
		wasLast, isLast := i == len(m.before)-1, j == len(m.from)-1
		// The last unit of a file may lack its line end or padding.
		hasNewFollower := wasLast && !isLast
		isCutShort := len(h.whole) < len(body) && (bytes.HasPrefix(body, h.whole) || len(plain.gapsOf(j)) > 0)
		lacksLineEnd := hasNewFollower && !bytes.HasSuffix(h.whole, []byte{'\n'})
		isParagraph := a.leads != nil
		switch {
		case isParagraph && h.whole != nil && (m.changed(j) || lacksLineEnd):
			data = append(append(data, a.leads[i]...), body...)
		case h.whole == nil || m.changed(j):
			data = append(data, body...)
			fillGaps(data[start:], plain.gapsOf(j), h.gaps)
		case hasNewFollower && isCutShort && !isParagraph:
			data = append(append(data, h.whole...), body[len(h.whole):]...)
		default:
			data = append(data, h.whole...)
		}
		old, isKept := a.fillers[j]
		old = old[:min(len(old), len(filler))]
		data = append(data, old...)
		if fileEndedHere := isKept && isLast && j == len(m.before)-1; !fileEndedHere {
			data = append(data, filler[len(old):]...)
		}
	}
	return append(data, or(a.tail, plain.tail)...)
}

// fillGaps copies old gaps into a unit, so far as they still are gaps.
func fillGaps(unit []byte, gaps []gap, old []manifest.KeptGap) {
	for _, o := range old {
		for _, g := range gaps {
			start := max(o.At, int(g.start))
			end := min(o.At+len(o.Bytes), int(g.end), len(unit))
			if start < end {
				copy(unit[start:end], o.Bytes[start-o.At:])
			}
		}
	}
}
