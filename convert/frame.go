package convert

import (
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/sniff"
)

const ctrlZ = 0x1A

// A frame is one string as it lies on disk. From its first byte:
//
//	count | characters | terminator | padding |
//	      start        end          gap       size
type frame struct {
	start, end, gap, size int
	flaw                  *Error // an error leaves the characters as a salvage
	cut                   bool   // the file ends inside the frame
}

// A cutter returns the frame at the start of data, which is not empty, or
// false if it needs more data. At the end of the file it always has a frame.
type cutter func(data []byte, atEOF bool) (frame, bool)

// stride returns the bytes that a string takes whose frame has n before its padding.
func (o *settings) stride(n int) int {
	n = max(n, int(o.slot))
	if a := int(o.align); a > 1 {
		n += (a - n%a) % a
	}
	return n
}

// pad completes f, whose string is whole, with its padding. The last string
// of a file may lack what would only align the next.
func (o *settings) pad(f frame, data []byte, atEOF bool) (frame, bool) {
	if f.size = o.stride(f.gap); f.size > len(data) {
		if !atEOF {
			return f, false
		}
		if f.size = len(data); f.size < int(o.slot) {
			f.cut = true
			f.flaw = fault.New(fault.Truncated, fmt.Sprintf("the slot is %d bytes but only %s; the file is cut, or the slot is wrong", o.slot, remain(f.size)))
		}
	}
	if gap := data[f.gap:f.size]; f.flaw == nil && !sniff.AllOf(gap, byte(o.fill)) {
		f.flaw = fault.Warn(fault.Padding, fmt.Sprintf("the padding holds %s, not the fill byte 0x%02X", fault.Quote(gap), o.fill))
	}
	return f, true
}

func remain(n int) string {
	if n == 1 {
		return "1 byte remains"
	}
	return fmt.Sprintf("%d bytes remain", n)
}

// truncated returns all of data as a frame that the end of the file has cut.
func truncated(data []byte, start int, message string) frame {
	return frame{start, len(data), len(data), len(data), fault.New(fault.Truncated, message), true}
}
