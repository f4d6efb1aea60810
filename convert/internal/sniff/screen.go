package sniff

import (
	"bytes"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/transcode"
)

// IsUnwritten reports whether data, which is not empty, is all one of NUL, what formatting leaves, and the ^Z of CP/M.
func IsUnwritten(data []byte) bool {
	return strings.IndexByte("\x00\x1A\xE5\xF6\xFF", data[0]) >= 0 && AllOf(data, data[0])
}

// IsScreen tells a block of text from one of data. It allows a few control characters, and stretches that were never written.
func IsScreen(block []byte) bool {
	written, controls, blanks := 0, 0, 0
	for line := range slices.Chunk(block, 64) {
		if line = TrimFiller(line); len(line) == 0 || IsUnwritten(line) {
			continue
		}
		written += len(line)
		blanks += bytes.Count(line, []byte{' '})
		if transcode.IndexControl(line) >= 0 {
			controls += transcode.CountControls(line)
		}
	}
	return 32*controls <= written && 16*blanks >= written
}
