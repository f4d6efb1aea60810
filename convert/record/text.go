package record

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/hibit"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

// text is the type of all fields that hold characters. They differ in how they
// mark the end.
type text struct{ textLayout }

type textLayout interface {
	traits() traits
	span(slot []byte) (start, end, gap int)
	// room returns the most characters that a slot of the given size holds.
	room(size int) int
	// sizeFor returns the size of the smallest slot that holds n characters.
	sizeFor(n int) int
	// measure is [Column.Measure].
	measure(data []byte) (size int, ok bool)
	// check returns the problem of a slot that holds no whole string.
	check(slot []byte) *fault.Error
	// store puts s, which fits, into slot. It may have to change a character, and
	// then returns a problem.
	store(slot, s []byte) *fault.Error
}

const checkLayout = "check the layout and the offset"

// textOptions returns those of every text, after some of a type's own.
func textOptions(own ...string) []string {
	return append(own, "fill", "at", "length", "after", "unit", "from", "base", "max", "file")
}

var (
	countedOptions    = textOptions("width", "mask")
	terminatedOptions = textOptions("end")
	plainOptions      = textOptions()
	paddedOptions     = textOptions("short")
	memoOptions       = []string{"file"}
)

// with returns t as the options of a field make it.
func (t text) with(o Options, order binary.ByteOrder) text {
	if o.Length != "" {
		return text{wholeText{}}
	}
	switch layout := t.textLayout.(type) {
	case countedText:
		width := max(o.Width, 1)
		return text{countedText{width, cmp.Or(o.Mask, 1<<(8*width)-1), order}}
	case terminatedText:
		return text{terminatedText{layout.mayFill, o.End}}
	case memoText:
		return text{memoText{hasSoftReturns: o.File == ".dbt"}}
	case paddedText:
		if o.HasFill {
			return text{paddedText{fill: o.Fill}}
		}
	}
	return t
}

func (t text) appendValue(c *Codec, dst, slot []byte, _ *Field) ([]byte, *fault.Error) {
	start, end, _ := t.span(slot)
	chars, broken := slot[start:end], t.check(slot)
	switch layout := t.textLayout.(type) {
	case markedText:
		chars = hibit.AppendChars(nil, chars)
	case memoText:
		chars = layout.unwrap(chars)
	}
	if broken != nil {
		chars = bytes.TrimRight(chars, "\x00") // it has taken in its padding
	}
	dst, err := c.decode.Append(dst, chars)
	return dst, cmp.Or(broken, err)
}

func (t text) setValue(c *Codec, slot []byte, f *Field, value []byte) *fault.Error {
	s, charsetErr := c.encode.Append(nil, value)
	if padded, ok := t.textLayout.(paddedText); ok {
		s = padded.trim(s)
	}
	var lengthErr *fault.Error
	if room := t.room(len(slot)); len(s) > room {
		lengthErr = fault.New(fault.TooLong, fmt.Sprintf("the text takes %d bytes but %s %d holds at most %d", len(s), f.Type, len(slot), room)).Try("shorten it")
		s = transcode.Cut(s, room, c.charset)
	}
	storeErr := t.store(slot, s)
	if _, _, gap := t.span(slot); f.HasFill {
		fill(slot[gap:], f.Fill)
	}
	return cmp.Or(charsetErr, storeErr, lengthErr)
}

func fill(gap []byte, c byte) {
	for i := range gap {
		gap[i] = c
	}
}

// A countedText has a count of one or two bytes, of which the bits outside mask are flags.
type countedText struct {
	width, mask int
	order       binary.ByteOrder
}

func (t countedText) traits() traits {
	hasFlags := t.mask != 1<<(8*t.width)-1
	return traits{isText: true, mayVary: true, loose: hasFlags, options: countedOptions}
}

func (t countedText) room(size int) int { return min(size-t.width, t.mask) }
func (t countedText) sizeFor(n int) int { return t.width + n }

// stored returns the count with its flags.
func (t countedText) stored(slot []byte) int {
	return int(integer{bytes: t.width}.unsigned(t.order, slot))
}

func (t countedText) span(slot []byte) (start, end, gap int) {
	end = min(t.width+t.stored(slot)&t.mask, len(slot))
	return t.width, end, end
}

func (t countedText) measure(data []byte) (size int, ok bool) {
	if len(data) < t.width {
		return t.width, false
	}
	size = t.width + t.stored(data)&t.mask
	return size, size <= len(data)
}

func (t countedText) check(slot []byte) *fault.Error {
	if count, room := t.stored(slot)&t.mask, t.room(len(slot)); count > room {
		return fault.New(fault.TooLong, fmt.Sprintf("count is %d but the field holds at most %d characters", count, room)).Try(checkLayout)
	}
	return nil
}

