package block

import (
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/convert/internal/transcode"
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
	first, _ := f.Charset.DecodeByte(0x80)
	return &Encoder{f, transcode.New(f.Charset, charset.UTF8), f.Charset != charset.UTF8 && showable(first)}, nil
}

// AppendScreen appends the text of the block with the given number. Only the
// last block of a file may be short.
func (e *Encoder) AppendScreen(dst []byte, number int64, block []byte) ([]byte, error) {
	if len(block) == 0 || len(block) > e.format.size() {
		return dst, errors.New("block: wrong size of block")
	}
	h := header{number: number, size: len(block) % e.format.size(), fill: mixed}
	if sniff.AllOf(block, block[0]) {
		h.fill = int(block[0])
		return h.append(dst), nil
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
		if _, found := cutHeader(line); found {
			out, line = utf8.AppendRune(append(out, line[0]), xchar.Picture(' ')), line[2:]
		}
		for len(line) > 0 {
			r, ok := e.format.Charset.DecodeByte(line[0])
			size := 1
			if e.format.Charset == charset.UTF8 {
				r, size = utf8.DecodeRune(line)
				ok = r != utf8.RuneError
			}
			switch {
			case transcode.IsControl(line[0]):
				r = xchar.Picture(line[0])
			case !ok && e.format.Charset == charset.Common:
				_, err := e.codec.Append(nil, line[:1])
				return dst, err.Within(fmt.Sprintf("screen %d, line %d", number, start/e.format.Columns+1)).At(number*int64(e.format.size())+int64(start), 0)
			case !ok || !showable(r):
				r, size = braille+rune(line[0]), 1
			}
			out, line = utf8.AppendRune(out, r), line[size:]
		}
		out = append(out, '\n')
	}
	return out, nil
}

// showable reports whether r, no ASCII control, can stand for itself.
func showable(r rune) bool {
	_, escape := escaped(r)
	return !escape && (r < 0x80 || r >= 0xA0)
}

// escaped returns the byte that r stands for, if r is an escape.
func escaped(r rune) (b byte, ok bool) {
	if braille+0x80 <= r && r <= braille+0xFF {
		return byte(r - braille), true
	}
	return xchar.FromPicture(r)
}
