package frame

import (
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A Layout holds the options that all lists of strings share. A format embeds it, and binds those that it offers.
type Layout struct {
	// IsTrial spares a probe the wording of warnings.
	IsTrial bool

	Range       format.Extent
	Align, Slot int64 // Slot is 0 if strings take only the room that they need
	UntilEmpty  bool
}

// Defaults returns the options for strings with nothing between them.
func Defaults() Layout { return Layout{Range: format.Extent{Count: format.All}, Align: 1} }

// Extent returns the part of the file that the list takes.
func (o *Layout) Extent() format.Extent { return o.Range }

// BindSlot adds the option slot.
func (o *Layout) BindSlot(set *format.OptionSet) {
	set.Number(&o.Slot, "slot", 1, format.MaxSlot, "each string takes N bytes in all")
}

// BindAll adds align, slot, fill, until-empty, offset and count.
func (o *Layout) BindAll(set *format.OptionSet) {
	set.Number(&o.Align, "align", 1, format.MaxSlot, "each string starts at a multiple of N from the first")
	o.BindSlot(set)
	set.Byte(&o.Range.Fill, "fill", "the byte in the gaps (0)")
	set.Switch(&o.UntilEmpty, "until-empty", "a null string ends the list")
	set.Extent(&o.Range)
}

// HasGaps reports whether padding can follow a string.
func (o *Layout) HasGaps() bool { return o.Align > 1 || o.Slot > 0 }

// stride returns the bytes that a string takes whose frame has n before its padding.
func (o *Layout) stride(n int) int {
	n = max(n, int(o.Slot))
	if align := int(o.Align); align > 1 {
		n += (align - n%align) % align
	}
	return n
}

// Pad completes f, whose string is whole, with its padding, and returns what Split
// should. The last string of a file may lack what would only align the next.
func (o *Layout) Pad(f Frame, data []byte, atEOF bool) (Frame, bool) {
	f.Size = o.stride(f.Gap)
	if f.Size > len(data) {
		if !atEOF {
			return f, false
		}
		f.Size = len(data)
	}
	gap := data[f.Gap:f.Size]
	switch {
	case f.Size < int(o.Slot):
		f.Cut = true
		f.Problem = fault.New(fault.Truncated, fmt.Sprintf("the slot is %d bytes but only %s; the file is cut, or the slot is wrong", o.Slot, fault.Remain(f.Size)))
	case f.Problem == nil && !o.IsTrial && !sniff.AllOf(gap, byte(o.Range.Fill)):
		f.Problem = fault.Warn(fault.Padding, fmt.Sprintf("the padding holds %s, not the fill byte 0x%02X", fault.Quote(gap), o.Range.Fill))
	}
	return f, true
}

// AppendPadding appends what follows a frame that has n bytes so far.
func (o *Layout) AppendPadding(dst []byte, n int) []byte {
	return format.AppendRepeat(dst, byte(o.Range.Fill), o.stride(n)-n)
}

// EndList writes the null string that until-empty calls for, whose frame is null.
func (o *Layout) EndList(w io.Writer, null []byte) error {
	if !o.UntilEmpty {
		return nil
	}
	_, err := w.Write(o.AppendPadding(null, len(null)))
	return err
}

// A Limit is the longest string that a format holds.
type Limit struct {
	Bytes   int
	Name    string           // of what sets it, such as "slot=20"
	Charset *charset.Charset // so that no cut falls inside a character
}

// Fit returns the text of it if that is not too long.
func (l *Limit) Fit(it format.Item) ([]byte, *format.Error) {
	switch {
	case len(it.Text) <= l.Bytes:
		return it.Text, nil
	case it.Replace:
		return transcode.Cut(it.Text, l.Bytes, l.Charset), nil
	}
	message := fmt.Sprintf("the string takes %d bytes but %s holds at most %d", len(it.Text), l.Name, l.Bytes)
	return nil, fault.New(fault.TooLong, message).Try("shorten it, or cut it with --on-error replace")
}

// Fit is [Limit.Fit], and also refuses a string that would end the list.
func (o *Layout) Fit(it format.Item, limit *Limit) ([]byte, *format.Error) {
	text, err := limit.Fit(it)
	if err == nil && len(text) == 0 && o.UntilEmpty {
		return nil, fault.New(fault.Reserved, "the string is empty, and would end the list").Try("remove it, or drop until-empty")
	}
	return text, err
}
