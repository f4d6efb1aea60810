package convert

import (
	"bytes"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/transcode"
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
	if gap := data[f.gap:f.size]; f.flaw == nil && !allOf(gap, byte(o.fill)) {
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

func allOf(s []byte, c byte) bool {
	return len(s) == 0 || s[0] == c && bytes.Equal(s[1:], s[:len(s)-1])
}

func appendRepeat(dst []byte, c byte, n int) []byte {
	dst = append(dst, make([]byte, n)...)
	for i := len(dst) - n; c != 0 && i < len(dst); i++ {
		dst[i] = c
	}
	return dst
}

// fit returns s if it has at most room bytes; limit names what sets that.
func (o *settings) fit(s []byte, room int, limit string, mend bool) ([]byte, *Error) {
	switch {
	case len(s) == 0 && o.untilEmpty:
		return nil, fault.New(fault.Reserved, "the string is empty, and would end the list; remove it, or drop until-empty")
	case len(s) <= room:
		return s, nil
	case mend:
		return o.fit(transcode.Cut(s, room, o.charset), room, limit, false)
	}
	return nil, fault.New(fault.TooLong, fmt.Sprintf("the string takes %d bytes but %s holds at most %d; shorten it, or cut it with --on-error replace", len(s), limit, room))
}

// without returns s if it lacks the byte c; why says what c would do.
func without(s []byte, c byte, why string, mend bool) ([]byte, *Error) {
	i := bytes.IndexByte(s, c)
	switch {
	case i < 0:
		return s, nil
	case mend && c != '?' && c < 0x80:
		return bytes.ReplaceAll(s, []byte{c}, []byte{'?'}), nil
	}
	name := fmt.Sprintf("0x%02X", c)
	switch c {
	case 0:
		name = "NUL"
	case '\n':
		name = "LF"
	case '\r':
		name = "CR"
	}
	return nil, fault.New(fault.Reserved, fmt.Sprintf("byte %d of the string is %s, which %s", i+1, name, why))
}

// endList makes a sink's finish, which writes the null string of until-empty.
func (o *settings) endList(null []byte) func(io.Writer) error {
	if !o.untilEmpty {
		return nil
	}
	return writing(appendRepeat(null, byte(o.fill), o.stride(len(null))-len(null)))
}

func writing(tail []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(tail)
		return err
	}
}
