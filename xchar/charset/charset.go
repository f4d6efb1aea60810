// Package charset provides the character sets of legacy Forth data, that of
// the Atari ST among them, as values of [encoding.Encoding].
//
// Every charset but [UTF8] has one byte a character. Nearly all agree with ASCII
// below 0x80, where control bytes are controls and not the glyphs that a screen
// showed; [Charset.ExtendsASCII] tells the others. [ReadMapping] reads a table of
// the user's.
//
// Unlike those of x/text, the decoders here never put U+FFFD in the place of a
// byte that the charset lacks. They stop with an error.
package charset

import (
	"maps"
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
	runes       func() table
	also        map[rune]byte // further runes that encode

	once         sync.Once // most runs use one charset, so none is built at start-up
	table        table
	extendsASCII bool

	encodeOnce sync.Once // detection reads many charsets, and writes none
	bytes      map[rune]byte
}

// A table holds the character of each byte.
type table [256]rune

// asciiTable lacks the bytes from 0x80 up.
func asciiTable() (t table) {
	for b := range t {
		t[b] = lacking
		if b < utf8.RuneSelf {
			t[b] = rune(b)
		}
	}
	return t
}

// changed returns base with the characters of text from the byte first on.
func changed(base func() table, first byte, text string) func() table {
	return func() table {
		t := base()
		copy(t[first:], []rune(text))
		return t
	}
}

// lookAlikes are characters for which the old screens had one glyph. A charset
// that has one of a pair writes the other as that too.
var lookAlikes = [][2]rune{
	{'\u03A9', '\u2126'}, // omega and ohm
	{'\u00B5', '\u03BC'}, // micro and mu
	{'ß', 'β'}, {'Θ', 'θ'}, {'ε', '∈'}, {'∩', '∏'}, {'∙', '•'},
}

// String returns the canonical name of c.
func (c *Charset) String() string { return c.name }

// Aliases returns the other names that [Lookup] knows c by.
func (c *Charset) Aliases() []string { return append([]string(nil), c.aliases...) }

// Description says in a few words where c was used.
func (c *Charset) Description() string { return c.description }

// ExtendsASCII reports whether the bytes below 0x80 are those of ASCII, and no
// other byte is.
func (c *Charset) ExtendsASCII() bool {
	c.once.Do(c.build)
	return c.extendsASCII
}

// DecodeByte returns the character that b stands for, if there is one.
// In [UTF8] only ASCII bytes stand for a character by themselves.
func (c *Charset) DecodeByte(b byte) (r rune, ok bool) {
	c.once.Do(c.build)
	r = c.table[b]
	return r, r != lacking
}

// EncodeRune returns the one byte that stands for r or, failing that, for a
// character that looks the same, as the ohm sign and omega do.
func (c *Charset) EncodeRune(r rune) (b byte, ok bool) {
	c.once.Do(c.build)
	if 0 <= r && r < utf8.RuneSelf && c.table[r] == r {
		return byte(r), true
	}
	c.encodeOnce.Do(c.buildEncoder)
	b, ok = c.bytes[r]
	return b, ok
}

func (c *Charset) build() {
	c.table, c.extendsASCII = c.runes(), true
	for b, r := range c.table {
		isPlain := r == rune(b)
		if b >= utf8.RuneSelf {
			isPlain = r >= utf8.RuneSelf
		}
		c.extendsASCII = c.extendsASCII && isPlain
	}
}

func (c *Charset) buildEncoder() {
	c.bytes = make(map[rune]byte, len(c.table))
	maps.Copy(c.bytes, c.also)
	for b, r := range c.table {
		if r != lacking {
			c.bytes[r] = byte(b)
		}
	}
	for _, pair := range lookAlikes {
		first, hasFirst := c.bytes[pair[0]]
		second, hasSecond := c.bytes[pair[1]]
		switch {
		case c.name == "common":
			continue // it must not choose between the machines
		case hasFirst && !hasSecond:
			c.bytes[pair[1]] = first
		case hasSecond && !hasFirst:
			c.bytes[pair[0]] = second
		}
	}
}
