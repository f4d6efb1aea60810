// Package frame reads and writes strings that follow one another. A format gives
// it a [Splitter], and it does what such formats share: offset, count, slot,
// align, until-empty, the filler at the end of a file, and the parts for inspect.
package frame

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/salvage"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// CtrlZ ends a text on CP/M and DOS, and fills the rest of its last sector.
const CtrlZ = 0x1A

// A Frame is one string as it lies on disk. From its first byte:
//
//	count | characters | terminator | padding |
//	      Start        End          Gap       Size
type Frame struct {
	Start, End, Gap, Size int
	// Problem, if it is an error, leaves the characters as what can be saved.
	Problem *format.Error
	Cut     bool // the file ends inside the frame
	Role    Role
}

// A Role says what a frame is, if not a string.
type Role uint8

// The roles.
const (
	String  Role = iota
	Markup       // commands that are no part of the text; its Problem is a warning
	EndMark      // what ends the list, though the file may go on
)

// isFiller reports whether f, which starts rest, is only what fills the end of a file.
func (f Frame) isFiller(rest []byte) bool { return f.Cut && len(sniff.TrimFiller(rest)) == 0 }

// Plain returns the frame of n characters with nothing around them.
func Plain(n int) Frame { return Frame{End: n, Gap: n, Size: n} }

// Truncated returns all of data as a frame that the end of the file has cut.
func Truncated(data []byte, start int, message string) Frame {
	f := Plain(len(data))
	f.Start, f.Problem, f.Cut = start, fault.New(fault.Truncated, message), true
	return f
}

// A Splitter finds the strings of one file, in order.
type Splitter interface {
	// Split returns the frame at the start of data, which is not empty and stands
	// at offset in the file, or false if it needs more data. At the end of the file
	// it always has a frame. It never changes data.
	Split(data []byte, offset int64, atEOF bool) (Frame, bool)
}

// A BatchSplitter has a fast path. Split defines the result.
type BatchSplitter interface {
	// SplitBatch adds the strings of w to b while Split would find no problem in
	// them, and returns where in b.Data it stopped.
	SplitBatch(b *format.Batch, w Window) int
}

// A Window is the part of a batch's data that is still to be split.
type Window struct {
	Offset    int64 // in the file, of the first byte of the data
	Pos, Stop int   // strings start from Pos on, and before Stop
	MaxItems  int   // that the batch may have
	// Scale gets the weight of each string that the splitter adds.
	Scale *Scale
}

// A Scale sums up strings by their lengths.
type Scale struct {
	Weights [len(salvage.Filter{}.IsNewLength)]uint64 // the last is for all longer ones too
	Sum     uint64
}

// Of returns the weight of a length.
func (s *Scale) Of(length int) uint64 { return s.Weights[min(uint(length), uint(len(s.Weights)-1))] }

// A Plainer is a [BatchSplitter] whose strings have one byte each beside their characters, and no other.
type Plainer interface {
	// Mark returns that byte, for a string of the given length.
	Mark(length int) byte
	// Cut is the fast path of what [Layout.Shape] makes of Split.
	Cut(data []byte, offset int64) salvage.Item
}

// A Decoder is a splitter whose strings are not stored as their characters.
type Decoder interface {
	// Decode appends the characters that stored stands for.
	Decode(dst, stored []byte) []byte
}

// A Describer is a splitter that tells inspect more than where the characters are.
type Describer interface {
	// Describe divides data, which is f up to its End, into parts.
	Describe(data []byte, f Frame, part func(kind format.Kind, start, end int, label string))
}

// An EndChecker is a splitter that knows which sizes a whole file can have.
type EndChecker interface {
	// CheckEnd returns a warning for a file whose data ends at size, or nil.
	CheckEnd(size int64) *format.Error
}

// SplitLine is Split for lines that end in end, or in CR and end.
func SplitLine(data []byte, end byte, atEOF bool) (Frame, bool) {
	i := bytes.IndexByte(data, end)
	if i < 0 {
		return Plain(len(data)), atEOF
	}
	f := Frame{End: i, Gap: i + 1, Size: i + 1}
	if i > 0 && data[i-1] == '\r' {
		f.End--
	}
	return f, true
}

// SplitAtCtrlZ is for a line in which a ^Z ends the text. It returns the frame of
// what stands before that, or else of the ^Z itself.
func SplitAtCtrlZ(line []byte) (f Frame, found bool) {
	i := bytes.IndexByte(line, CtrlZ)
	if i == 0 {
		return Frame{Size: 1, Role: EndMark}, true
	}
	return Plain(max(i, 0)), i > 0
}
