package parse

import (
	"errors"
	"strconv"
)

// ErrEscape is the error for a backslash that Forth-2012 gives no meaning.
var ErrEscape = errors.New(`parse: unknown escape; S\" knows \a \b \e \f \l \m \n \q \r \t \v \z \" \\ and \x with two digits`)

var escapes = [...]string{
	'a': "\a", 'b': "\b", 'e': "\x1B", 'f': "\f", 'l': "\n", 'm': "\r\n", 'n': "\n", 'q': `"`,
	'r': "\r", 't': "\t", 'v': "\v", 'z': "\x00", '"': `"`, '\\': `\`,
}

// ParseEscaped takes the parse area up to a quote that no backslash escapes, and appends to dst
// the string that it stands for. \n is LF. After an unknown escape it goes on, with the
// character that follows the backslash, and returns [ErrEscape].
//
// Forth: the parsing of S\" ( "ccc<quote>" -- addr len )
func (in *Input) ParseEscaped(dst []byte) ([]byte, error) { return Unescape(dst, in.takeEscaped()) }

func (in *Input) takeEscaped() []byte {
	area := in.buffer[in.in:]
	for i := 0; i < len(area); i++ {
		switch area[i] {
		case '"':
			return in.take(i, 1)
		case '\\':
			i++
		}
	}
	return in.take(len(area), 0)
}

// Unescape is [Input.ParseEscaped] for the text of an [Escaped] token.
func Unescape(dst, text []byte) (_ []byte, err error) {
	for i := 0; i < len(text); i++ {
		if text[i] != '\\' {
			dst = append(dst, text[i])
			continue
		}
		if i++; i == len(text) {
			return dst, ErrEscape
		}
		if c := text[i]; int(c) < len(escapes) && escapes[c] != "" {
			dst = append(dst, escapes[c]...)
		} else if b, ok := hexEscape(text[i:]); ok {
			dst = append(dst, b)
			i += 2
		} else {
			dst, err = append(dst, c), ErrEscape
		}
	}
	return dst, err
}

func hexEscape(s []byte) (b byte, ok bool) {
	if len(s) < 3 || s[0] != 'x' {
		return 0, false
	}
	n, err := strconv.ParseUint(string(s[1:3]), 16, 8)
	return byte(n), err == nil
}
