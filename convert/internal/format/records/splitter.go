package records

import (
	"fmt"
	"strconv"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/convert/record"
)

// A splitter makes a frame of each record, and of the filler after it at the end
// of a block.
type splitter struct{ *table }

func (s splitter) Split(data []byte, offset int64, atEOF bool) (frame.Frame, bool) {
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
	f.Problem = s.hiddenBytes(data[:f.Size])
	return f, true
}

// hiddenBytes warns of the first bytes of a frame that its row would not give back.
func (s splitter) hiddenBytes(data []byte) *format.Error {
	if s.layout.Unused(data[:s.size]) {
		if data[0] == byte(s.unused) {
			return s.checkPadding(data[s.size:], "the end of the block")
		}
		warning := fault.Warn(fault.Unused, fmt.Sprintf("this unused record is all 0x%02X", data[0]))
		return warning.Try(fmt.Sprintf("on the way back, unused=0x%02X writes empty rows so", data[0]))
	}
	warning := s.checkPadding(data[s.size:], "the end of the block")
	for _, f := range s.fields {
		if warning == nil && !s.codec.Exact(data, f) {
			warning = fault.Warn(fault.Padding, fmt.Sprintf("%s is stored as %s, which its value would not give back", f.Name, fault.Quote(data[f.Offset:][:f.Size])))
		}
		if warning == nil && f.Type != record.Padded {
			_, _, gap := f.Span(data)
			warning = s.checkPadding(data[gap:f.Offset+f.Size], f.Name)
		}
	}
	return warning
}

func (s splitter) checkPadding(gap []byte, name string) *format.Error {
	switch {
	case sniff.AllOf(gap, s.fill()):
		return nil
	case name == "":
		return fault.Warn(fault.Padding, fmt.Sprintf("skip passes over %s, which the type bytes would keep", fault.Quote(gap)))
	}
	return fault.Warn(fault.Padding, fmt.Sprintf("the padding of %s holds %s, not the fill byte 0x%02X", name, fault.Quote(gap), s.fill()))
}

func (s splitter) Describe(data []byte, _ frame.Frame, part func(kind format.Kind, start, end int, label string)) {
	if len(data) < s.size {
		part(format.Chars, 0, len(data), "")
		return
	}
	if s.layout.Unused(data) {
		part(format.Unused, 0, len(data), "an unused record")
		return
	}
	for _, f := range s.fields {
		start, end, gap := f.Span(data)
		value, _ := s.codec.AppendValue(nil, data, f) // Check reports errors
		part(format.Count, f.Offset, start, strconv.Itoa(int(data[f.Offset])))
		part(format.Value, start, end, f.Name+" = "+string(value))
		part(format.Terminator, end, gap, "")
		part(format.Padding, gap, f.Offset+f.Size, "")
	}
}
