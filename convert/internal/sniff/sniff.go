// Package sniff tells the kinds of file apart that need no parsing: programs,
// archives, text and blocks.
package sniff

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/internal/transcode"
)

// What [Magic] calls the programs of the two machines.
const (
	AtariProgram = "an Atari program"
	DOSProgram   = "an MS-DOS or Windows program"
)

var magics = []struct{ start, kind string }{
	{"\x60\x1A\x00", AtariProgram},
	{"MZ", DOSProgram},
	{"\x7FELF", "a Unix program"},
	{"PK\x03\x04", "a ZIP archive"},
	{"\x1F\x8B\x08", "a gzip archive"},
	{"ZOO ", "a ZOO archive"},
	{"\x89PNG", "a picture"},
	{"GIF8", "a picture"},
	{"\xFF\xD8\xFF", "a picture"},
	{"%PDF-", "a PDF document"},
	{"\x0E\x0F\x00", "an MSA floppy image"},
}

// Magic names the kind of a file that starts with a well-known mark, and
// returns "" for any other.
func Magic(data []byte) string {
	for _, m := range magics {
		// Text can start with the same letters.
		if bytes.HasPrefix(data, []byte(m.start)) && (m.start[0] == '%' || count(data).odd*20 > min(len(data), 2000)) {
			return m.kind
		}
	}
	return ""
}

// A census counts bytes by kind.
type census struct {
	odd    int // controls that text does not hold
	nul    int
	cr, lf int
	high   int
}

func count(data []byte) (c census) {
	for _, b := range data {
		switch {
		case b >= 0x80:
			c.high++
		case b == '\n':
			c.lf++
		case b == '\r':
			c.cr++
		case b == 0:
			c.nul++
			c.odd++
		case transcode.IsControl(b) && b != '\t' && b != '\f' && b != 0x1B:
			c.odd++
		}
	}
	return c
}

// AllOf reports whether data has no byte but c.
func AllOf(data []byte, c byte) bool {
	return len(data) == 0 || data[0] == c && bytes.Equal(data[1:], data[:len(data)-1])
}

// TrimFiller drops the ^Z and NUL bytes that pad a file up to a sector.
func TrimFiller(data []byte) []byte { return bytes.TrimRight(data, "\x00\x1A") }

// Binary reports whether data has as many control bytes as machine code has.
func Binary(data []byte) bool {
	c := count(data)
	return len(data) >= 64 && (c.odd-c.nul)*20 > len(data) && c.high*10 > len(data)
}

// Text reports whether data is lines of text.
func Text(data []byte) bool {
	data = TrimFiller(data)
	c := count(data)
	ends := max(c.cr, c.lf)
	return ends > 0 && len(data)/ends <= 2000 && c.nul*2000 <= len(data) && c.odd*100 <= len(data) &&
		(c.high*2 <= len(data) || c.odd == 0 && len(data) >= 32)
}

// Blocks reports whether data is screens: at least a block of text with next
// to no line ends, whose 64-column lines tend to end in blanks.
func Blocks(data []byte) bool {
	const size, columns = 1024, 64
	var text, lines, blankEnds, ends, odd int
	for rest := data; len(rest) >= size; rest = rest[size:] {
		block := rest[:size]
		if block[0] != ' ' && AllOf(block, block[0]) {
			continue // never written
		}
		c := count(block)
		text, ends, odd = text+size, ends+max(c.cr, c.lf), odd+c.odd
		for end := columns - 1; end < size; end += columns {
			if lines++; block[end] == ' ' {
				blankEnds++
			}
		}
	}
	return text > 0 && ends*400 <= text && odd*100 <= text && blankEnds*2 >= lines
}
