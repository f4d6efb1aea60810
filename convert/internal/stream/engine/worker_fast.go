package engine

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/internal/format"
)

// convertFast converts the leading strings of b with one pass of the codec over
// all of them, and returns how many. It stops at anything worth a message, and
// leaves that to convertItem.
func (w *worker) convertFast(b *format.Batch) int {
	canJoin := w.codec != nil && w.codec.KeepsASCII() && !w.sequential
	isOrdinary := len(b.Notes) == 0 && len(b.Items) >= 2 && len(b.Data) <= format.BigBatch
	if !canJoin || !isOrdinary {
		return 0
	}
	lines := b.Join('\n')
	if !b.HasNoControls && bytes.Count(lines, []byte{'\n'}) != len(b.Items) {
		return 0
	}
	j := &w.Joined
	j.Reset(b)
	var n int
	j.Buffer, n = w.codec.Prefix(j.Buffer, lines)
	if n < len(lines) {
		return 0
	}
	if encoder, ok := w.encoder.(format.BatchEncoder); ok {
		if out, ok := encoder.EncodeBatch(j); ok {
			w.whole, w.written = out, int64(len(b.Items))
			return len(b.Items)
		}
	}
	text, out, encoder := j.Text(), w.Out, w.encoder
	start, done := int32(0), 0
	for _, end := range j.Ends() {
		longer, err := encoder.Append(out, format.Item{Text: text[start:end], Offset: b.Items[done].Offset, Number: b.Before + int64(done) + 1})
		if err != nil || len(out) >= flushBytes {
			break
		}
		out, start, done = longer, end+1, done+1
	}
	w.Out, w.written = out, int64(done)
	return done
}
