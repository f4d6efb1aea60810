package convert

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/convert/problem"
)

// maxWindow is the longest string with the most that can stand around it.
const maxWindow = fault.MaxString + maxSlot + 8

// A stream is the source for formats whose strings follow one another. It
// handles what they share: offset, count, until-empty and filler.
type stream struct {
	r   io.Reader
	o   *settings
	cut cutter
	// run is the fast path. It adds the strings of b.data that start from pos
	// and before stop, while cut would find nothing to say of them and b has
	// fewer than most, and returns where it stopped.
	run  func(b *batch, base int64, pos, stop, most int) int
	show func(Part) // if set, is given every byte
	// showValue, if set, divides the characters of a frame into parts.
	showValue func(data []byte, part func(kind Kind, start, end int, label string))
	rows      int64 // if above 0, a whole file has blocks of so many slots
	unit      string
	lines     bool // the strings are lines
	exact     bool // ^Z and NUL at the end are data, never filler
	nullEnd   bool // NUL filler reads as null strings

	carry   []byte // read, and not yet cut
	offset  int64  // of carry
	at      int64  // the offset of what cut is given
	skip    int64  // bytes before the data that are still to come
	room    int    // the size of the last window
	hungry  bool   // carry holds no whole string
	readErr error
	number  int64 // of strings cut
	ended   bool  // the list is over, though the file may not be
	nulls   int64 // length of the run of null strings that ends those cut
	nullsAt int64
}

func newStream(r io.Reader, o *settings, cut cutter) *stream {
	return &stream{r: r, o: o, cut: cut, skip: o.offset, hungry: true}
}

func (s *stream) next(b *batch) {
	b.before, b.lines, b.unit, b.rows = s.number, s.lines, s.unit, s.rows
	b.data = append(b.data, s.carry...)
	if s.hungry {
		s.fill(b)
	}
	pos := int(min(s.skip, int64(len(b.data))))
	s.skip -= int64(pos)
	s.part(Skipped, 0, b.data[:pos], 0)
	pos = s.cutAll(b, pos)
	s.number += int64(len(b.items))
	s.countNulls(b)
	s.carry = append(s.carry[:0], b.data[pos:]...)
	s.offset += int64(pos)

	switch {
	case b.err != nil:
	case s.ended || s.number == s.o.count && s.skip == 0:
		s.drain(b)
	case !s.hungry:
	case s.readErr == io.EOF:
		s.finish(b)
	case s.readErr != nil:
		b.err = s.readErr
	case len(s.carry) > maxWindow:
		b.err = s.tooBig(s.offset, s.number+1)
	}
}

// fill reads once, so that a slow pipe is answered at once. For a long string
// it doubles the window, so that the search for its end is not quadratic.
func (s *stream) fill(b *batch) {
	s.room = min(max(4*s.room, 8<<10), batchBytes) // a small file needs no large buffer
	have, least, room := len(b.data), 1, s.room
	if have >= room/2 {
		least = min(have, maxWindow+1-have)
		room = have + least
	}
	b.data = slices.Grow(b.data, room+1-have) // one more, for join
	for s.readErr == nil && len(b.data) < have+least {
		var n int
		n, s.readErr = s.r.Read(b.data[len(b.data):room])
		b.data = b.data[:len(b.data)+n]
	}
}

// cutAll adds the whole strings from pos on to b, and returns where they end.
func (s *stream) cutAll(b *batch, pos int) int {
	data, atEOF := b.data, s.readErr == io.EOF
	stop, most := len(data), batchItems
	if !s.exact {
		stop = len(bytes.TrimRight(data, "\x1A"))
	}
	if s.o.count >= 0 {
		most = int(min(batchItems, s.o.count-s.number))
	}
	for {
		if s.run != nil && s.show == nil && !s.o.untilEmpty && len(data) <= bigBatch {
			pos = s.run(b, s.offset, pos, stop, most)
		}
		if s.hungry = len(b.items) < most || s.skip > 0; len(b.items) == most || pos == len(data) {
			return pos
		}
		if pos >= stop && (!atEOF || s.o.count < 0) {
			return pos // filler, if nothing else follows
		}
		s.at = s.offset + int64(pos)
		f, ok := s.cut(data[pos:], atEOF)
		if !ok || f.cut && !s.exact && len(sniff.TrimFiller(data[pos:])) == 0 {
			return pos
		}
		number := s.number + int64(len(b.items)) + 1
		if f.end-f.start > fault.MaxString {
			b.err = s.tooBig(s.offset+int64(pos), number)
			return pos
		}
		if s.o.untilEmpty && f.start == f.end && (f.flaw == nil || f.flaw.Warning) {
			s.part(Terminator, pos, data[pos:pos+f.size], 0)
			s.ended = true
			return pos + f.size
		}
		b.items = append(b.items, item{s.offset + int64(pos), int32(pos + f.start), int32(pos + f.end)})
		if i := len(b.items) - 1; f.flaw != nil {
			b.notes = append(b.notes, note{index: i, err: b.locate(i, f.flaw)})
		}
		if s.show != nil {
			s.showFrame(f, pos, data[pos:], number)
		}
		pos += f.size
	}
}

