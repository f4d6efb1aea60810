// Package hibit handles strings that end with the first byte in which bit 7 is set, as the names
// of fig-Forth do. The byte 0x80 ends a string and is no character, so it is also the null string.
package hibit

import (
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// Mark is bit 7.
const Mark = 0x80

// Size returns the bytes that the string at the start of data takes, and reports whether it ends there.
func Size(data []byte) (size int, isEnded bool) {
	for i, c := range data {
		if c >= Mark {
			return i + 1, true
		}
	}
	return len(data), false
}

// AppendChars appends the characters of a stored string.
func AppendChars(dst, stored []byte) []byte {
	dst = append(dst, stored...)
	switch last := len(dst) - 1; {
	case len(stored) == 0:
		return dst
	case dst[last] == Mark:
		return dst[:last]
	default:
		dst[last] &^= Mark
		return dst
	}
}

// AppendStored appends chars as they are stored, in at most room bytes. It puts "?" for one that cannot be, and then
// returns an error too.
func AppendStored(dst, chars []byte, room int) (_ []byte, err *fault.Error) {
	if len(chars) == 0 {
		return append(dst, Mark), nil
	}
	for i, c := range chars {
		lacksRoomForEnd := c == 0 && i+1 >= room
		if c < Mark && !lacksRoomForEnd {
			dst = append(dst, c)
			continue
		}
		dst = append(dst, '?')
		if err == nil {
			message := fmt.Sprintf("byte %d of the string is 0x%02X, which a string that ends in bit 7 cannot hold there", i+1, c)
			err = fault.New(fault.Reserved, message).Try("write it in ASCII")
		}
	}
	if dst[len(dst)-1] == 0 { // which would read as only the end
		return append(dst, Mark), err
	}
	dst[len(dst)-1] |= Mark
	return dst, err
}
