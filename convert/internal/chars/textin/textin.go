// Package textin reads text as editors and spreadsheets save it: with a
// byte-order mark, in UTF-16, and with any of the three line ends.
package textin

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// BOM is the byte-order mark of UTF-8.
const BOM = "\uFEFF"

// sampleSize is how far the first line end is looked for.
const sampleSize = 64 << 10

// UTF8 returns the text of r in UTF-8, and the size of the byte-order mark
// that it dropped. It reads the start of r at once.
func UTF8(r io.Reader) (text io.Reader, mark int) {
	head, rest := peek(r, func(head []byte) bool { return len(head) >= 4 })
	after := func(n int) io.Reader { return io.MultiReader(bytes.NewReader(head[n:]), rest) }
	switch start := string(head[:min(len(head), 4)]); {
	case strings.HasPrefix(start, BOM):
		return after(len(BOM)), len(BOM)
	case start == "\xFF\xFE\x00\x00" || start == "\x00\x00\xFE\xFF":
		return failing{fault.New(fault.Charset, "the file is UTF-32").Try("save it as UTF-8").At(0, 1)}, 0
	case strings.HasPrefix(start, "\xFF\xFE"):
		return &utf16Reader{in: bufio.NewReader(after(2)), order: binary.LittleEndian}, 2
	case strings.HasPrefix(start, "\xFE\xFF"):
		return &utf16Reader{in: bufio.NewReader(after(2)), order: binary.BigEndian}, 2
	}
	return after(0), 0
}

// LineEnd returns the byte that ends the lines of r, and a reader of all of r.
// That byte is CR only in text that has no LF, as classic Mac OS saves it; in
// other text a lone CR is data.
func LineEnd(r io.Reader) (end byte, text io.Reader) {
	hasLF := func(head []byte) bool { return bytes.IndexByte(head, '\n') >= 0 }
	head, rest := peek(r, hasLF)
	end = '\n'
	if !hasLF(head) && bytes.IndexByte(head, '\r') >= 0 {
		end = '\r'
	}
	return end, io.MultiReader(bytes.NewReader(head), rest)
}

// peek reads r until it has enough, a line or a sample. It asks for no more,
// so that a terminal or a slow pipe is answered line by line.
func peek(r io.Reader, enough func(head []byte) bool) (head []byte, rest io.Reader) {
	for len(head) < sampleSize && !enough(head) && bytes.IndexByte(head, '\n') < 0 {
		head = slices.Grow(head, 512)
		n, err := r.Read(head[len(head):min(cap(head), sampleSize)])
		if head = head[:len(head)+n]; err != nil {
			return head, failing{err}
		}
	}
	return head, r
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

// IsUTF16 reports whether text starts with a byte-order mark of UTF-16.
func IsUTF16(text []byte) bool {
	return bytes.HasPrefix(text, []byte("\xFF\xFE")) || bytes.HasPrefix(text, []byte("\xFE\xFF"))
}
