package manifest

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// Complete sets the version of m, and checks its size. If that is too large, the largest files give
// up what only an edit needs.
func (m *Manifest) Complete() error {
	const room = MaxSize * 9 / 10 // CR LF will make it longer
	m.Version = m.leastVersion()
	size, err := m.Encode(io.Discard)
	if err == nil && size > room {
		m.shrinkBy(size - room)
		size, err = m.Encode(io.Discard)
	}
	if size > room {
		return fault.BadData("the manifest would pass "+fault.SizeLimit(MaxSize), "migrate the folders one by one")
	}
	return err
}

// Encode writes m as JSON, a file at a time, which spares the memory for all of it.
func (m *Manifest) Encode(w io.Writer) (size int, err error) {
	const list = "\n \"files\": ["
	frame := *m
	frame.Files = []*Entry{}
	text, err := json.MarshalIndent(frame, "", " ")
	before, after, _ := bytes.Cut(text, []byte(list))
	out := bufio.NewWriterSize(w, 64<<10)
	put := func(parts ...[]byte) {
		for _, part := range parts {
			n, _ := out.Write(part) // Flush returns any error
			size += n
		}
	}
	put(before, []byte(list))
	separator := []byte("\n  ")
	for i := 0; i < len(m.Files) && err == nil; i++ {
		text, err = json.MarshalIndent(m.Files[i], "  ", " ")
		put(separator, text)
		separator = []byte(",\n  ")
	}
	if len(m.Files) > 0 {
		put([]byte("\n "))
	}
	put(after, []byte("\n"))
	return size, cmp.Or(err, out.Flush())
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
