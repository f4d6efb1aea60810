// Package block turns Forth block files into text that a person can read, diff
// and edit, and turns that text back into the same bytes.
//
// The text is UTF-8. Each block is a header and its lines, without trailing
// blanks:
//
//	\ ---- screen 0 ----
//	: greet  ." Hello" ;
//	...
//	\ ---- screen 1: blank ----
//	\ ---- screen 2: all 0xE5 ----
//	\ ---- screen 3: 128 bytes, all 0x1A ----
//
// Screens count from 0. A block of one repeated byte is only a header, and a
// short last block has its size there. In the lines:
//
//   - a control byte is its control picture, U+2400 to U+2421;
//   - a byte from 0x80 up that is no character, or a C1 control, is the Braille
//     pattern U+2800 plus the byte;
//   - data that looks like a header has the picture U+2420 for its first blank.
//
// Reading also takes CR LF, a byte-order mark, trailing blanks, and fewer lines
// than a screen has or more that are blank. It never cuts or shifts text.
//
// Bad data is a *convert.Error.
package block

import (
	"cmp"
	"errors"

	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	maxSize = 1 << 20
	braille = 0x2800
)

// A Format is the shape and the charset of blocks. The zero value is 16 lines
// of 64 characters in [charset.Common], where any other byte is an error.
type Format struct {
	Columns, Rows int
	Charset       *charset.Charset
}

func (f Format) withDefaults() (Format, error) {
	f = Format{cmp.Or(f.Columns, 64), cmp.Or(f.Rows, 16), cmp.Or(f.Charset, charset.Common)}
	if f.Columns < 0 || f.Rows < 0 || f.Columns > maxSize/f.Rows {
		return f, errors.New("a block has from 1 byte to the limit of 1 MiB")
	}
	return f, nil
}

func (f Format) size() int { return f.Columns * f.Rows }

// Check returns the error that [NewEncoder] and [NewReader] would give for f.
func (f Format) Check() error {
	_, err := f.withDefaults()
	return err
}

// SameShape reports whether f and other differ at most in their charset.
func (f Format) SameShape(other Format) bool {
	f.Charset, other.Charset = nil, nil
	return f == other
}
