package record

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/cstr"
)

// text is the type of all fields that hold characters. They differ in how they
// mark the end.
type text struct{ textLayout }

type textLayout interface {
	span(slot []byte) (start, end, gap int)
	// room returns the most characters that a slot of the given size holds.
	room(size int) int
	// check returns the problem of a slot that holds no whole string.
	check(slot []byte) *fault.Error
	// store puts s, which fits, into slot. It may have to change a character, and
	// then returns a problem.
	store(slot, s []byte) *fault.Error
}

const checkLayout = "check the layout and the offset"

func (text) traits() traits { return traits{isText: true} }

func (t text) appendValue(c *Codec, dst, slot []byte, _ Field) ([]byte, *fault.Error) {
	start, end, _ := t.span(slot)
	dst, err := c.decode.Append(dst, slot[start:end])
	return dst, cmp.Or(t.check(slot), err)
}

func (t text) setValue(c *Codec, slot []byte, f Field, value []byte) *fault.Error {
	s, charsetErr := c.encode.Append(nil, value)
	if padded, ok := t.textLayout.(paddedText); ok {
		s = padded.trim(s)
	}
	var lengthErr *fault.Error
	if room := t.room(f.Size); len(s) > room {
		lengthErr = fault.New(fault.TooLong, fmt.Sprintf("the text takes %d bytes but %s %d holds at most %d", len(s), f.Type, f.Size, room)).Try("shorten it")
		s = transcode.Cut(s, room, c.charset)
	}
	return cmp.Or(charsetErr, t.store(slot, s), lengthErr)
}

type countedText struct{}

func (countedText) room(size int) int { return min(size-1, cstr.MaxCount) }

func (countedText) span(slot []byte) (start, end, gap int) {
	end = min(1+int(slot[0]), len(slot))
	return 1, end, end
}

func (t countedText) check(slot []byte) *fault.Error {
	if room := t.room(len(slot)); int(slot[0]) > room {
		return fault.New(fault.TooLong, fmt.Sprintf("count is %d but the field holds at most %d characters", slot[0], room)).Try(checkLayout)
	}
	return nil
}

func (countedText) store(slot, s []byte) *fault.Error {
	slot[0] = byte(copy(slot[1:], s))
	return nil
}

type terminatedText struct{ mayFill bool }

func (t terminatedText) room(size int) int {
	if t.mayFill {
		return size
	}
	return size - 1
}

func (terminatedText) span(slot []byte) (start, end, gap int) {
	if n := bytes.IndexByte(slot, 0); n >= 0 {
		return 0, n, n + 1
	}
	return 0, len(slot), len(slot)
}

func (t terminatedText) check(slot []byte) *fault.Error {
	if !t.mayFill && bytes.IndexByte(slot, 0) < 0 {
		return fault.New(fault.Unterminated, fmt.Sprintf("none of its %d bytes is NUL", len(slot))).Try(checkLayout)
	}
	return nil
}

func (terminatedText) store(slot, s []byte) (err *fault.Error) {
	if bytes.IndexByte(s, 0) >= 0 {
		s = bytes.ReplaceAll(s, []byte{0}, []byte{'?'})
		err = fault.New(fault.Reserved, "the text holds NUL, which would end it there")
	}
	if n := copy(slot, s); n < len(slot) {
		slot[n] = 0
	}
	return err
}

type paddedText struct{ fill byte }

func (paddedText) room(size int) int         { return size }
func (paddedText) check([]byte) *fault.Error { return nil }

func (t paddedText) trim(s []byte) []byte {
	for len(s) > 0 && s[len(s)-1] == t.fill {
		s = s[:len(s)-1]
	}
	return s
}

func (t paddedText) span(slot []byte) (start, end, gap int) {
	end = len(t.trim(slot))
	return 0, end, end
}

func (t paddedText) store(slot, s []byte) *fault.Error {
	for i := copy(slot, s); i < len(slot); i++ {
		slot[i] = t.fill
	}
	return nil
}
