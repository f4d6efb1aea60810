package convert

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/internal/transcode"
)

// This file holds the fast paths of stream.run. The cutters define the result.

func runCounted(b *batch, base int64, pos, stop, most int) int {
	data, items := b.data, b.items
	for pos < stop && len(items) < most {
		end := pos + 1 + int(data[pos])
		if end > len(data) {
			break
		}
		items = append(items, item{base + int64(pos), int32(pos + 1), int32(end)})
		pos = end
	}
	b.items = items
	return pos
}

func runTerminated(end byte) func(b *batch, base int64, pos, stop, most int) int {
	var ends []int32
	return func(b *batch, base int64, pos, stop, most int) int {
		items, from := b.items, pos
		ends = transcode.AppendIndexes(ends[:0], b.data[pos:max(pos, stop)], end, most-len(items))
		for _, n := range ends[:min(len(ends), most-len(items))] {
			items = append(items, item{base + int64(pos), int32(pos), int32(from) + n})
			pos = from + int(n) + 1
		}
		b.items = items
		return pos
	}
}

func runLines(end byte) func(b *batch, base int64, pos, stop, most int) int {
	run := runTerminated(end)
	return func(b *batch, base int64, pos, stop, most int) int {
		first, next := len(b.items), run(b, base, pos, stop, most)
		if bytes.IndexByte(b.data[pos:next], '\r') >= 0 {
			for i := range b.items[first:] {
				if it := &b.items[first+i]; it.end > it.start && b.data[it.end-1] == '\r' {
					it.end--
				}
			}
		}
		return next
	}
}
