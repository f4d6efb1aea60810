package scan

import (
	"strings"
	"unicode"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A class is the part that a byte plays in text.
type class uint8

const (
	control class = iota
	layout        // a control that messages hold: BEL, tab, LF, CR, ESC
	graphic       // above 0x7F, and no letter
	accent        // a letter above 0x7F; this and the rest are printable
	lower
	upper
	digit
	blank
	mark // punctuation that is common in messages
	sign // any other
)

type classes [256]class

func classesOf(c *charset.Charset) (t classes) {
	for i := range t {
		switch b := byte(i); {
		case strings.IndexByte("\a\t\n\r\x1B", b) >= 0:
			t[i] = layout
		case transcode.IsControl(b):
			t[i] = control
		case b >= 0x80 && isAccent(b, c):
			t[i] = accent
		case b >= 0x80:
			t[i] = graphic
		case 'a' <= b && b <= 'z':
			t[i] = lower
		case 'A' <= b && b <= 'Z':
			t[i] = upper
		case '0' <= b && b <= '9':
			t[i] = digit
		default:
			t[i] = sign
		}
	}
	for _, b := range []byte(".,:-!?'/()") {
		t[b] = mark
	}
	t[' '] = blank
	return t
}

// isAccent leaves out the Greek and Hebrew of the two machines, which in their
// programs are code.
func isAccent(b byte, c *charset.Charset) bool {
	if c == nil || c == charset.Common {
		return isAccent(b, charset.CP437) || b == 0x9E
	}
	r, _ := c.DecodeByte(b)
	onlyLatin := c == charset.CP437 || c == charset.AtariST
	return c == charset.UTF8 || (unicode.IsLetter(r) && (!onlyLatin || unicode.Is(unicode.Latin, r)))
}

// follows says how much more a pair of classes is like text than like code.
var follows = [sign + 1][sign + 1]int8{
	// Columns: control, layout, graphic, accent, lower, upper, digit, blank, mark, sign.
	layout: {0, 0, 0, -2, 0, 0, 0, 0, 0, -1},
	accent: {0, -2, 0, -1, 1, -1, -3, 0, -1, -3},
	lower:  {0, 1, 0, 1, 2, -3, -1, 2, 1, -1},
	upper:  {0, 0, 0, 0, 1, 1, -1, 1, 0, -2},
	digit:  {0, 0, 0, -3, -1, -1, 1, 1, 0, -2},
	blank:  {0, 0, 0, 0, 2, 1, 1, 1, 0, 0},
	mark:   {0, 1, 0, -3, 0, 0, 0, 1, 0, -2},
	sign:   {0, -1, 0, -3, -1, -1, -1, 0, -2, -2},
}

// pairs says, for a byte and the next, how much more they are like text than like code.
type pairs [256][256]int8

func (t *classes) pairs() *pairs {
	var after [len(follows)][256]int8 // each class
	for class := range after {
		for c := range t {
			after[class][c] = follows[class][t[c]]
		}
	}
	p := new(pairs)
	for c, class := range t {
		if p[c] = after[class]; class >= mark {
			p[c][c] = 1 // a rule of dashes or stars
		}
	}
	return p
}

// prose scores how much s reads like text. Code seldom gets above 1.
func (p *pairs) prose(s []byte) (score int) {
	for i := 1; i < len(s); i++ {
		a, b := s[i-1], s[i]
		if i >= 3 && (b^s[i-2])|(a^s[i-3]) == 0 && a != b {
			score-- // one cell, again and again
		} else {
			score += int(p[a][b])
		}
	}
	return score
}

func (t *classes) isText(c byte) bool { return t[c] >= accent || t[c] == layout }

// run returns the end of the bytes from start on that are of class least or above.
func (t *classes) run(data []byte, start int, least class) int {
	for start < len(data) && t[data[start]] >= least {
		start++
	}
	return start
}
