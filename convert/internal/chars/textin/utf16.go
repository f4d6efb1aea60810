package textin

import (
	"bufio"
	"encoding/binary"
	"io"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// A utf16Reader turns UTF-16 into UTF-8. The decoder of x/text would put
// U+FFFD in the place of a broken character; this one stops there.
type utf16Reader struct {
	in            *bufio.Reader
	order         binary.ByteOrder
	decoded       []byte
	offset, lines int64
	err           error
}

func (u *utf16Reader) Read(p []byte) (int, error) {
	for u.err == nil && len(u.decoded) < len(p) && (len(u.decoded) == 0 || u.in.Buffered() > 0) {
		u.err = u.decodeRune()
	}
	n := copy(p, u.decoded)
	u.decoded = append(u.decoded[:0], u.decoded[n:]...)
	if n > 0 {
		return n, nil
	}
	return 0, u.err
}

func (u *utf16Reader) decodeRune() error {
	units, err := u.in.Peek(2)
	if len(units) == 2 && utf16.IsSurrogate(rune(u.order.Uint16(units))) {
		units, err = u.in.Peek(4)
	}
	if err != nil && (err != io.EOF || len(units) == 0) {
		return err
	}
	r := utf8.RuneError
	if len(units) == 4 {
		r = utf16.DecodeRune(rune(u.order.Uint16(units)), rune(u.order.Uint16(units[2:])))
	}
	if len(units) == 2 && err == nil {
		r = rune(u.order.Uint16(units))
	} else if r == utf8.RuneError {
		return fault.New(fault.Charset, "half of a UTF-16 character; the file is cut or damaged").At(2+u.offset, u.lines+1)
	}
	if r == '\n' {
		u.lines++
	}
	u.decoded = utf8.AppendRune(u.decoded, r)
	u.offset += int64(len(units))
	_, err = u.in.Discard(len(units))
	return err
}
