// Package padded is the format of strings in slots of one size, filled up with
// blanks, as -TRAILING expects them.
package padded

import (
	"errors"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "padded", Legacy: true, Extension: ".dat",
	Summary: "the characters, then blanks up to the slot, which is required",
	EditAs:  format.EditAsStrings,
	New:     func() format.Format { return newOptions() },
	Probe:   probe,
}

type options struct{ frame.Layout }

func newOptions() *options {
	o := &options{frame.Defaults()}
	o.Range.Fill = ' '
	return o
}

func (o *options) Options(set *format.OptionSet) {
	o.BindSlot(set)
	set.Byte(&o.Range.Fill, "fill", "the padding byte (0x20)")
	set.Extent(&o.Range)
	set.Charset()
}

func (o *options) Check(format.Env) error {
	if o.Slot == 0 {
		return errors.New("it needs the size of a slot, as in padded:slot=20")
	}
	return nil
}

func (o *options) ReadStrings(r io.Reader, env format.Env) format.Source {
	return frame.NewSource(r, o.Layout, frame.Traits{NoFiller: o.Range.Fill == frame.CtrlZ, OnDamage: env.OnDamage}, o)
}

func (o *options) Split(data []byte, _ int64, atEOF bool) (frame.Frame, bool) {
	end := min(int(o.Slot), len(data))
	for end > 0 && data[end-1] == byte(o.Range.Fill) {
		end--
	}
	return o.Pad(frame.Plain(end), data, atEOF)
}

type encoder struct {
	*options
	limit frame.Limit
}

func (o *options) WriteStrings(env format.Env) format.Encoder {
	return &encoder{o, frame.Limit{Bytes: int(o.Slot), Name: fmt.Sprintf("slot=%d", o.Slot), Charset: env.Charset}}
}

func (e *encoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	text, err := e.Layout.Fit(it, &e.limit)
	if err != nil {
		return dst, err
	}
	if last := len(text) - 1; last >= 0 && text[last] == byte(e.Layout.Range.Fill) {
		err = fault.Warn(fault.Reserved, fmt.Sprintf("the string ends in %q, which reads back as padding", text[last:]))
	}
	return e.Layout.AppendPadding(append(dst, text...), len(text)), err
}
