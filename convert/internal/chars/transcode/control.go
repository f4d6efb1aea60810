package transcode

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/xchar"
)

// IsControl reports whether b is an ASCII control character.
func IsControl(b byte) bool { return b < ' ' || b == 0x7F }

// Controls is the set of those.
var Controls = byteset.New(IsControl)

// AppendPictured appends the UTF-8 text s with pictures for its controls.
func AppendPictured(dst, s []byte) []byte {
	for {
		i := IndexControl(s)
		if i < 0 {
			return append(dst, s...)
		}
		dst = append(append(dst, s[:i]...), string(xchar.Picture(s[i]))...)
		s = s[i+1:]
	}
}

// CutPicture splits the UTF-8 text s at its first control picture.
func CutPicture(s []byte) (before []byte, control byte, after []byte, found bool) {
	for from := 0; ; {
		i := bytes.Index(s[from:], []byte("\xE2\x90"))
		if from += i + 2; i < 0 || from == len(s) {
			return s, 0, nil, false
		}
		if b, ok := xchar.FromPicture(xchar.Picture(0) + rune(s[from]) - 0x80); ok {
			return s[:from-2], b, s[from+1:], true
		}
	}
}
