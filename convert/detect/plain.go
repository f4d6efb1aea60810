package detect

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/convert/internal/transcode"
)

// This file tells apart the formats that hold nothing but text: blocks, padded
// and text.

func blocksShape(data []byte) shape {
	s := shape{"blocks", 0.98, "64-column lines with no line ends"}
	if len(data)%1024 != 0 {
		s.confidence, s.reason = 0.9, fmt.Sprintf("%s, and %d bytes after the last whole block", s.reason, len(data)%1024)
		if !looksLikeForth(data) {
			s.confidence = 0.6
		}
	}
	return s
}

func textShape(body []byte) shape {
	lf, crlf := bytes.Count(body, []byte("\n")), bytes.Count(body, []byte("\r\n"))
	switch {
	case lf == 0:
		return shape{"text:eol=cr", 0.9, "lines that end in CR"}
	case 2*crlf < lf:
		return shape{"text:eol=lf", 0.95, "lines that end in LF"}
	}
	return shape{"text", 0.98, "lines that end in CR LF"}
}

func looksLikeForth(data []byte) bool {
	return bytes.Contains(data, []byte(": ")) && bytes.Contains(data, []byte(" ;")) || bytes.HasPrefix(data, []byte(`\ `))
}

// paddedSlot returns the smallest size of slot in which data is strings with
// blanks after them, or 0.
func paddedSlot(data []byte) int {
	body := sniff.TrimFiller(data)
	sample := body[:min(len(body), sampleSize)]
	if transcode.CountControls(sample) > 0 || !readable(sample) {
		return 0
	}
	for size := 4; size <= 256 && 3*size <= len(body); size++ {
		if len(body)%size != 0 {
			continue
		}
		var slots, used, indented, padded, wide int
		for slot := range slices.Chunk(sample, size) {
			text := bytes.TrimRight(slot, " ")
			if slots++; len(text) == 0 {
				continue
			}
			used++
			indented += oneIf(text[0] == ' ')
			padded += oneIf(len(text) < size)
			wide += oneIf(len(text) < size-1)
		}
		if 10*used >= 7*slots && 20*indented <= used && 3*padded >= 2*used && 3*wide >= used {
			return size
		}
	}
	return 0
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}

// readable reports whether most of text is letters, digits and blanks, or the
// lines of boxes.
func readable(text []byte) bool {
	plain, high := 0, 0
	for i, c := range text {
		box := i > 0 && c == text[i-1] && isBox(c)
		plain += oneIf(isLetter(c) || c == ' ' || '0' <= c && c <= '9' || box)
		high += oneIf(c >= 0x80 && !box)
	}
	return 2*plain >= len(text) && 3*high <= len(text)
}
