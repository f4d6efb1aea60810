package lines

import (
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/xchar"
)

// This file holds the option pictures, with which a line can show any string.

type picturedSplitter struct{ frame.Splitter }

func (picturedSplitter) Decode(dst, stored []byte) []byte { return appendUnpictured(dst, stored) }

// appendUnpictured appends s with each control picture as the byte that it shows.
func appendUnpictured(dst, s []byte) []byte {
	for {
		before, control, after, found := transcode.CutPicture(s)
		dst = append(dst, before...)
		if !found {
			return dst
		}
		dst, s = append(dst, control), after
	}
}

type picturedEncoder struct{ escapeLeadingBOM }

func (picturedEncoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	text := it.Text
	// Pictures can make a string three times as long.
	if len(text) > fault.MaxString/3 && len(text)+2*transcode.Controls.Count(text) > fault.MaxString {
		return dst, fault.TooBig("line to write")
	}
	_, control, _, found := transcode.CutPicture(text)
	if found && !it.Replace {
		message := fmt.Sprintf("the string holds the picture %c, which would read back as 0x%02X", xchar.Picture(control), control)
		return dst, fault.New(fault.Reserved, message).Try("use jsonl")
	}
	if found {
		text = appendUnpictured(nil, text)
	}
	return append(transcode.AppendPictured(dst, text), '\n'), nil
}
