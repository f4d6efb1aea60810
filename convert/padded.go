package convert

import (
	"errors"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

var _ = register(&Format{
	Name: "padded", Legacy: true, Extension: ".dat", rank: 3,
	Summary: "the characters, then blanks up to the slot, which is required",
	Options: []Option{
		slotOption,
		byteOption("fill", "another byte than the blank", func(o *settings) *int64 { return &o.fill }),
		offsetOption, countOption, charsetOption,
	},
	defaults: func(o *settings) { o.fill = ' ' },
	check: func(o *settings) error {
		if o.slot == 0 {
			return errors.New("it needs the size of a slot, as in padded:slot=20")
		}
		return nil
	},
	open: func(r io.Reader, o *settings) source {
		s := newStream(r, o, o.cutPadded)
		s.exact = o.fill == ctrlZ
		return s
	},
	create: func(o *settings) sink { return o.paddedSink(fmt.Sprintf("slot=%d", o.slot)) },
})

func (o *settings) cutPadded(data []byte, atEOF bool) (frame, bool) {
	end := min(int(o.slot), len(data))
	for end > 0 && data[end-1] == byte(o.fill) {
		end--
	}
	return o.pad(frame{end: end, gap: end}, data, atEOF)
}

// paddedSink pads strings to the slot; limit is the name for it in errors.
func (o *settings) paddedSink(limit string) sink {
	return sink{put: func(dst, s []byte, _ int64, mend bool) ([]byte, *Error) {
		s, err := o.fit(s, int(o.slot), limit, mend)
		if err != nil {
			return dst, err
		}
		if len(s) > 0 && s[len(s)-1] == byte(o.fill) {
			err = fault.Warn(fault.Reserved, fmt.Sprintf("the string ends in %q, which reads back as padding", s[len(s)-1:]))
		}
		return appendRepeat(append(dst, s...), byte(o.fill), int(o.slot)-len(s)), err
	}}
}
