package migrate

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"slices"
	"time"

	"github.com/forthstr/forthstr/convert/problem"
)

// maxHeldManifest is the size up to which a manifest is encoded only once.
const maxHeldManifest = 8 << 20

// fit checks the size of m. If that is too large, the largest files give up what only an edit needs.
// It returns the text of a small manifest, and nil for a large one.
func (m *manifest) fit() ([]byte, error) {
	const room = maxManifest * 9 / 10 // CR LF will make it longer
	var held headWriter
	size, err := m.encode(&held)
	if size <= maxHeldManifest {
		return held.head, err
	}
	if err == nil && size > room {
		m.shrinkBy(size - room)
		size, err = m.encode(io.Discard)
	}
	if size > room {
		return nil, problem.WithHint(badData("the manifest would pass the limit of 32 MiB"), "migrate the folders one by one")
	}
	return nil, err
}

// A headWriter keeps the first maxHeldManifest bytes.
type headWriter struct{ head []byte }

func (w *headWriter) Write(p []byte) (int, error) {
	w.head = append(w.head, p[:min(len(p), maxHeldManifest-len(w.head))]...)
	return len(p), nil
}

// encode writes m as JSON, a file at a time, which spares the memory for all of it.
func (m *manifest) encode(w io.Writer) (size int, err error) {
	const list = "\n \"files\": ["
	frame := *m
	frame.Files = []*entry{}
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

// writeManifest takes the text that fit has returned.
func (t target) writeManifest(m *manifest, text []byte) error {
	if text != nil {
		return t.write(ManifestName, bytes.NewReader(text), "", 0, time.Time{})
	}
	r, w := io.Pipe()
	defer r.Close()
	go func() {
		_, err := m.encode(w)
		w.CloseWithError(err)
	}()
	return t.write(ManifestName, r, "", 0, time.Time{})
}

func (m *manifest) shrinkBy(excess int) {
	bySize := slices.Clone(m.Files)
	slices.SortStableFunc(bySize, func(a, b *entry) int { return cmp.Compare(b.Size, a.Size) })
	// A file with hidden bytes needs its sums most, so it gives them up last.
	for _, spareUnits := range []bool{true, false} {
		for _, e := range bySize {
			if e.Kept == nil || excess <= 0 || spareUnits && e.Kept.Units != nil {
				continue
			}
			before := e.Kept.size()
			for e.Kept.shrink() {
			}
			excess -= before - e.Kept.size()
			if e.Kept.size() == len("{}") {
				e.Kept = nil
			}
		}
	}
}