func (t countedText) store(slot, s []byte) *fault.Error {
	flags := t.stored(slot) &^ t.mask
	integer{bytes: t.width}.put(t.order, slot, int64(flags|copy(slot[t.width:], s)))
	return nil
}

type terminatedText struct {
	mayFill bool
	end     byte
}

func (t terminatedText) traits() traits {
	return traits{isText: true, mayVary: !t.mayFill, options: terminatedOptions}
}

func (t terminatedText) room(size int) int {
	if t.mayFill {
		return size
	}
	return size - 1
}

func (terminatedText) sizeFor(n int) int { return n + 1 }

func (t terminatedText) span(slot []byte) (start, end, gap int) {
	if n := bytes.IndexByte(slot, t.end); n >= 0 {
		return 0, n, n + 1
	}
	return 0, len(slot), len(slot)
}

func (t terminatedText) measure(data []byte) (size int, ok bool) {
	_, end, gap := t.span(data)
	return gap, gap > end
}

func (t terminatedText) endName() string {
	if t.end == 0 {
		return "NUL"
	}
	return fmt.Sprintf("0x%02X", t.end)
}

func (t terminatedText) check(slot []byte) *fault.Error {
	if !t.mayFill && bytes.IndexByte(slot, t.end) < 0 {
		return fault.New(fault.Unterminated, fmt.Sprintf("none of its %d bytes is %s", len(slot), t.endName())).Try(checkLayout)
	}
	return nil
}

func (t terminatedText) store(slot, s []byte) (err *fault.Error) {
	if bytes.IndexByte(s, t.end) >= 0 {
		s = bytes.ReplaceAll(s, []byte{t.end}, []byte{'?'})
		err = fault.New(fault.Reserved, "the text holds "+t.endName()+", which would end it there")
	}
	if n := copy(slot, s); n < len(slot) {
		slot[n] = t.end
	}
	return err
}

// A wholeText is all of its slot, whose size is stored elsewhere.
type wholeText struct{ wholeSlot }

func (wholeText) traits() traits                          { return traits{isText: true} }
func (wholeText) room(size int) int                       { return size }
func (wholeText) sizeFor(n int) int                       { return n }
func (wholeText) measure(data []byte) (size int, ok bool) { return len(data), true }
func (wholeText) check([]byte) *fault.Error               { return nil }

func (wholeText) store(slot, s []byte) *fault.Error {
	copy(slot, s)
	return nil
}

// A memoText is a text in the memo file of a dBase table.
type memoText struct {
	wholeText
	hasSoftReturns bool
}

func (memoText) traits() traits { return traits{isText: true, maxSize: 10, options: memoOptions} }

// unwrap removes the marks at which the memo editors of dBase and Clipper break a long line.
func (t memoText) unwrap(chars []byte) []byte {
	softReturn := []byte("\x8D\n")
	if !t.hasSoftReturns || !bytes.Contains(chars, softReturn) {
		return chars
	}
	return bytes.ReplaceAll(chars, softReturn, nil)
}

type paddedText struct {
	wholeText
	fill byte
}

func (paddedText) traits() traits { return traits{isText: true, options: paddedOptions} }

// trim goes by eight bytes while it can, since most of such a field is padding.
func (t paddedText) trim(s []byte) []byte {
	eight := uint64(t.fill) * 0x0101010101010101
	for ; len(s) >= 8; s = s[:len(s)-8] {
		if others := binary.LittleEndian.Uint64(s[len(s)-8:]) ^ eight; others != 0 {
			return s[:len(s)-bits.LeadingZeros64(others)/8]
		}
	}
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
	fill(slot[copy(slot, s):], t.fill)
	return nil
}

// A markedText ends with the first byte that has bit 7 set. A slot that was never written is empty.
type markedText struct{}

func (markedText) traits() traits {
	return traits{isText: true, mayVary: true, loose: true, options: plainOptions}
}

func (markedText) room(size int) int { return size }
func (markedText) sizeFor(n int) int { return max(n, 1) }

func (markedText) measure(data []byte) (size int, ok bool) { return hibit.Size(data) }

func (markedText) isUnwritten(slot []byte) bool {
	return !slices.ContainsFunc(slot, func(c byte) bool { return c != 0 && c != ' ' })
}

func (t markedText) span(slot []byte) (start, end, gap int) {
	end, isEnded := hibit.Size(slot)
	if !isEnded && t.isUnwritten(slot) {
		end = 0
	}
	return 0, end, end
}

func (t markedText) check(slot []byte) *fault.Error {
	if _, isEnded := hibit.Size(slot); !isEnded && !t.isUnwritten(slot) {
		return fault.New(fault.Unterminated, fmt.Sprintf("none of its %d bytes has bit 7 set", len(slot))).Try(checkLayout)
	}
	return nil
}

func (markedText) store(slot, s []byte) *fault.Error {
	stored, err := hibit.AppendStored(nil, s, len(slot))
	copy(slot, stored)
	return err
}
