package transcode

import (
	"bytes"
	"encoding/binary"
)

// The control pictures, U+2400 to U+2421, show the bytes up to the blank, and DEL.
const (
	firstPicture = '\u2400'
	delPicture   = '\u2421'
)

// IsControl reports whether b is an ASCII control character.
func IsControl(b byte) bool { return b < ' ' || b == 0x7F }

// IndexControl returns the index of the first control character of s, or -1.
func IndexControl(s []byte) int {
	i, le := 0, binary.LittleEndian
	for ; len(s)-i >= 32; i += 32 {
		w := (*[32]byte)(s[i:])
		if shown(le.Uint64(w[0:]))&shown(le.Uint64(w[8:]))&shown(le.Uint64(w[16:]))&shown(le.Uint64(w[24:]))&highBits != highBits {
			break
		}
	}
	for ; i < len(s); i++ {
		if IsControl(s[i]) {
			return i
		}
	}
	return -1
}

// shown sets the top bit of each byte of word that is no control character.
// Adding 1 in seven bits turns DEL into 0, and the other controls into 1 to 32.
func shown(word uint64) uint64 {
	next := (word&^highBits + lowBits) &^ highBits
	return word | (next + (0x80-0x21)*lowBits)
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
