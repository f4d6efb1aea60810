package manifest

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/stream/parallel"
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

// encode goes a few files at a time, so that past the room it need only count.
func (m *Manifest) encode() (text []byte, size int, err error) {
	const list, usualEntry = "\n \"files\": [", 2 << 10 // bytes
	text = make([]byte, 0, min(room, usualEntry*len(m.Files)))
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
	left := len(m.Files)
	for left > 0 {
		some := nextEntries(m.Files[len(m.Files)-left:])
		parts := make([][]byte, len(some))
		partErr := parallel.Each(context.Background(), len(some), func(i int) (err error) {
			parts[i], err = json.MarshalIndent(some[i], "  ", " ")
			return err
		})
		for _, part := range parts {
			put(nil, "\n  ")
			if left--; left > 0 {
				put(part, ",")
			} else {
				put(part, "\n ")
			}
		}
		err = cmp.Or(err, partErr)
	}
	put(after, "\n")
	return text, size, err
}

// nextEntries returns the first few, and fewer if their files are large, since an entry may take as much room.
func nextEntries(entries []*Entry) []*Entry {
	const mostEntries, mostBytes = 256, 4 << 20
	n := 0
	for size := int64(0); n < min(len(entries), mostEntries) && size < mostBytes; n++ {
		size += entries[n].Size
	}
	return entries[:n]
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
