package records

import (
	"fmt"
	"strconv"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/record"
)

// A splitter makes a frame of each record, and of the filler after it at the end
// of a block.
type splitter struct {
	*table
	losses *lossCheck
}

func (s *splitter) Split(data []byte, offset int64, atEOF bool) (frame.Frame, bool) {
	f := frame.Plain(s.size)
	f.Size += s.gapAt(offset + int64(s.size))
	if len(data) < f.Size && !atEOF {
		return f, false
	}
	if len(data) < s.size {
		f = frame.Truncated(data, 0, fmt.Sprintf("a record takes %d bytes but only %s", s.size, fault.Remain(len(data))))
		f.Problem.Hint = "check the layout, offset and block"
		return f, true
	}
	f.Size = min(f.Size, len(data))
	f.Problem = s.losses.ofFrame(data[:f.Size])
	return f, true
}

func (s *splitter) Describe(data []byte, _ frame.Frame, part func(kind format.Kind, start, end int, label string)) {
	if len(data) < s.size {
		part(format.Chars, 0, len(data), "")
		return
	}
	if s.places.IsUnused(s.layout, data) {
		part(format.Unused, 0, len(data), "an unused record")
		return
	}
	for _, c := range s.fields {
		describe(c, data[c.Offset:][:c.Size], func(kind format.Kind, start, end int, label string) {
			part(kind, c.Offset+start, c.Offset+end, label)
		})
	}
}

// describe divides the slot of one field into parts.
func describe(c *record.Column, slot []byte, part func(kind format.Kind, start, end int, label string)) {
	start, end, gap := c.Span(slot)
	value, _ := c.Append(nil, slot) // Check reports errors
	count := end - start
	if start == 1 && c.Mask == 0 {
		count = int(slot[0]) // which may be too high
	}
	part(format.Count, 0, start, strconv.Itoa(count))
	part(format.Value, start, end, c.Name+" = "+string(value))
	part(format.Terminator, end, gap, "")
	part(format.Padding, gap, len(slot), "")
}
