package format

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// This file holds what the encoders share.

// AppendRepeat appends n times the byte c.
func AppendRepeat(dst []byte, c byte, n int) []byte {
	dst = append(dst, make([]byte, n)...)
	for i := len(dst) - n; c != 0 && i < len(dst); i++ {
		dst[i] = c
	}
	return dst
}

// ReadNumber returns the unsigned number that fills b: 1, 2 or 4 bytes.
func ReadNumber(b []byte, order binary.ByteOrder) int64 {
	switch len(b) {
	case 1:
		return int64(b[0])
	case 2:
		return int64(order.Uint16(b))
	}
	return int64(order.Uint32(b))
}

// AppendNumber appends n as an unsigned number of 1, 2 or 4 bytes.
func AppendNumber(dst []byte, n int64, size int, order binary.ByteOrder) []byte {
	if size == 1 {
		return append(dst, byte(n))
	}
	dst = AppendRepeat(dst, 0, size)
	if b := dst[len(dst)-size:]; size == 2 {
		order.PutUint16(b, uint16(n))
	} else {
		order.PutUint32(b, uint32(n))
	}
	return dst
}

// Without returns the text of it if that lacks the byte c. The error says what c
// would do, which is effect, and has the hint.
func (it Item) Without(c byte, effect, hint string) ([]byte, *Error) {
	i := bytes.IndexByte(it.Text, c)
	switch {
	case i < 0:
		return it.Text, nil
	case it.Replace && c != '?' && c < 0x80:
		return bytes.ReplaceAll(it.Text, []byte{c}, []byte{'?'}), nil
	}
	name := fmt.Sprintf("0x%02X", c)
	switch c {
	case 0:
		name = "NUL"
	case '\n':
		name = "LF"
	case '\r':
		name = "CR"
	}
	return nil, fault.New(fault.Reserved, fmt.Sprintf("byte %d of the string is %s, which %s", i+1, name, effect)).Try(hint)
}
