// Package counted is the format of Forth's counted strings: a count, and then
// that many characters. The count may be wider than a byte, a NUL may follow, and
// the string may be aligned or stand in a slot.
package counted

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "counted", Aliases: []string{"pascal"}, Legacy: true, Extension: ".dat",
	Summary: "a count, then the characters",
	EditAs:  format.EditAsStrings,
	New:     func() format.Format { return newOptions() },
	Probe:   probe,
}

type options struct {
	frame.Layout
	width      int64 // of the count
	nul        bool
	nulCounted bool
}

func newOptions() *options { return &options{Layout: frame.Defaults(), width: 1} }

func (o *options) Options(set *format.OptionSet) {
	set.Size(&o.width, "width", "1|2|4", "bytes of count (1)")
	set.Switch(&o.nul, "nul", "a NUL follows, not counted")
	set.Switch(&o.nulCounted, "nul-counted", "a NUL follows, and the count includes it")
	o.BindAll(set)
	set.Charset()
}

func (o *options) Check(env format.Env) error {
	if o.nul && o.nulCounted {
		return errors.New("the count includes the NUL or it does not; give nul or nul-counted, not both")
	}
	if o.newCodec(env).limit.Bytes < 0 {
		return fmt.Errorf("slot=%d has no room even for a null string", o.Slot)
	}
	return nil
}

func (o *options) NeedsByteOrder(format.Env) bool { return o.width > 1 }

// isBare reports whether a string is a count byte and its characters, and no more.
func (o *options) isBare() bool {
	hasNul := o.nul || o.nulCounted
	return o.width == 1 && !hasNul && !o.HasGaps() && !o.UntilEmpty
}

func (o *options) ReadStrings(r io.Reader, env format.Env) format.Source {
	return frame.NewSource(r, o.Layout, frame.Traits{NullTail: true, OnDamage: env.OnDamage}, o.newSplitter(env))
}

func (o *options) newSplitter(env format.Env) frame.Splitter {
	if o.isBare() {
		return bareCodec{o.newCodec(env)}
	}
	return o.newCodec(env)
}

func (o *options) WriteStrings(env format.Env) format.Encoder {
	if o.isBare() {
		return bareCodec{o.newCodec(env)}
	}
	return o.newCodec(env)
}

// A codec is both the splitter and the encoder.
type codec struct {
	*options
	order       binary.ByteOrder
	lead, trail int   // bytes of count, and of NUL
	excess      int64 // of the count over the characters
	limit       frame.Limit
}

func (o *options) newCodec(env format.Env) *codec {
	c := &codec{options: o, order: env.ByteOrder(), lead: int(o.width)}
	if o.nul || o.nulCounted {
		c.trail = 1
	}
	if o.nulCounted {
		c.excess = 1
	}
	longest := int64(1)<<(8*o.width) - 1 - c.excess
	c.limit = frame.Limit{Bytes: int(min(longest, fault.MaxString)), Name: fmt.Sprintf("a count of width=%d", o.width), Charset: env.Charset}
	if room := int(o.Slot) - c.lead - c.trail; o.Slot > 0 && room < c.limit.Bytes {
		c.limit.Bytes, c.limit.Name = room, fmt.Sprintf("slot=%d", o.Slot)
	}
	return c
}

func (c *codec) Split(data []byte, _ int64, atEOF bool) (frame.Frame, bool) {
	if len(data) < c.lead {
		return frame.Truncated(data, len(data), fmt.Sprintf("the count takes %d bytes but only %s", c.lead, fault.Remain(len(data)))), atEOF
	}
	count := format.ReadNumber(data[:c.lead], c.order)
	f, length := frame.Frame{Start: c.lead}, count-c.excess
	if length < 0 {
		return c.splitZeroCount(data, atEOF)
	}
	if c.Layout.Slot > 0 && length > int64(c.limit.Bytes) {
		message := fmt.Sprintf("count is %d but %s holds at most %d characters", count, c.limit.Name, c.limit.Bytes)
		f.Problem = fault.New(fault.TooLong, message).Try("check the slot and the offset")
		length = int64(c.limit.Bytes)
	}
	if left := len(data) - c.lead; length > int64(left) {
		if !atEOF {
			return f, false
		}
		return frame.Truncated(data, c.lead, fmt.Sprintf("count is %d but only %s", count, fault.Remain(left))), true
	}
	f.End = f.Start + int(length)
	f.Gap = f.End + c.trail
	switch {
	case f.Gap > len(data):
		f.Gap, f.Size, f.Cut = f.End, f.End, true
		f.Problem = fault.New(fault.Unterminated, "the file ends where the NUL should be")
		return f, atEOF
	case c.trail > 0 && data[f.End] != 0 && f.Problem == nil:
		f.Problem = fault.New(fault.Unterminated, fmt.Sprintf("0x%02X was found where the NUL should be", data[f.End])).Try("try the spec without nul")
	}
	return c.Layout.Pad(f, data, atEOF)
}

// splitZeroCount is for a count that should have included the NUL. Filler and slots
// that were never used read so.
func (c *codec) splitZeroCount(data []byte, atEOF bool) (frame.Frame, bool) {
	f, ok := c.Layout.Pad(frame.Frame{Start: c.lead, End: c.lead, Gap: c.lead}, data, atEOF)
	if !c.Layout.UntilEmpty && !f.Cut {
		f.Problem = fault.New(fault.Unterminated, "count is 0, and so does not include a NUL").Try("try nul instead of nul-counted")
		f.Cut = len(sniff.TrimFiller(data[:min(len(data), 4<<10)])) == 0
	}
	return f, ok
}

func (c *codec) Describe(data []byte, f frame.Frame, part func(kind format.Kind, start, end int, label string)) {
	label := ""
	if f.Start == c.lead {
		label = strconv.FormatInt(format.ReadNumber(data[:c.lead], c.order), 10)
	}
	part(format.Count, 0, f.Start, label)
	part(format.Chars, f.Start, f.End, "")
}

func (c *codec) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	text, err := c.Layout.Fit(it, &c.limit)
	if err != nil {
		return dst, err
	}
	dst = format.AppendNumber(dst, int64(len(text))+c.excess, c.lead, c.order)
	dst = append(dst, text...)
	if c.trail > 0 {
		dst = append(dst, 0)
	}
	return c.Layout.AppendPadding(dst, c.lead+len(text)+c.trail), nil
}

func (c *codec) Finish(w io.Writer) error {
	null := format.AppendNumber(nil, c.excess, c.lead, c.order)
	return c.Layout.EndList(w, format.AppendRepeat(null, 0, c.trail))
}
