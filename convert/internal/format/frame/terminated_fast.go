package frame

import (
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/transcode"
)

// Terminated is the fast path for strings that one byte ends.
type Terminated struct {
	End  byte
	ends []int32
}

// SplitBatch implements [BatchSplitter].
func (t *Terminated) SplitBatch(b *format.Batch, w Window) int {
	items, pos := b.Items, w.Pos
	room := w.MaxItems - len(items)
	t.ends = transcode.AppendIndexes(t.ends[:0], b.Data[w.Pos:max(w.Pos, w.Stop)], t.End, room)
	for _, n := range t.ends[:min(len(t.ends), room)] {
		end := w.Pos + int(n)
		items = append(items, format.Span{Offset: w.Offset + int64(pos), Start: int32(pos), End: int32(end)})
		pos = end + 1
	}
	b.Items = items
	return pos
}
