package charsetscore

import (
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// UTF8 returns how many characters above 0x7F of text are valid in UTF-8, and how many
// bytes are not. It does not count a character whose bytes would also draw a box, such
// as ═╗, or that is a letter of phonetics, since chance makes those.
func UTF8(text []byte) (valid, invalid int) {
	for {
		i := sniff.IndexHigh(text)
		if i < 0 {
			return valid, invalid
		}
		r, size := utf8.DecodeRune(text[i:])
		startsLine := 0xC4 <= text[i] && text[i] <= 0xCD && text[i] != 0xC5
		drawsBox := size == 2 && startsLine && text[i+1] >= 0xB3
		isPhonetic := (0x1C0 <= r && r < 0x218) || (0x21C <= r && r < 0x2B0)
		if r == utf8.RuneError && size == 1 {
			invalid++
		} else if !drawsBox && !isPhonetic {
			valid++
		}
		text = text[i+size:]
	}
}
