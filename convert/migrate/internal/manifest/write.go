package manifest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// room is what a manifest may take when it is written, since CR LF will make it longer.
const room = MaxSize * 9 / 10

// Marshal sets the version of m, and returns its text. If that is too large, the largest files give
// up what only an edit needs.
func (m *Manifest) Marshal() ([]byte, error) {
	m.Version = m.leastVersion()
	text, size, err := m.encode()
	if err == nil && size > room {
		m.shrinkBy(size - room)
		text, size, err = m.encode()
	}
	if size > room {
		return nil, fault.BadData("the manifest would pass "+fault.SizeLimit(MaxSize), "migrate the folders one by one")
	}
	return text, err
}

// encode goes a file at a time, so that past the room it need only count.
func (m *Manifest) encode() (text []byte, size int, err error) {
	const list = "\n \"files\": ["
	frame := *m
	frame.Files = []*Entry{}
	part, err := json.MarshalIndent(frame, "", " ")
	before, after, _ := bytes.Cut(part, []byte(list))
	put := func(part []byte, end string) {
		if size += len(part) + len(end); size <= room {
			text = append(append(text, part...), end...)
		}
	}
	put(before, list)
	for i := 0; i < len(m.Files) && err == nil; i++ {
		part, err = json.MarshalIndent(m.Files[i], "  ", " ")
		put(nil, "\n  ")
		if i < len(m.Files)-1 {
			put(part, ",")
		} else {
			put(part, "\n ")
		}
	}
	put(after, "\n")
	return text, size, err
}

func (m *Manifest) shrinkBy(excess int) {
	bySize := slices.Clone(m.Files)
	slices.SortStableFunc(bySize, func(a, b *Entry) int { return cmp.Compare(b.Size, a.Size) })
	// A file with kept bytes needs its sums most, so it gives them up last.
	for _, spareUnits := range []bool{true, false} {
		for _, e := range bySize {
			if e.Kept == nil || excess <= 0 || (spareUnits && e.Kept.Units != nil) {
				continue
			}
			before := e.Kept.Size()
			for e.Kept.Shrink() {
			}
			excess -= before - e.Kept.Size()
			if e.Kept.Size() == len("{}") {
				e.Kept = nil
			}
		}
	}
}
