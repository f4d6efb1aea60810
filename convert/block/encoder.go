package block

import (
	"errors"
	"fmt"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/cstr"
	"github.com/forthstr/forthstr/xchar"
	"github.com/forthstr/forthstr/xchar/charset"
)

// An Encoder turns blocks into screens. It is safe for concurrent use.
type Encoder struct {
	format Format
	codec  *transcode.Codec
	direct bool // whatever the codec converts can stand in a screen
}

// NewEncoder returns an encoder for blocks of format f.
func NewEncoder(f Format) (*Encoder, error) {
	f, err := f.withDefaults()
	if err != nil {
		return nil, err
	}
	direct := f.Charset != charset.UTF8 && f.Charset.ExtendsASCII()
	for b := 0x80; b <= 0xFF; b++ {
		r, _ := f.Charset.DecodeByte(byte(b))
		direct = direct && showable(r)
	}
	return &Encoder{f, transcode.New(f.Charset, charset.UTF8), direct}, nil
}

// AppendScreen appends the text of the block with the given number. Only the
// last block of a file may be short.
func (e *Encoder) AppendScreen(dst []byte, number int64, block []byte) ([]byte, error) {
	if len(block) == 0 || len(block) > e.format.BlockSize() {
		return dst, errors.New("block: wrong size of block")
	}
	h := header{number: number, size: len(block) % e.format.BlockSize(), fill: mixed}
	if sniff.AllOf(block, block[0]) {
		h.fill = int(block[0])
		return h.append(dst), nil
	}
	if shown := e.format.Columns * e.format.Rows; len(block) > shown && sniff.AllOf(block[shown:], ' ') {
		block = block[:shown]
	}
	out := h.append(dst)
	if out, ok := e.appendOrdinary(out, block); ok {
		return out, nil
	}
	return e.appendLines(dst, out, number, block)
}

// appendLines appends the lines of block to out, or after an error returns dst.
func (e *Encoder) appendLines(dst, out []byte, number int64, block []byte) ([]byte, error) {
	for start := 0; start < len(block); start += e.format.Columns {
		line := cstr.DashTrailing(block[start:min(start+e.format.Columns, len(block))])
		lineStart := len(out)
		for len(line) > 0 {
			r, size := e.show(line)
			if size == 0 && line[0] >= utf8.RuneSelf && !sniff.IsScreen(block) {
				r, size = braille+rune(line[0]), 1 // no machine would make text of a block of data
			}
			if size == 0 {
				_, err := e.codec.Append(nil, line[:1])
				offset := e.format.Offset + (number-e.format.First)*int64(e.format.BlockSize()) + int64(start)
				return dst, err.Within(fmt.Sprintf("screen %d, line %d", number, start/e.format.Columns+1)).At(offset, 0)
			}
			out, line = utf8.AppendRune(out, r), line[size:]
		}
		if _, found := cutHeader(out[lineStart:]); found {
			out = slices.Replace(out, lineStart+1, lineStart+2, []byte(string(xchar.Picture(' ')))...)
		}
		out = append(out, '\n')
	}
	return out, nil
}

// show returns what stands in a screen for the character that starts s, and how
// many bytes that has. Those are 0 if nothing can stand for it.
func (e *Encoder) show(s []byte) (r rune, size int) {
	r, ok := e.format.Charset.DecodeByte(s[0])
	size = 1
	if e.format.Charset == charset.UTF8 {
		r, size = utf8.DecodeRune(s)
		ok = r != utf8.RuneError
	}
	switch {
	case ok && showable(r):
		return r, size
	case transcode.IsControl(s[0]):
		return xchar.Picture(s[0]), 1
	case !ok && (s[0] < 0x80 || e.format.Charset == charset.Common):
		return 0, 0
	case s[0] < 0x80:
		return r, 1 // a table of the user's has a control here; reading will refuse it
	}
	return braille + rune(s[0]), 1
}

// showable reports whether r can stand for itself.
func showable(r rune) bool {
	_, escape := escaped(r)
	return !escape && !unicode.IsControl(r)
}

// escaped returns the byte that r stands for, if r is an escape.
func escaped(r rune) (b byte, ok bool) {
	if braille+0x80 <= r && r <= braille+0xFF {
		return byte(r - braille), true
	}
	return xchar.FromPicture(r)
}
