package parse

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/forthstr/forthstr/xchar"
)

// SetEncoding says that this source and those nested in it are in a charset of
// one byte a character that agrees with ASCII. Results stay in that charset,
// and a delimiter that it lacks matches nowhere. With nil, or an encoding of
// UTF-8, the source is UTF-8.
func (in *Input) SetEncoding(e encoding.Encoding) {
	if in.legacy = nil; e == nil {
		return
	}
	decoder := e.NewDecoder()
	if s, _ := decoder.String("ä"); s == "ä" {
		return
	}
	in.legacy = make(map[rune]byte, 256)
	for b := range 256 {
		s, _ := decoder.Bytes([]byte{byte(b)})
		if r, _ := utf8.DecodeRune(s); r != utf8.RuneError {
			in.legacy[r] = byte(b)
		}
	}
}

// appendDelim appends r as the source encodes it, or nothing if it cannot.
func (in *Input) appendDelim(dst []byte, r rune) []byte {
	if 0 <= r && r < utf8.RuneSelf || in.legacy == nil && utf8.ValidRune(r) {
		return utf8.AppendRune(dst, r)
	}
	if b, ok := in.legacy[r]; ok {
		return append(dst, b)
	}
	return dst
}

// index returns the first place where delim stands in area as whole
// characters, or -1.
func (in *Input) index(area, delim []byte) int {
	if len(delim) == 0 {
		return -1
	}
	if in.legacy != nil || utf8.Valid(delim) {
		return bytes.Index(area, delim) // valid UTF-8 cannot match elsewhere
	}
	for start := 0; start < len(area); start = xchar.Next(area, start) {
		if bytes.HasPrefix(area[start:], delim) {
			end := start
			for end < start+len(delim) {
				end = xchar.Next(area, end)
			}
			if end == start+len(delim) {
				return start
			}
		}
	}
	return -1
}
