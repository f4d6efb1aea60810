// Package charset provides the character sets of legacy Forth data, that of
// the Atari ST among them, as values of [encoding.Encoding].
//
// Every charset but [UTF8] has one byte a character, and all agree with ASCII
// below 0x80: control bytes are controls, not the glyphs that a screen showed.
//
// Unlike those of x/text, the decoders here never put U+FFFD in the place of a
// byte that the charset lacks. They stop with an error.
package charset

import (
	"sync"
	"unicode/utf8"
)

// lacking marks a byte that stands for no character.
const lacking = utf8.RuneError

// A Charset is a character set. It is safe for concurrent use, and two are the
// same if their pointers are equal.
type Charset struct {
	name        string
	aliases     []string
	description string
	runes       func() [128]rune // of the bytes from 0x80 up
	also        map[rune]byte    // further runes that encode

	once  sync.Once // most runs use one charset, so none is built at start-up
	high  [128]rune
	bytes map[rune]byte
}

// String returns the canonical name of c.
func (c *Charset) String() string { return c.name }

// Aliases returns the other names that [Lookup] knows c by.
func (c *Charset) Aliases() []string { return append([]string(nil), c.aliases...) }

// Description says in a few words where c was used.
func (c *Charset) Description() string { return c.description }

// DecodeByte returns the character that b stands for, if there is one.
// In [UTF8] only ASCII bytes stand for a character by themselves.
func (c *Charset) DecodeByte(b byte) (r rune, ok bool) {
	if b < utf8.RuneSelf {
		return rune(b), true
	}
	c.once.Do(c.build)
	r = c.high[b-utf8.RuneSelf]
	return r, r != lacking
}

// EncodeRune returns the one byte that stands for r, if there is one.
func (c *Charset) EncodeRune(r rune) (b byte, ok bool) {
	if 0 <= r && r < utf8.RuneSelf {
		return byte(r), true
	}
	c.once.Do(c.build)
	if b, ok = c.bytes[r]; !ok {
		b, ok = c.also[r]
	}
	return b, ok
}

func (c *Charset) build() {
	c.high = c.runes()
	c.bytes = make(map[rune]byte, len(c.high))
	for i, r := range c.high {
		if r != lacking {
			c.bytes[r] = byte(utf8.RuneSelf + i)
		}
	}
}
