package convert

import (
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

var _ = register(&Format{
	Name: "counted", Aliases: []string{"pascal"}, Legacy: true, Extension: ".dat", rank: 1,
	Summary: "a count, then the characters",
	Options: []Option{
		sizeOption("width", "1|2|4", "bytes of count (1)", func(o *settings) *int64 { return &o.width }),
		switchOption("nul", "a NUL follows, not counted", func(o *settings) *bool { return &o.nul }),
		alignOption, slotOption, fillOption, untilEmptyOption, offsetOption, countOption, orderOption, charsetOption,
	},
	defaults: func(o *settings) { o.width = 1 },
	check: func(o *settings) error {
		if c := newCounted(o); c.room < 0 {
			return fmt.Errorf("slot=%d has no room even for a null string", o.slot)
		}
		return nil
	},
	wide: func(o *settings) bool { return o.width > 1 },
	open: func(r io.Reader, o *settings) source {
		c := newCounted(o)
		s := newStream(r, o, c.cut)
		if s.nullEnd = true; c.bare {
			s.run = runCounted
		}
		return s
	},
	create: func(o *settings) sink {
		c := newCounted(o)
		return sink{put: c.put, finish: o.endList(make([]byte, c.lead+c.trail)), bareCounted: c.bare && !o.untilEmpty}
	},
})

type counted struct {
	*settings
	lead, trail int    // bytes of count, and of NUL
	room        int    // for characters
	bare        bool   // a count byte and the characters, and nothing else
	limit       string // what sets room
}

func newCounted(o *settings) *counted {
	c := &counted{settings: o, lead: int(o.width), limit: fmt.Sprintf("a count of width=%d", o.width)}
	c.room = int(min(int64(1)<<(8*o.width)-1, fault.MaxString))
	c.bare = o.width == 1 && !o.nul && o.align == 1 && o.slot == 0
	if o.nul {
		c.trail = 1
	}
	if room := int(o.slot) - c.lead - c.trail; o.slot > 0 && room < c.room {
		c.room, c.limit = room, fmt.Sprintf("slot=%d", o.slot)
	}
	return c
}

func (c *counted) cut(data []byte, atEOF bool) (frame, bool) {
	if len(data) < c.lead {
		return truncated(data, len(data), fmt.Sprintf("the count takes %d bytes but only %s", c.lead, remain(len(data)))), atEOF
	}
	count := c.readNumber(data[:c.lead])
	f := frame{start: c.lead}
	if c.slot > 0 && count > int64(c.room) {
		f.flaw = fault.New(fault.TooLong, fmt.Sprintf("count is %d but %s holds at most %d characters; check the slot and the offset", count, c.limit, c.room))
		count = int64(c.room)
	}
	if left := len(data) - c.lead; count > int64(left) {
		if !atEOF {
			return f, false
		}
		return truncated(data, c.lead, fmt.Sprintf("count is %d but only %s", c.readNumber(data[:c.lead]), remain(left))), true
	}
	f.end = f.start + int(count)
	switch f.gap = f.end + c.trail; {
	case f.gap > len(data):
		f.gap, f.size, f.cut = f.end, f.end, true
		f.flaw = fault.New(fault.Unterminated, "the file ends where the NUL should be")
		return f, atEOF
	case c.nul && data[f.end] != 0 && f.flaw == nil:
		f.flaw = fault.New(fault.Unterminated, fmt.Sprintf("0x%02X stands where the NUL should be; try the spec without nul", data[f.end]))
	}
	return c.pad(f, data, atEOF)
}

func (c *counted) put(dst, s []byte, _ int64, mend bool) ([]byte, *Error) {
	s, err := c.fit(s, c.room, c.limit, mend)
	if err != nil {
		return dst, err
	}
	dst = append(c.appendNumber(dst, c.lead, int64(len(s))), s...)
	if c.nul {
		dst = append(dst, 0)
	}
	n := c.lead + len(s) + c.trail
	return appendRepeat(dst, byte(c.fill), c.stride(n)-n), nil
}
