package record

import (
	"bytes"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/cstr"
)

// A Type says how a field is stored.
type Type string

// The types, as a layout spells them.
const (
	Counted Type = "counted" // a count byte, the characters, padding
	ZString Type = "zstring" // the characters, NUL, padding
	Padded  Type = "padded"  // the characters, blanks
	Byte    Type = "byte"    // 8 bits, unsigned
	Cell    Type = "cell"    // 16 bits
	UCell   Type = "ucell"
	Double  Type = "double" // two cells, the high one first
	UDouble Type = "udouble"
	Long    Type = "long" // 32 bits in the machine's order
	ULong   Type = "ulong"
	Bytes   Type = "bytes" // any bytes, shown in hex
	Skip    Type = "skip"  // bytes with no name and no value
)

var types = []Type{Counted, ZString, Padded, Byte, Cell, UCell, Double, UDouble, Long, ULong, Bytes, Skip}

func typeOf(word string) Type {
	if t := Type(strings.ToLower(word)); slices.Contains(types, t) {
		return t
	}
	return ""
}

// IsText reports whether t holds characters.
func (t Type) IsText() bool { return t == Counted || t == ZString || t == Padded }

// IsNumber reports whether t holds an integer.
func (t Type) IsNumber() bool { return t.size() > 0 }

func (t Type) size() int {
	switch t {
	case Byte:
		return 1
	case Cell, UCell:
		return 2
	case Double, UDouble, Long, ULong:
		return 4
	}
	return 0
}

// bounds returns the range of a number.
func (t Type) bounds() (least, most int64) {
	span := int64(1) << (8 * t.size())
	if t == Cell || t == Double || t == Long {
		return -span / 2, span/2 - 1
	}
	return 0, span - 1
}

// A Field is one part of a record.
type Field struct {
	Name         string // empty for Skip
	Type         Type
	Offset, Size int
	Decimals     int
}

// Span returns where in record, which has the size of the layout, the value of
// f starts and ends, and where its padding starts. A count comes before start,
// and a NUL between end and gap. A broken string takes all the room that it has.
func (f Field) Span(record []byte) (start, end, gap int) {
	start, end = f.Offset, f.Offset+f.Size
	switch slot := record[start:end]; f.Type {
	case Skip:
		end = start
	case Counted:
		start, end = start+1, min(start+1+int(slot[0]), end)
	case Padded:
		end = start + len(cstr.DashTrailing(slot))
	case ZString:
		if n := bytes.IndexByte(slot, 0); n >= 0 {
			return start, start + n, start + n + 1
		}
	}
	return start, end, end
}

// room returns the most characters that f holds.
func (f Field) room() int {
	switch f.Type {
	case Counted:
		return min(f.Size-1, cstr.MaxCount)
	case ZString:
		return f.Size - 1
	}
	return f.Size
}
