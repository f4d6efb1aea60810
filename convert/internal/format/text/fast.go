package text

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
)

// SplitBatch leaves to Split the first line, one with a ^Z, and the first that ends otherwise.
func (s *splitter) SplitBatch(b *format.Batch, w frame.Window) int {
	if s.eolSize == 0 || w.Pos >= w.Stop {
		return w.Pos
	}
	if z := bytes.IndexByte(b.Data[w.Pos:w.Stop], frame.CtrlZ); z >= 0 {
		w.Stop = w.Pos + z
	}
	first := len(b.Items)
	next := s.lines.SplitBatch(b, w)
	for i := first; i < len(b.Items); i++ {
		it := &b.Items[i]
		hasCR := it.End > it.Start && b.Data[it.End-1] == '\r'
		if hasCR != (s.eolSize == 2) && !s.warnedMixed {
			b.Items = b.Items[:i]
			return int(it.Start)
		}
		if hasCR {
			it.End--
		}
	}
	return next
}
