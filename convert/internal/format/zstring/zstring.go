// Package zstring is the format of strings that a terminator ends: NUL, as C and
// TOS have it, or another byte, such as the $ of DOS.
package zstring

import (
	"bytes"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "zstring", Aliases: []string{"asciz"}, Legacy: true, Extension: ".dat",
	Summary: "the characters, then NUL",
	EditAs:  format.EditAsStrings,
	New:     func() format.Format { return newOptions() },
	Probe:   probe,
}

type options struct {
	frame.Layout
	end int64
}

func newOptions() *options { return &options{Layout: frame.Defaults()} }

func (o *options) Options(set *format.OptionSet) {
	set.Byte(&o.end, "end", "another terminator; 0x24 is the $ of DOS")
	o.BindAll(set)
	set.Charset()
}

// A fastSplitter is for strings with no padding between them.
type fastSplitter struct {
	*options
	frame.Terminated
}

func (o *options) ReadStrings(r io.Reader, env format.Env) format.Source {
	var splitter frame.Splitter = o
	if !o.HasGaps() {
		splitter = &fastSplitter{o, frame.Terminated{End: byte(o.end)}}
	}
	return frame.NewSource(r, o.Layout, frame.Traits{NullTail: o.end == 0, NoFiller: o.end == frame.CtrlZ, OnDamage: env.OnDamage}, splitter)
}

func (o *options) Split(data []byte, _ int64, atEOF bool) (frame.Frame, bool) {
	slot := int(o.Slot)
	wholeSlot := slot > 0 && len(data) >= slot
	within := data
	if wholeSlot {
		within = data[:slot]
	}
	if end := bytes.IndexByte(within, byte(o.end)); end >= 0 {
		return o.Pad(frame.Frame{End: end, Gap: end + 1}, data, atEOF)
	}
	f := frame.Plain(len(within))
	switch {
	case wholeSlot:
		message := fmt.Sprintf("the slot of %d bytes has no terminator 0x%02X", slot, o.end)
		f.Problem = fault.New(fault.Unterminated, message).Try("if strings may fill it, try padded with fill=0")
		return o.Pad(f, data, atEOF)
	case atEOF:
		f.Cut = true
		f.Problem = fault.New(fault.Unterminated, fmt.Sprintf("the file ends after %s of this string, with no terminator 0x%02X", fault.Count(f.End, "byte"), o.end))
	}
	return f, atEOF
}

type encoder struct {
	*options
	limit frame.Limit
}

func (o *options) WriteStrings(env format.Env) format.Encoder {
	e := &encoder{o, frame.Limit{Bytes: fault.MaxString, Name: "a string", Charset: env.Charset}}
	if slot := o.Slot; slot > 0 {
		e.limit.Bytes, e.limit.Name = int(slot)-1, fmt.Sprintf("slot=%d", slot)
	}
	return e
}

func (e *encoder) Append(dst []byte, it format.Item) (_ []byte, err *format.Error) {
	it.Text, err = it.Without(byte(e.end), "would end it there", "counted and jsonl can hold it")
	if err != nil {
		return dst, err
	}
	text, err := e.Layout.Fit(it, &e.limit)
	if err != nil {
		return dst, err
	}
	dst = append(append(dst, text...), byte(e.end))
	return e.Layout.AppendPadding(dst, len(text)+1), nil
}

func (e *encoder) Finish(w io.Writer) error { return e.Layout.EndList(w, []byte{byte(e.end)}) }
