package transcode

import "bytes"

// The control pictures, U+2400 to U+2421, show the bytes up to the blank, and DEL.
const (
	firstPicture = '\u2400'
	delPicture   = '\u2421'
)

// IsControl reports whether b is an ASCII control character.
func IsControl(b byte) bool { return b < ' ' || b == 0x7F }

// CountControls returns how many control characters s holds.
func CountControls(s []byte) (n int) {
	for _, b := range s {
		if IsControl(b) {
			n++
		}
	}
	return n
}

// Picture returns the control picture of a control character or the blank.
func Picture(b byte) rune {
	if b == 0x7F {
		return delPicture
	}
	return firstPicture + rune(b)
}

// FromPicture returns the byte that r shows, if r is a control picture.
func FromPicture(r rune) (b byte, ok bool) {
	if r == delPicture {
		return 0x7F, true
	}
	return byte(r - firstPicture), firstPicture <= r && r < delPicture
}

// AppendPictured appends the UTF-8 text s with pictures for its controls.
func AppendPictured(dst, s []byte) []byte {
	for {
		i := IndexControl(s)
		if i < 0 {
			return append(dst, s...)
		}
		dst = append(append(dst, s[:i]...), string(Picture(s[i]))...)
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
		if b, ok := FromPicture(firstPicture + rune(s[from]) - 0x80); ok {
			return s[:from-2], b, s[from+1:], true
		}
	}
}
