package charset

import (
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"
)

var _ encoding.Encoding = (*Charset)(nil)

// NewDecoder returns a decoder from c to UTF-8.
func (c *Charset) NewDecoder() *encoding.Decoder {
	if c == UTF8 {
		return &encoding.Decoder{Transformer: encoding.UTF8Validator}
	}
	return &encoding.Decoder{Transformer: decoder{charset: c}}
}

// NewEncoder returns an encoder from UTF-8 to c. A character that c lacks is
// an error, which [encoding.ReplaceUnsupported] can handle.
func (c *Charset) NewEncoder() *encoding.Encoder {
	if c == UTF8 {
		return &encoding.Encoder{Transformer: encoding.UTF8Validator}
	}
	return &encoding.Encoder{Transformer: encoder{charset: c}}
}

type decoder struct {
	transform.NopResetter
	charset *Charset
}

func (d decoder) Transform(dst, src []byte, _ bool) (nDst, nSrc int, err error) {
	for ; nSrc < len(src); nSrc++ {
		r, ok := d.charset.DecodeByte(src[nSrc])
		if !ok {
			return nDst, nSrc, fmt.Errorf("charset: %s has no byte 0x%02X", d.charset, src[nSrc])
		}
		if utf8.RuneLen(r) > len(dst)-nDst {
			return nDst, nSrc, transform.ErrShortDst
		}
		nDst += utf8.EncodeRune(dst[nDst:], r)
	}
	return nDst, nSrc, nil
}

type encoder struct {
	transform.NopResetter
	charset *Charset
}

func (e encoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for ; nSrc < len(src); nDst++ {
		if !atEOF && !utf8.FullRune(src[nSrc:]) {
			return nDst, nSrc, transform.ErrShortSrc
		}
		if nDst == len(dst) {
			return nDst, nSrc, transform.ErrShortDst
		}
		r, size := utf8.DecodeRune(src[nSrc:])
		b, ok := e.charset.EncodeRune(r)
		if !ok {
			return nDst, nSrc, repertoireError{e.charset, r}
		}
		dst[nDst] = b
		nSrc += size
	}
	return nDst, nSrc, nil
}

type repertoireError struct {
	charset *Charset
	r       rune
}

func (e repertoireError) Error() string {
	return fmt.Sprintf("charset: %s has no %#U", e.charset, e.r)
}

// Replacement is the method by which x/text knows an unsupported character.
func (repertoireError) Replacement() byte { return encoding.ASCIISub }
