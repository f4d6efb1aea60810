package convert

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/cstr"
)

// fast converts the leading strings of b with one pass of the codec over all
// of them, and returns how many. It stops at anything worth a message, and
// leaves that to worker.one, which defines the result.
func (w *worker) fast(b *batch) int {
	if w.codec == nil || w.sink.serial || len(b.notes) > 0 || len(b.items) < 2 || len(b.data) > bigBatch {
		return 0
	}
	lines := b.join('\n', &w.joined)
	if bytes.Count(lines, []byte{'\n'}) != len(b.items) {
		return 0
	}
	// The spare byte in front is for a first count.
	var n int
	if w.text, n = w.codec.Prefix(append(w.text[:0], 0), lines); n < len(lines) {
		return 0
	}
	text := w.text[1:]
	if w.sink.verbatim && bytes.IndexByte(text, '\r') < 0 {
		return w.adopt(b, text)
	}
	w.ends = transcode.AppendIndexes(w.ends[:0], text, '\n', len(b.items))
	if w.sink.bareCounted && longest(w.ends) <= cstr.MaxCount {
		start := int32(0)
		for _, end := range w.ends {
			w.text[start], start = byte(end-start), end+1
		}
		return w.adopt(b, w.text[:start])
	}
	out, put, start, done := w.out, w.sink.put, int32(0), 0
	for _, end := range w.ends {
		longer, err := put(out, text[start:end], b.items[done].offset, false)
		if err != nil || len(out) >= flushBytes {
			break
		}
		out, start, done = longer, end+1, done+1
	}
	w.out, w.written = out, int64(done)
	return done
}

// adopt makes out, which lies in w.text, the output for all of b.
func (w *worker) adopt(b *batch, out []byte) int {
	w.ready, w.written = out, int64(len(b.items))
	return len(b.items)
}

// longest returns the length of the longest of the lines with the given ends.
func longest(ends []int32) (most int32) {
	start := int32(0)
	for _, end := range ends {
		most, start = max(most, end-start), end+1
	}
	return most
}

// join returns the strings of b, which has some, each followed by end. Where
// one byte lies between each two it overwrites that; else it copies to spare.
func (b *batch) join(end byte, spare *[]byte) []byte {
	data, last := b.data[:cap(b.data)], b.items[0].end
	for _, it := range b.items[1:] {
		if it.start != last+1 {
			last = int32(len(data))
			break
		}
		data[last], last = end, it.end
	}
	if int(last) < len(data) {
		data[last] = end
		return data[b.items[0].start : last+1]
	}
	joined := (*spare)[:0]
	for _, it := range b.items {
		joined = append(append(joined, data[it.start:it.end]...), end)
	}
	*spare = joined
	return joined
}
