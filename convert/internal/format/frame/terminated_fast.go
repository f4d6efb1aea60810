package frame

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/salvage"
)

// searchStep is how much is searched at a time, since short strings fill a batch long before the
// end of its window.
const searchStep = 16 << 10

// Terminated is the fast path for strings that one byte ends.
type Terminated struct {
	End byte

	set  *byteset.Set // of End
	mask byteset.Mask
	ends []int32
}

// SplitBatch implements [BatchSplitter].
func (t *Terminated) SplitBatch(b *format.Batch, w Window) int {
	if t.set == nil {
		t.set = byteset.New(func(c byte) bool { return c == t.End })
	}
	items, pos, scale, sum := b.Items, w.Pos, w.Scale, w.Scale.Sum
	for from := w.Pos; from < w.Stop && len(items) < w.MaxItems; from += searchStep {
		t.mask = t.set.Mask(t.mask, b.Data[from:min(from+searchStep, w.Stop)])
		t.ends = t.mask.AppendIndexes(t.ends[:0])
		ends, had := t.ends[:min(len(t.ends), w.MaxItems-len(items))], len(items)
		items = slices.Grow(items, len(ends))[:had+len(ends)]
		added := items[had:][:len(ends)]
		for i, n := range ends {
			end := from + int(n)
			added[i] = format.Span{Offset: w.Offset + int64(pos), Start: int32(pos), End: int32(end)}
			sum += scale.Of(end - pos)
			pos = end + 1
		}
	}
	b.Items, scale.Sum = items, sum
	return pos
}

// Mark implements [Plainer].
func (t *Terminated) Mark(int) byte { return t.End }

// Cut implements [Plainer].
func (t *Terminated) Cut(data []byte, _ int64) salvage.Item {
	if end := bytes.IndexByte(data, t.End); end >= 0 {
		return salvage.Item{End: end, Size: end + 1}
	}
	return salvage.Item{End: len(data), Size: len(data), IsBad: true, IsCut: true}
}
