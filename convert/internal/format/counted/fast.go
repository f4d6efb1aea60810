package counted

import (
	"slices"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/score/salvage"
	"github.com/forthstr/forthstr/cstr"
)

// A bareCodec adds the fast paths for a count byte with nothing but its characters.
type bareCodec struct{ *codec }

func (bareCodec) SplitBatch(b *format.Batch, w frame.Window) int {
	data, pos, stop, offset := b.Data, w.Pos, min(w.Stop, len(b.Data)), w.Offset
	n := len(b.Items)
	room := min(w.MaxItems, n+max(stop-pos, 0))
	items := slices.Grow(b.Items, room-n)[:room]
	weights, sum := &w.Scale.Weights, w.Scale.Sum
	for ; pos < stop && n < len(items); n++ {
		count := data[pos]
		end := pos + 1 + int(count)
		if end > len(data) {
			break
		}
		items[n] = format.Span{Offset: offset + int64(pos), Start: int32(pos + 1), End: int32(end)}
		sum += weights[count]
		pos = end
	}
	b.Items, w.Scale.Sum = items[:n], sum
	return pos
}

func (bareCodec) Mark(length int) byte { return byte(length) }

func (bareCodec) Cut(data []byte, _ int64) salvage.Item {
	end := min(1+int(data[0]), len(data))
	isCut := end <= int(data[0])
	return salvage.Item{Start: 1, End: end, Size: end, IsBad: isCut, IsCut: isCut}
}

// EncodeBatch turns the LF before each string into its count.
func (bareCodec) EncodeBatch(j *format.Joined) ([]byte, bool) {
	start := int32(0)
	for _, end := range j.Ends() {
		if end-start > cstr.MaxCount {
			return nil, false
		}
		start = end + 1
	}
	start = 0
	for _, end := range j.Ends() {
		j.Buffer[start] = byte(end - start)
		start = end + 1
	}
	return j.Buffer[:start], true
}
