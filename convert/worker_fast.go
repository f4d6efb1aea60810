package convert

import "bytes"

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
	var n int
	if w.text, n = w.codec.Prefix(w.text[:0], lines); n < len(lines) {
		return 0
	}
	if w.sink.verbatim && bytes.IndexByte(lines, '\r') < 0 {
		w.out, w.text, w.written = w.text, w.out, int64(len(b.items))
		return len(b.items)
	}
	text, out, put, done := w.text, w.out, w.sink.put, 0
	for ; done < len(b.items) && len(out) < flushBytes; done++ {
		end := bytes.IndexByte(text, '\n')
		longer, err := put(out, text[:end], b.items[done].offset, false)
		if err != nil {
			break
		}
		out, text = longer, text[end+1:]
	}
	w.out, w.written = out, int64(done)
	return done
}

// join returns the strings of b, which has some, each followed by end. Where
// one byte lies between each two it overwrites that; else it copies to spare.
func (b *batch) join(end byte, spare *[]byte) []byte {
	data, first := b.data[:cap(b.data)], b.items[0].start
	next := first
	for _, it := range b.items {
		if it.start != next {
			next = -1
			break
		}
		next = it.end + 1
	}
	if next >= 0 && int(next) <= len(data) {
		for _, it := range b.items {
			data[it.end] = end
		}
		return data[first:next]
	}
	joined := (*spare)[:0]
	for _, it := range b.items {
		joined = append(append(joined, data[it.start:it.end]...), end)
	}
	*spare = joined
	return joined
}
