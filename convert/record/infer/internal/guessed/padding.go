package guessed

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
)

// This file lets the dots that pad a text count as blanks.

// pads are what an entry form shows in an empty field, and so what it stores there.
const pads = "._"

// withBlanks returns data with blanks in the place of each run of a pad, if it has several.
func withBlanks(data []byte) []byte {
	const leastRuns = 3
	for _, pad := range []byte(pads) {
		run := []byte{pad, pad, pad}
		if bytes.Count(data[:min(len(data), sampleSize)], slices.Concat(run, run)) < leastRuns {
			continue
		}
		data = bytes.Clone(data)
		for rest := data; bytes.Contains(rest, run); {
			for rest = rest[bytes.Index(rest, run):]; len(rest) > 0 && rest[0] == pad; rest = rest[1:] {
				rest[0] = ' '
			}
		}
	}
	return data
}

// notePadding gives a padded field the pad that it ends in, if it never ends in a blank.
func (t *table) notePadding() {
	for i, f := range t.fields {
		if f.Type == record.Counted || f.Type == record.ZString {
			t.noteFill(&t.fields[i])
		}
		if f.Type != record.Padded {
			continue
		}
		var ends [256]int
		used := t.usedSlots()
		for _, at := range used {
			ends[t.original[at+f.Offset+f.Size-1]]++
		}
		for _, pad := range []byte(pads) {
			if ends[' '] == 0 && 2*ends[pad] > len(used) && t.share(func(row []byte) bool { return row[f.Offset+f.Size-1] == ' ' }) > aThird {
				t.fields[i].Fill, t.fields[i].HasFill = pad, true
			}
		}
	}
}

// noteFill gives a text that ends by itself the byte that follows it, if that is not the fill of the table.
func (t *table) noteFill(f *record.Field) {
	endsIn := func(c byte) bool { return t.share(func(row []byte) bool { return row[f.Offset+f.Size-1] == c }) > 0 }
	if hasBlanks := endsIn(' ') && !endsIn(0); t.isInStore() && hasBlanks != t.hasBlankGaps() {
		f.Fill, f.HasFill = byte(' '*bit(hasBlanks)), true
	}
}

// hasBlankGaps reports whether blanks follow the last record of the first block.
func (t *table) hasBlankGaps() bool {
	for i := 1; i < len(t.slots) && t.isInStore(); i++ {
		if gap := t.original[t.slots[i-1]+t.Size : t.slots[i]]; len(gap) > 0 {
			return sniff.AllOf(gap, ' ')
		}
	}
	return false
}

// isInStore reports whether t is edited in place. Any other table keeps its padding in the manifest.
func (t *table) isInStore() bool { return t.Block > 0 && (t.stored != nil || t.known != nil) }
