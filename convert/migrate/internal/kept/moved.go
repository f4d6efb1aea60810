package kept

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/sniff"
)

// This file tells of the kept bytes that an edit has moved. The old program may look for them where they were.

// warnOfMovedTail takes the size of the edited file.
func (ed *edit) warnOfMovedTail(size int) {
	tail, distance := or(ed.tail, nil), size-ed.size
	if distance == 0 || sniff.IsFiller(tail) {
		return
	}
	direction := "end"
	if distance < 0 {
		direction, distance = "start", -distance
	}
	ed.warn("the edit moves the last %s of the file, with more than filler in them, by %s towards its %s",
		fault.Count(len(tail), "byte"), fault.Count(distance, "byte"), direction)
}

// warnOfMovedGaps is for the gaps that have followed their unit.
func (ed *edit) warnOfMovedGaps(m *matching) {
	moved, farthest := 0, 0
	for j, i := range m.from {
		size := ed.byUnit[i].sizeWithoutFiller()
		if size == 0 {
			continue
		}
		distance := (j - i) * len(ed.plain.bytes(j)) // if all units have one size
		if ed.old != nil {
			distance = int(ed.plain.before(j).end - ed.old.before(i).end)
		}
		if distance != 0 {
			moved, farthest = moved+size, max(farthest, distance, -distance)
		}
	}
	if moved > 0 {
		ed.warn("the edit moves %s in gaps and skip fields along with their %ss, by up to %s",
			fault.Count(moved, "byte"), unitName(ed.spec), fault.Count(farthest, "byte"))
	}
}

func (h unitBytes) sizeWithoutFiller() (size int) {
	for _, g := range h.gaps {
		if len(bytes.Trim(g.Bytes, " \x00")) > 0 && !sniff.IsFiller(g.Bytes) {
			size += len(g.Bytes)
		}
	}
	return size
}