func (s *stream) tooBig(offset, number int64) *Error {
	err := fault.TooBig("string")
	if s.lines {
		err = fault.TooBig("line").At(0, number)
	}
	err.Offset, err.Number = offset, number
	return err
}

func (s *stream) countNulls(b *batch) {
	first := len(b.items)
	for first > 0 && b.items[first-1].start == b.items[first-1].end {
		first--
	}
	if first > 0 {
		s.nulls = 0
	}
	if s.nulls == 0 && first < len(b.items) {
		s.nullsAt = b.items[first].offset
	}
	s.nulls += int64(len(b.items) - first)
}

// finish ends b at the end of the file. What is left over is filler.
func (s *stream) finish(b *batch) {
	b.err = io.EOF
	if s.nullEnd && s.nulls > 1 {
		err := fault.Warn(fault.NullTail, fmt.Sprintf("the file ends in %d null strings, perhaps NUL filler; they are kept, and until-empty would stop there", s.nulls))
		err.Offset, err.Number = s.nullsAt, s.number-s.nulls+1
		b.remark(err)
	}
	// One ^Z is how DOS ends a text.
	if s.part(Filler, 0, s.carry, 0); len(s.carry) > 1 || len(s.carry) == 1 && !s.lines {
		b.remark(fillerWarning(s.offset, int64(len(s.carry))))
	}
	switch {
	case s.skip > 0:
		b.err = offsetPastEnd(s.o.offset, s.offset)
	case s.o.count > s.number:
		b.err = tooFew(s.o.count, s.number, s.offset)
	case s.rows > 0 && s.offset%(s.rows*s.o.slot) > 0 && len(s.carry) == 0:
		size := s.offset % (s.rows * s.o.slot)
		b.remark(fault.Warn(fault.Truncated, fmt.Sprintf("the last block has %d of %d bytes", size, s.rows*s.o.slot)).At(s.offset-size, 0))
	case s.o.untilEmpty:
		b.remark(fault.Warn(fault.Unterminated, "no null string ends the list; the file may be cut").At(s.offset, 0))
	}
}

// drain ends b at the end of the list. After until-empty it reads on, to say
// whether anything but filler is left out.
func (s *stream) drain(b *batch) {
	if b.err = io.EOF; !s.ended && s.show == nil {
		return
	}
	start, filler := s.offset, true
	rest := batch{data: s.carry}
	for {
		filler = filler && len(sniff.TrimFiller(rest.data)) == 0
		s.part(Skipped, 0, rest.data, 0)
		s.offset += int64(len(rest.data))
		if rest.data = rest.data[:0]; s.readErr != nil {
			break
		}
		s.fill(&rest)
	}
	switch b.err = s.readErr; {
	case s.offset == start || !s.ended:
	case filler:
		b.notes = append(b.notes, note{index: len(b.items), err: fillerWarning(start, s.offset-start), minor: true})
	default:
		b.remark(fault.Warn(fault.Unread, "the null string that ends the list is followed by "+problem.Count(s.offset-start, "more byte")+", not read").At(start, 0))
	}
}

func fillerWarning(offset, size int64) *Error {
	return fault.Warn(fault.Filler, "the file ends in "+problem.Count(size, "byte")+" of filler (^Z or NUL), not read as data").At(offset, 0)
}

func offsetPastEnd(offset, size int64) *Error {
	return fault.New(fault.Truncated, fmt.Sprintf("offset=%d is past the end of the file, which has %s", offset, problem.Count(size, "byte"))).At(size, 0)
}

func tooFew(want, got, offset int64) *Error {
	return fault.New(fault.Truncated, fmt.Sprintf("count=%d but the file ends after %d", want, got)).At(offset, 0)
}
