// Package hibit is the format of strings whose last character has bit 7 set, so that they need
// neither a count nor a terminator.
package hibit

import (
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/chars/hibit"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "hibit", Legacy: true, Extension: ".dat",
	Summary:  "ASCII characters, of which the last has bit 7 set",
	EditAs:   format.EditAsStrings,
	Controls: "\r\n\t",
	Probe:    probe,
	New:      func() format.Format { return &options{frame.Defaults()} },
}

type options struct{ frame.Layout }

func (o *options) Options(set *format.OptionSet) {
	o.BindAll(set)
	set.Charset()
}

func (o *options) ReadStrings(r io.Reader, env format.Env) format.Source {
	return frame.NewSource(r, o.Layout, frame.Traits{QuietFiller: true, OnDamage: env.OnDamage}, o)
}

func (o *options) Split(data []byte, _ int64, atEOF bool) (frame.Frame, bool) {
	slot := int(o.Slot)
	hasWholeSlot := slot > 0 && len(data) >= slot
	within := data
	if hasWholeSlot {
		within = data[:slot]
	}
	size, isEnded := hibit.Size(within)
	f := frame.Plain(size)
	switch {
	case isEnded && within[size-1] == hibit.Mark:
		f.End-- // it is only a terminator
	case !isEnded && hasWholeSlot:
		f.Problem = fault.New(fault.Unterminated, fmt.Sprintf("no byte of the slot of %d has bit 7 set", slot)).Try("check the slot and the offset")
	case !isEnded:
		f.Cut = true
		f.Problem = fault.New(fault.Unterminated, fmt.Sprintf("the file ends after %s of this string, none with bit 7 set", fault.Count(size, "byte")))
		return f, atEOF
	}
	return o.Pad(f, data, atEOF)
}

func (*options) Decode(dst, stored []byte) []byte { return hibit.AppendChars(dst, stored) }

type encoder struct {
	*options
	limit frame.Limit
}

func (o *options) WriteStrings(env format.Env) format.Encoder {
	e := &encoder{o, frame.Limit{Bytes: fault.MaxString, Name: "a string", Charset: env.Charset}}
	if slot := o.Slot; slot > 0 {
		e.limit.Bytes, e.limit.Name = int(slot), fmt.Sprintf("slot=%d", slot)
	}
	return e
}

func (e *encoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	text, err := e.Layout.Fit(it, &e.limit)
	if err != nil {
		return dst, err
	}
	out, err := hibit.AppendStored(dst, text, e.limit.Bytes)
	if err != nil && !it.Replace {
		return dst, err
	}
	return e.Layout.AppendPadding(out, len(out)-len(dst)), nil
}

func (e *encoder) Finish(w io.Writer) error { return e.Layout.EndList(w, []byte{hibit.Mark}) }
