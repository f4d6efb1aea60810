package parse

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/forthstr/forthstr/xchar"
)

// SetEncoding says that this source and those nested in it are in a charset of
// one byte a character. Results stay in that charset,
// and a delimiter that it lacks matches nowhere. With nil, or an encoding of
// UTF-8, the source is UTF-8.
func (in *Input) SetEncoding(e encoding.Encoding) {
	in.legacy = nil
	if e == nil {
		return
	}
	if s, _ := e.NewDecoder().String("ä"); s != "ä" {
		in.legacy = &delimiters{e.NewEncoder(), make(map[rune][]byte)}
	}
}

// delimiters holds the bytes of each delimiter that has been used.
type delimiters struct {
	encoder *encoding.Encoder
	encoded map[rune][]byte
}

// appendDelim appends r as the source encodes it, or nothing if it cannot.
func (in *Input) appendDelim(dst []byte, r rune) []byte {
	switch {
	case !utf8.ValidRune(r):
		return dst
	case in.legacy == nil || r == ' ':
		return utf8.AppendRune(dst, r)
	}
	encoded, known := in.legacy.encoded[r]
	if !known {
		encoded, _ = in.legacy.encoder.Bytes(utf8.AppendRune(nil, r)) // nil if it lacks r
		in.legacy.encoded[r] = encoded
	}
	return append(dst, encoded...)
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
