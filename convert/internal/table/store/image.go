package store

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"maps"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
)

// An Image holds a file and its side files in memory, keyed by extension as for [Files].
type Image map[string][]byte

// Open is the [Files] of m.
func (m Image) Open(extension string) *io.SectionReader {
	data, ok := m[extension]
	if !ok {
		return nil
	}
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// Clone returns a copy that shares no byte with m.
func (m Image) Clone() Image {
	other := maps.Clone(m)
	for extension, data := range m {
		other[extension] = bytes.Clone(data)
	}
	return other
}

// write stores data at an offset, and extends the file if necessary.
func (m Image) write(extension string, at int64, data []byte) {
	file := m[extension]
	file = format.AppendRepeat(file, 0, max(int(at)+len(data)-len(file), 0))
	copy(file[at:], data)
	m[extension] = file
}

func (m Image) fill(s Span, c byte) {
	m.write(s.File, s.Start, format.AppendRepeat(nil, c, int(max(s.size(), 0))))
}

// isWholeBlocks reports whether a file has a size that Forth may rely on, so that it must not grow.
func isWholeBlocks(file []byte) bool {
	return len(file) > 0 && len(file)%forthBlock == 0
}

const forthBlock = 1024

// CheckCount checks an edit that changes the number of items in a file whose spec has no count-at. If head, the
// bytes before the items, seems to hold the old number, the edit is a loss. hasOption says that the spec has the
// option count.
func CheckCount(head []byte, old, now int, hasOption bool, guard fault.LossGuard) error {
	if at := indexOfCount(head, old); at >= 0 && old != now {
		cause := fmt.Sprintf("byte %d of the file seems to hold the count, which would stay %d and not become %d", at, old, now)
		if err := guard.Lose(cause, fmt.Sprintf("migrate it with the option count-at=%d", at)); err != nil {
			return err
		}
	}
	if hasOption && old != now {
		guard.Warn(fault.Warn(fault.Outside, fmt.Sprintf("it was read with count=%d, and now needs count=%d", old, now)))
	}
	return nil
}

// indexOfCount returns where head has n as a cell in either byte order, or as its first byte, or else -1.
func indexOfCount(head []byte, n int) int {
	if n == 0 {
		return -1
	}
	if len(head) > 0 && int(head[0]) == n {
		return 0
	}
	if at := bytes.Index(head, binary.LittleEndian.AppendUint16(nil, uint16(n))); at >= 0 {
		return at
	}
	return bytes.Index(head, binary.BigEndian.AppendUint16(nil, uint16(n)))
}

// SetCount stores the number of items where the options of in say, if they do.
func (m Image) SetCount(in *format.Instance, n int64) (fits bool) {
	extent := in.Extent()
	if !extent.HasCountAt {
		return true
	}
	column := extent.CountColumn(in.Env.ByteOrder())
	return column.SetWhole(m[""][extent.CountAt:][:column.Size], n+extent.CountExtra)
}

// Taken returns the ranges that the data of in must not grow into, even if they look empty: its stored count, and
// the other regions with their counts.
func (m Image) Taken(in *format.Instance) (taken []Span) {
	all := []*format.Instance{in}
	if in.Env.Region != nil {
		all = in.Env.Region.All
	}
	for _, other := range all {
		extent := other.Extent()
		if extent.HasCountAt {
			taken = append(taken, Span{"", extent.CountAt, extent.CountAt + int64(extent.CountColumn(nil).Size)})
		}
		if other.Env.Region == in.Env.Region {
			continue
		}
		b, _ := other.Bounds(m.Open("")) // reading it tells of any error
		if !b.IsClaimed && b.Count != format.All {
			b.End = b.Start + 1 // its items are no filler, and texts may follow them
		}
		taken = append(taken, Span{"", b.Start, b.End})
	}
	return taken
}
