package convert

import (
	"bytes"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/transcode"
)

// This file holds what the sinks share.

func appendRepeat(dst []byte, c byte, n int) []byte {
	dst = append(dst, make([]byte, n)...)
	for i := len(dst) - n; c != 0 && i < len(dst); i++ {
		dst[i] = c
	}
	return dst
}

// fit returns s if it has at most room bytes; limit names what sets that.
func (o *settings) fit(s []byte, room int, limit string, mend bool) ([]byte, *Error) {
	switch {
	case len(s) == 0 && o.untilEmpty:
		return nil, fault.New(fault.Reserved, "the string is empty, and would end the list; remove it, or drop until-empty")
	case len(s) <= room:
		return s, nil
	case mend:
		return o.fit(transcode.Cut(s, room, o.charset), room, limit, false)
	}
	return nil, fault.New(fault.TooLong, fmt.Sprintf("the string takes %d bytes but %s holds at most %d; shorten it, or cut it with --on-error replace", len(s), limit, room))
}

// without returns s if it lacks the byte c; why says what c would do.
func without(s []byte, c byte, why string, mend bool) ([]byte, *Error) {
	i := bytes.IndexByte(s, c)
	switch {
	case i < 0:
		return s, nil
	case mend && c != '?' && c < 0x80:
		return bytes.ReplaceAll(s, []byte{c}, []byte{'?'}), nil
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
	return nil, fault.New(fault.Reserved, fmt.Sprintf("byte %d of the string is %s, which %s", i+1, name, why))
}

// endList makes a sink's finish, which writes the null string of until-empty.
func (o *settings) endList(null []byte) func(io.Writer) error {
	if !o.untilEmpty {
		return nil
	}
	return writing(appendRepeat(null, byte(o.fill), o.stride(len(null))-len(null)))
}

func writing(tail []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(tail)
		return err
	}
}
