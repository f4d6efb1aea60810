package convert

import (
	"bytes"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/problem"
)

var _ = register(&Format{
	Name: "zstring", Aliases: []string{"asciz"}, Legacy: true, Extension: ".dat", rank: 2,
	Summary: "the characters, then NUL",
	Options: []Option{
		byteOption("end", "another terminator; 0x24 is the $ of DOS", func(o *settings) *int64 { return &o.end }),
		alignOption, slotOption, fillOption, untilEmptyOption, offsetOption, countOption, charsetOption,
	},
	open: func(r io.Reader, o *settings) source {
		s := newStream(r, o, zstring{o}.cut)
		s.nullEnd, s.exact = o.end == 0, o.end == ctrlZ
		if o.align == 1 && o.slot == 0 {
			s.run = runTerminated(byte(o.end))
		}
		return s
	},
	create: func(o *settings) sink {
		return sink{put: zstring{o}.put(), finish: o.endList([]byte{byte(o.end)})}
	},
})

type zstring struct{ *settings }

func (z zstring) cut(data []byte, atEOF bool) (frame, bool) {
	inSlot := z.slot > 0 && len(data) >= int(z.slot)
	within := data
	if inSlot {
		within = data[:z.slot]
	}
	end := bytes.IndexByte(within, byte(z.end))
	if end >= 0 {
		return z.pad(frame{end: end, gap: end + 1}, data, atEOF)
	}
	if !inSlot && !atEOF {
		return frame{}, false
	}
	f := frame{end: len(within), gap: len(within), size: len(within), cut: !inSlot}
	if f.cut {
		f.flaw = fault.New(fault.Unterminated, fmt.Sprintf("the file ends after %s of this string, with no terminator 0x%02X", problem.Count(f.end, "byte"), z.end))
		return f, true
	}
	f.flaw = fault.New(fault.Unterminated, fmt.Sprintf("the slot of %d bytes has no terminator 0x%02X; if strings may fill it, try padded with fill=0", z.slot, z.end))
	return z.pad(f, data, atEOF)
}

func (z zstring) put() func(dst, s []byte, _ int64, mend bool) ([]byte, *Error) {
	room, limit := fault.MaxString, "a string"
	if z.slot > 0 {
		room, limit = int(z.slot)-1, fmt.Sprintf("slot=%d", z.slot)
	}
	return func(dst, s []byte, _ int64, mend bool) ([]byte, *Error) {
		s, err := without(s, byte(z.end), "would end it there; counted and jsonl can hold it", mend)
		if err == nil {
			s, err = z.fit(s, room, limit, mend)
		}
		if err != nil {
			return dst, err
		}
		dst = append(append(dst, s...), byte(z.end))
		return appendRepeat(dst, byte(z.fill), z.stride(len(s)+1)-len(s)-1), nil
	}
}
