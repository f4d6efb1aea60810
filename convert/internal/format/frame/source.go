package frame

import (
	"bytes"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/salvage"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// maxWindow is the longest string with the most that can stand around it.
const maxWindow = fault.MaxString + format.MaxSlot + 8

// firstWindow grows while the input fills it, so that a small file needs no large buffer.
const firstWindow = 8 << 10

// Traits say how a source treats the start and the end of its file.
type Traits struct {
	format.Naming
	Start    int64 // the offset of the first byte that is read, as after a byte-order mark
	Skip     int64 // bytes to pass over, beside those that the option offset names
	NoFiller bool  // ^Z and NUL at the end of the file are data
	// EndMark is what messages call a frame of that role, if it is not a null string.
	EndMark     string
	QuietFiller bool // ^Z at the end is the rule, and deserves no warning
	NullTail    bool // NUL filler would read as null strings, which deserves a warning

	// OnDamage needs a splitter that is a [Shaper], or else has no state.
	OnDamage format.OnDamage
}

// A source reads a window of the input into each batch, and splits it there.
type source struct {
	r        io.Reader
	options  Layout
	traits   Traits
	splitter Splitter
	fast     BatchSplitter // these two are nil if the splitter is not one
	decoder  Decoder

	pending   []byte // read, and not yet split
	offset    int64  // of pending
	skip      int64  // bytes before the data that are still to come
	room      int    // the size of the next window
	needInput bool   // pending holds no whole string
	readErr   error
	count     int64 // of strings so far
	ended     bool  // an end mark has ended the list, though the file may go on
	nulls     int64 // how many of the strings so far are null ones in a row, at the end
	nullsAt   int64

	skipped    sniff.FillerCheck // the bytes before the data
	hasReached bool              // the count, so that only the rest of the file is to be looked at
	guard
}

// NewSource returns the source of the strings that splitter finds in r.
func NewSource(r io.Reader, o Layout, t Traits, splitter Splitter) format.Source {
	s := &source{r: r, options: o, traits: t, splitter: splitter, offset: t.Start, skip: o.Range.Offset + t.Skip, room: firstWindow, needInput: true}
	s.skipped.Also = string([]byte{byte(o.Range.Fill)})
	s.decoder, _ = splitter.(Decoder)
	if s.decoder == nil && !o.UntilEmpty {
		s.fast, _ = splitter.(BatchSplitter)
	}
	if t.OnDamage != format.IgnoreDamage {
		s.finder = salvage.NewFinder(o.Shape(splitter))
	}
	return s
}

func (s *source) Next(b *format.Batch) error {
	b.Before, b.Naming = s.count, s.traits.Naming
	if s.hasReached {
		return s.checkRest(b)
	}
	b.Data = append(b.Data, s.pending...)
	if s.needInput {
		b.Data = s.read(b.Data)
	}
	window := b.Data // a decoder appends to b.Data
	pos, err := s.splitGuarded(b, window, s.skipHead(b, window))
	s.count += int64(len(b.Items))
	s.countNulls(b)
	s.pending = append(s.pending[:0], window[pos:]...)
	s.offset += int64(pos)

	switch {
	case err != nil:
		return err
	case s.ended || (s.count == s.options.Range.Count && s.skip == 0):
		return s.endList(b)
	case !s.needInput:
		return nil
	case s.readErr == io.EOF:
		return s.endFile(b)
	case s.readErr == nil && len(s.pending) > maxWindow:
		return s.tooBig(s.offset, s.count+1)
	}
	return s.readErr
}

// skipHead passes over what window has of the bytes before the data, and returns their number.
func (s *source) skipHead(b *format.Batch, window []byte) int {
	head := window[:min(s.skip, int64(len(window)))]
	s.skip -= int64(len(head))
	s.skipped.Add(head)
	b.Show(format.Part{Kind: format.Skipped, Offset: s.offset, Bytes: head})
	if len(head) > 0 && s.skip == 0 && !s.skipped.IsFiller() {
		b.Remark(s.options.Range.LeftOutBefore(s.offset + int64(len(head))))
	}
	return len(head)
}

// read appends to data. It reads once, so that a slow pipe is answered at once.
// For a long string it doubles the window, so that the search for its end is not
// quadratic.
func (s *source) read(data []byte) []byte {
	have, least, room := len(data), 1, s.room
	if have >= room/2 {
		least = min(have, maxWindow+1-have)
		room = have + least
	}
	if s.traits.OnDamage == format.SkipDamage { // what it finds must not depend on how a pipe delivers
		least = room - have
	}
	data = slices.Grow(data, room+1-have) // one more, for Batch.Join
	for s.readErr == nil && len(data) < have+least {
		var n int
		n, s.readErr = s.r.Read(data[len(data):room])
		data = data[:len(data)+n]
	}
	if len(data) == room {
		s.room = min(4*s.room, format.BatchBytes)
	}
	return data
}

// splitAll adds to b the whole strings that start from pos on and before stop, and returns where they end.
func (s *source) splitAll(b *format.Batch, data []byte, pos, stop int) (int, error) {
	atEOF := s.readErr == io.EOF
	w := Window{Offset: s.offset, Stop: len(data), MaxItems: format.BatchItems, Scale: &s.scale}
	s.setScale()
	if !s.traits.NoFiller {
		w.Stop = len(bytes.TrimRight(data, "\x1A"))
	}
	w.Stop = min(w.Stop, stop)
	counted := s.options.Range.Count != format.All
	if counted {
		w.MaxItems = int(min(format.BatchItems, s.options.Range.Count-s.count))
	}
	useFast := s.fast != nil && b.OnPart == nil && len(data) <= format.BigBatch
	for {
		if useFast {
			w.Pos = pos
			pos = s.fast.SplitBatch(b, w)
		}
		batchFull := len(b.Items) == w.MaxItems
		s.needInput = !batchFull || s.skip > 0
		mayBeFiller := pos >= w.Stop && !(atEOF && counted)
		if batchFull || pos >= stop || mayBeFiller {
			return pos, nil
		}
		offset, rest := s.offset+int64(pos), data[pos:]
		f, ok := s.splitter.Split(rest, offset-s.shift, atEOF)
		if !ok || (!s.traits.NoFiller && f.isFiller(rest)) {
			return pos, nil
		}
		if f.End-f.Start > fault.MaxString {
			return pos, s.tooBig(offset, s.count+int64(len(b.Items))+1)
		}
		if f.Role == Markup {
			b.Show(format.Part{Kind: format.Skipped, Offset: offset, Bytes: rest[:f.Size]})
			if f.Problem != nil {
				b.Remark(f.Problem.At(offset, 0))
			}
			pos += f.Size
			continue
		}
		isNull := f.Start == f.End && (f.Problem == nil || f.Problem.Warning)
		if f.Role == EndMark || (s.options.UntilEmpty && isNull) {
			b.Show(format.Part{Kind: format.Terminator, Offset: offset, Bytes: rest[:f.Size]})
			s.ended = true
			return pos + f.Size, nil
		}
		span := format.Span{Offset: offset, Start: int32(pos + f.Start), End: int32(pos + f.End)}
		if s.decoder != nil {
			span.Start, span.End = s.decode(b, rest[f.Start:f.End])
		}
		b.Items = append(b.Items, span)
		if f.Problem != nil {
			i := len(b.Items) - 1
			b.Notes = append(b.Notes, format.Note{Index: i, Err: b.Locate(i, f.Problem)})
		}
		if b.OnPart != nil {
			s.showFrame(b, f, rest, offset)
		}
		pos += f.Size
	}
}

// decode puts the characters of a string behind the window, which stays as it is
// in the file, and returns their bounds.
func (s *source) decode(b *format.Batch, stored []byte) (start, end int32) {
	start = int32(len(b.Data))
	b.Data = s.decoder.Decode(b.Data, stored)
	end = int32(len(b.Data))
	b.Data = append(b.Data, 0) // for Batch.Join
	return start, end
}

// showFrame shows the parts of the last item of b.
func (s *source) showFrame(b *format.Batch, f Frame, data []byte, offset int64) {
	parts := frameParts{batch: b, data: data, offset: offset, number: b.Before + int64(len(b.Items))}
	if describer, ok := s.splitter.(Describer); ok {
		describer.Describe(data[:f.End], f, parts.show)
	} else {
		parts.show(format.Count, 0, f.Start, "")
		parts.show(format.Chars, f.Start, f.End, "")
	}
	parts.show(format.Terminator, f.End, f.Gap, "")
	parts.show(format.Padding, f.Gap, f.Size, "")
}

// frameParts shows the parts of one frame. Unlike a closure, it costs no allocation for each string.
type frameParts struct {
	batch          *format.Batch
	data           []byte
	offset, number int64
}

func (p frameParts) show(kind format.Kind, start, end int, label string) {
	p.batch.Show(format.Part{Kind: kind, Offset: p.offset + int64(start), Bytes: p.data[start:end], Number: p.number, Label: label})
}

func (s *source) tooBig(offset, number int64) error {
	err := fault.TooBig("string")
	if s.traits.Lines {
		err = fault.TooBig("line").At(0, number)
	}
	err.Offset, err.Number = offset, number
	return err
}
