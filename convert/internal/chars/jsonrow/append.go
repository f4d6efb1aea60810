package jsonrow

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
)

// extra holds how many bytes longer each byte is inside a JSON string.
var extra = func() (t [256]byte) {
	for c := range ' ' {
		t[c] = 5
	}
	t[0x7F] = 5
	for _, c := range "\"\\\n\r\t" {
		t[c] = 1
	}
	return t
}()

// Size returns the length of the UTF-8 text s as a JSON string.
func Size(s []byte) int {
	n := len(s) + len(`""`)
	for _, c := range s {
		n += int(extra[c])
	}
	return n
}

// AppendString appends the UTF-8 text s as a JSON string.
func AppendString(dst, s []byte) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	if transcode.Lacks(s, '"', '\\', '\\') {
		return append(append(dst, s...), '"')
	}
	if transcode.Lacks(s, '\\', '\\', '\\') { // only quotes, which are found faster
		for i := bytes.IndexByte(s, '"'); i >= 0; i = bytes.IndexByte(s, '"') {
			dst, s = append(append(dst, s[:i]...), '\\', '"'), s[i+1:]
		}
		return append(append(dst, s...), '"')
	}
	done := 0
	for i, c := range s {
		if extra[c] == 0 {
			continue
		}
		dst, done = append(append(dst, s[done:i]...), '\\'), i+1
		switch c {
		case '"', '\\':
			dst = append(dst, c)
		case '\n':
			dst = append(dst, 'n')
		case '\r':
			dst = append(dst, 'r')
		case '\t':
			dst = append(dst, 't')
		default:
			dst = append(dst, 'u', '0', '0', hex[c>>4], hex[c&15])
		}
	}
	return append(append(dst, s[done:]...), '"')
}
