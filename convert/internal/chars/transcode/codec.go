// Package transcode moves text from one charset to another. Every format
// converts its characters here.
package transcode

import (
	"fmt"
	"sync/atomic"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A Codec converts from one charset to another. It is safe for concurrent use.
// The nil Codec passes bytes unchanged.
type Codec struct {
	from, to             *charset.Charset
	fromGlyphs, toGlyphs bool
	tables
}

// New returns the codec between two charsets. A nil charset is one that nobody
// named: bytes pass unchanged between two such, and otherwise it stands for
// [charset.Common].
func New(from, to *charset.Charset) *Codec {
	if from == nil && to == nil {
		return nil
	}
	from, to = OrCommon(from), OrCommon(to)
	for i := range recent.codecs {
		if c := recent.codecs[i].Load(); c != nil && c.from == from && c.to == to {
			return c
		}
	}
	c := &Codec{from: from, to: to}
	c.buildTables()
	recent.codecs[recent.made.Add(1)%uint32(len(recent.codecs))].Store(c)
	return c
}

// recent holds the codecs that were made last, since the files of a tree need the same few.
var recent struct {
	codecs [16]atomic.Pointer[Codec]
	made   atomic.Uint32
}

// OrCommon returns the charset to use where c may be unnamed.
func OrCommon(c *charset.Charset) *charset.Charset {
	if c == nil {
		return charset.Common
	}
	return c
}

// Append appends the conversion of src to dst. It composes accents that the
// target has only in one piece with their letter.
//
// If a character does not convert, the error describes the first such, and the
// result has a replacement for each: U+FFFD in UTF-8, and "?" elsewhere.
func (c *Codec) Append(dst, src []byte) ([]byte, *fault.Error) {
	out, n := c.Prefix(dst, src)
	if n == len(src) {
		return out, nil
	}
	if c.from == charset.UTF8 && c.to != charset.UTF8 {
		src = norm.NFC.Bytes(src)
		if out, n = c.Prefix(out[:len(dst)], src); n == len(src) {
			return out, nil
		}
	}
	err := c.explain(src[n:])
	for src = src[n:]; len(src) > 0; src = src[n:] {
		_, size, _ := c.decode(src)
		if c.to == charset.UTF8 {
			out = utf8.AppendRune(out, utf8.RuneError)
		} else {
			out = append(out, '?')
		}
		src = src[size:]
		out, n = c.plainPrefix(out, src)
	}
	return out, err
}

// plainPrefix defines what [Codec.Prefix] does, a character at a time.
func (c *Codec) plainPrefix(dst, src []byte) (out []byte, n int) {
	for n < len(src) {
		r, size, ok := c.decode(src[n:])
		if !ok {
			break
		}
		if c.to == charset.UTF8 && !c.isCommand(r) {
			dst = utf8.AppendRune(dst, r)
		} else if b, ok := c.encode(r); ok {
			dst = append(dst, b)
		} else {
			break
		}
		n += size
	}
	return dst, n
}

func (c *Codec) decode(src []byte) (r rune, size int, ok bool) {
	if c.fromGlyphs && IsGlyph(src[0]) {
		return c.readGlyph(src[0]), 1, true
	}
	if c.from == charset.UTF8 {
		r, size = utf8.DecodeRune(src)
		return r, size, r != utf8.RuneError || size > 1
	}
	r, ok = c.from.DecodeByte(src[0])
	return r, 1, ok
}

// explain says why the first character of src does not convert.
func (c *Codec) explain(src []byte) *fault.Error {
	const addMachine = "add --machine dos or --machine atari"
	bad := func(cause, hint string) *fault.Error { return fault.New(fault.Charset, cause).Try(hint) }
	r, _, ok := c.decode(src)
	switch b := src[0]; {
	case !ok && c.from == charset.UTF8:
		return NotUTF8(fault.Charset, b)
	case !ok && c.from == charset.Common:
		dos, _ := charset.CP437.DecodeByte(b)
		atari, _ := charset.AtariST.DecodeByte(b)
		return bad(fmt.Sprintf("0x%02X is %q on MS-DOS and %q on the Atari ST", b, string(dos), string(atari)), addMachine)
	case !ok:
		return bad(fmt.Sprintf("%s has no character 0x%02X", c.from, b), "check the charset")
	case c.isCommand(r):
		return fault.New(fault.Reserved, fmt.Sprintf("the string holds the control character 0x%02X, which a word processor would take for a command", r)).Try("remove it")
	case c.to != charset.Common:
		return bad(fmt.Sprintf("%s has no %q (%U)", c.to, string(r), r), "change it, or name a charset that has it")
	}
	dos, atari := byteIn(charset.CP437, r), byteIn(charset.AtariST, r)
	if dos == atari {
		return bad(fmt.Sprintf("%q (%U) is in neither cp437 nor atarist", string(r), r), "change it, or name a --charset that has it")
	}
	return bad(fmt.Sprintf("%q (%U) is %s on MS-DOS and %s on the Atari ST", string(r), r, dos, atari), addMachine)
}

// NotUTF8 returns an error that says what a byte that breaks UTF-8 is likely to be.
func NotUTF8(code fault.Code, b byte) *fault.Error {
	if b >= 0xFE {
		cause := fmt.Sprintf("0x%02X is not UTF-8; the file may be Windows-1252, or UTF-16 with no byte-order mark", b)
		return fault.New(code, cause).Try("save it as UTF-8")
	}
	dos, _ := charset.CP437.DecodeByte(b)
	cause := fmt.Sprintf("0x%02X is not UTF-8; it is %q in Windows-1252 and %q on MS-DOS", b, string(charmap.Windows1252.DecodeByte(b)), string(dos))
	return fault.New(code, cause).Try("save the file as UTF-8, or read plain text with --from text and its --charset")
}

func byteIn(c *charset.Charset, r rune) string {
	if b, ok := c.EncodeRune(r); ok {
		return fmt.Sprintf("0x%02X", b)
	}
	return "missing"
}

// Cut returns the first most bytes of s, which is in charset c, or fewer so as
// not to cut inside a character.
func Cut(s []byte, most int, c *charset.Charset) []byte {
	if len(s) <= most {
		return s
	}
	for c == charset.UTF8 && most > 0 && !utf8.RuneStart(s[most]) {
		most--
	}
	return s[:most]
}
