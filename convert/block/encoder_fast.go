package block

import (
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/cstr"
)

// appendOrdinary is appendLines for a block that needs no escape, with one
// pass of the codec. It reports whether the block is one.
func (e *Encoder) appendOrdinary(dst, block []byte) ([]byte, bool) {
	if !e.direct || transcode.IndexControl(block) >= 0 {
		return dst, false
	}
	lines := make([]byte, 0, 1024+16)
	for len(block) > 0 {
		n := min(e.format.Columns, len(block))
		line := cstr.DashTrailing(block[:n])
		if len(line) > 0 && line[0] == '\\' {
			if _, found := cutHeader(line); found {
				return dst, false
			}
		}
		lines, block = append(append(lines, line...), '\n'), block[n:]
	}
	out, n := e.codec.Prefix(dst, lines)
	return out, n == len(lines)
}
