package kept

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/table/match"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// An assembler puts kept bytes into the plain form of a file.
type assembler struct {
	head, tail *[]byte
	byUnit     map[int]manifest.KeptUnit // by the old index of the unit
	// commands holds the commands that stood before a paragraph. They stay when it is
	// written anew. It is nil for other units.
	commands map[int][]byte
	// keepsLineEnds is set if a changed unit is a line, and ends as its old one did.
	keepsLineEnds bool
}

func newAssembler(k *manifest.Kept) *assembler {
	a := &assembler{head: k.Head, tail: k.Tail, byUnit: make(map[int]manifest.KeptUnit)}
	for _, u := range k.Units {
		a.byUnit[u.Index] = u
	}
	return a
}

// assemble returns plain with the kept bytes of the old unit that each of its
// units comes from.
func (a *assembler) assemble(plain *division, m *match.Matching) []byte {
	data := append(make([]byte, 0, len(plain.data)), or(a.head, plain.head)...)
	if plain.scattered {
		return slices.Concat(data, plain.data[len(plain.head):], or(a.tail, nil))
	}
	for j, i := range m.From {
		body, old, start := plain.bytes(j), a.byUnit[i], len(data)
		// The last unit of a file may lack its line end or padding.
		hasNewFollower := i == len(m.To)-1 && j < len(m.From)-1
		isCutShort := len(old.Bytes) < len(body) && (bytes.HasPrefix(body, old.Bytes) || len(plain.gapsOf(j)) > 0)
		lacksLineEnd := hasNewFollower && !bytes.HasSuffix(old.Bytes, []byte{'\n'})
		isParagraph := a.commands != nil
		switch {
		case isParagraph && old.Bytes != nil && (m.IsChanged(j) || lacksLineEnd):
			data = append(append(data, a.commands[i]...), body...)
		case a.keepsLineEnds && old.Bytes != nil && m.IsChanged(j) && !lacksLineEnd:
			data = append(append(data, withoutLineEnd(body)...), old.Bytes[len(withoutLineEnd(old.Bytes)):]...)
		case old.Bytes == nil || m.IsChanged(j):
			data = append(data, body...)
			fillGaps(data[start:], plain.gapsOf(j), old.Gaps)
		case hasNewFollower && isCutShort && !isParagraph:
			data = append(append(data, old.Bytes...), body[len(old.Bytes):]...)
		default:
			data = append(data, old.Bytes...)
		}
	}
	return append(data, or(a.tail, plain.tail)...)
}

func withoutLineEnd(line []byte) []byte {
	return bytes.TrimSuffix(bytes.TrimSuffix(line, []byte("\n")), []byte("\r"))
}

// hiddenBytes returns what the gaps of an old unit hold, but for filler.
func (a *assembler) hiddenBytes(i int) (hidden []byte) {
	for _, g := range a.byUnit[i].Gaps {
		if len(bytes.Trim(g.Bytes, " \x00")) > 0 && !sniff.IsFiller(g.Bytes) {
			hidden = append(hidden, g.Bytes...)
		}
	}
	return hidden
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
