package transcode

import (
	"slices"

	"github.com/forthstr/forthstr/xchar/charset"
)

// glyphs are what a PC shows for the bytes below 0x20. NUL and the tab stay what they are.
var glyphs = []rune("\x00☺☻♥♦♣♠•◘\t◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼")

const deleteByte, deleteGlyph = 0x7F, '⌂'

// WithGlyphs returns c for a source, a target or both whose control bytes are the characters that
// a PC shows for them, such as § for 0x15.
func (c *Codec) WithGlyphs(from, to bool) *Codec {
	if c == nil || (!from && !to) {
		return c
	}
	with := &Codec{from: c.from, to: c.to, fromGlyphs: from, toGlyphs: to}
	with.buildTables()
	with.keepsASCII = false
	return with
}

// IsGlyph reports whether b is a control byte that stands for a character in such a text.
func IsGlyph(b byte) bool { return IsControl(b) && b != 0 && b != '\t' }

// readGlyph returns the character of such a byte, or the byte itself if the target has no other way
// to hold it.
func (c *Codec) readGlyph(b byte) rune {
	r := deleteGlyph
	if b != deleteByte {
		r = glyphs[b]
	}
	if _, ok := c.encode(r); !ok && c.to != charset.UTF8 {
		return rune(b)
	}
	return r
}

// encode returns the byte for r in a target of one byte a character.
func (c *Codec) encode(r rune) (b byte, ok bool) {
	b, ok = c.to.EncodeRune(r)
	switch {
	case !c.toGlyphs:
		return b, ok
	case c.isCommand(r):
		return 0, false
	case ok:
		return b, true
	case r == deleteGlyph:
		return deleteByte, true
	}
	i := slices.Index(glyphs, r)
	return byte(i), i >= 0
}

// isCommand reports whether r is a control character that the target would take for a glyph.
func (c *Codec) isCommand(r rune) bool { return c.toGlyphs && r <= deleteByte && IsGlyph(byte(r)) }
