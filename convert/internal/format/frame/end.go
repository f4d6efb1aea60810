package frame

import (
	"cmp"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file handles the end of a list of strings, and the end of its file.

func (s *source) countNulls(b *format.Batch) {
	first := len(b.Items)
	for first > 0 && b.Items[first-1].Start == b.Items[first-1].End {
		first--
	}
	if first > 0 {
		s.nulls = 0
	}
	if s.nulls == 0 && first < len(b.Items) {
		s.nullsAt = b.Items[first].Offset
	}
	s.nulls += int64(len(b.Items) - first)
}

// endFile ends b at the end of the file. What is left over is filler.
func (s *source) endFile(b *format.Batch) error {
	if s.traits.NullTail && s.nulls > 1 {
		err := fault.Warn(fault.NullTail, fmt.Sprintf("the file ends in %d null strings, perhaps NUL filler", s.nulls))
		err.Offset, err.Number = s.nullsAt, s.count-s.nulls+1
		b.Remark(err.Try("they are kept, and until-empty would stop there"))
	}
	b.Show(format.Part{Kind: format.Filler, Offset: s.offset, Bytes: s.pending})
	endsText := len(s.pending) == 1 && s.traits.Lines // one ^Z is how DOS ends a text
	if len(s.pending) > 0 && !endsText && !s.traits.QuietFiller {
		b.Remark(fillerWarning(s.offset, int64(len(s.pending))))
	}
	checker, checksEnd := s.splitter.(EndChecker)
	switch extent := s.options.Range; {
	case s.skip > 0 || (extent.Option != "" && s.count == 0):
		return extent.PastEnd(s.offset)
	case s.hasLostItems: // so that no count or end mark can be checked
		return io.EOF
	case extent.Count > s.count:
		err := extent.TooFew(s.count, s.offset)
		if !err.Warning {
			return err
		}
		b.Remark(err)
	case s.options.UntilEmpty:
		b.Remark(fault.Warn(fault.Unterminated, "no null string ends the list; the file may be cut").At(s.offset, 0))
	case checksEnd && len(s.pending) == 0:
		if warning := checker.CheckEnd(s.offset); warning != nil {
			b.Remark(warning)
		}
	}
	return io.EOF
}

// endList ends b at the last string of the list. After an end mark it reads on,
// to say whether anything but filler is left out.
func (s *source) endList(b *format.Batch) error {
	if !s.ended && b.OnPart == nil {
		s.hasReached = true
		return nil // the strings go out before a slow pipe is waited for
	}
	start, onlyFiller := s.offset, true
	for rest := s.pending; ; rest = s.read(rest[:0]) {
		onlyFiller = onlyFiller && len(sniff.TrimFiller(rest)) == 0
		b.Show(format.Part{Kind: format.Skipped, Offset: s.offset, Bytes: rest})
		s.offset += int64(len(rest))
		if s.readErr != nil {
			break
		}
	}
	isUsualEnd := onlyFiller && s.traits.QuietFiller
	switch size := s.offset - start; {
	case size == 0 || !s.ended || isUsualEnd:
		return s.readErr
	case onlyFiller:
		b.Notes = append(b.Notes, format.Note{Index: len(b.Items), Err: fillerWarning(start, size), Minor: true})
	default:
		b.Remark(fault.Warn(fault.Unread, cmp.Or(s.traits.EndMark, "the null string that ends the list")+" is followed by "+fault.Count(size, "more byte")+", not read").At(start, 0))
	}
	return s.readErr
}

// maxCheckedRest ends the search in an endless stream of filler.
const maxCheckedRest = 16 << 20

// checkRest reads on after the count is reached, as far as there is only filler.
func (s *source) checkRest(b *format.Batch) error {
	check := sniff.FillerCheck{Also: string([]byte{CtrlZ, byte(s.options.Range.Fill)})}
	check.Add(s.pending)
	for size := 0; s.readErr == nil && !check.IsRuledOut() && size < maxCheckedRest; size += len(s.pending) {
		s.pending = s.read(s.pending[:0])
		check.Add(s.pending)
	}
	if !check.IsFiller() {
		b.Remark(s.options.Range.LeftOutAfter(s.offset))
	}
	return cmp.Or(s.readErr, io.EOF)
}

func fillerWarning(offset, size int64) *format.Error {
	return fault.Warn(fault.Filler, "the file ends in "+fault.Count(size, "byte")+" of filler (^Z or NUL), not read as data").At(offset, 0)
}
