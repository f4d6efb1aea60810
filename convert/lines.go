package convert

import (
	"bytes"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/textin"
	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/xchar"
)

var _ = register(&Format{
	Name: "lines", Extension: ".txt", rank: 11,
	Summary: "one string a line",
	Options: []Option{
		switchOption("pictures", "control characters are the pictures U+2400 to U+2421", func(o *settings) *bool { return &o.pictures }),
	},
	open: openLines,
	create: func(o *settings) sink {
		if o.pictures {
			return sink{put: putPictured, markless: true}
		}
		return sink{put: putLine, markless: true, verbatim: true}
	},
})

func openLines(r io.Reader, o *settings) source {
	r, mark := textin.UTF8(r)
	end, r := textin.LineEnd(r)
	s := newStream(r, o, nil)
	s.offset, s.lines = int64(mark), true
	s.cut = func(data []byte, atEOF bool) (frame, bool) {
		f, ok := cutLine(data, end, atEOF)
		if ok && s.at == 0 && textin.IsWide(data[:f.end]) {
			f.flaw = textin.NoteWide(fault.Warn(fault.LooksLike, "every other byte is NUL"), data[:f.end])
		}
		if ok && o.pictures {
			f.end = len(unpicture(data[:f.end]))
		} else if ok && s.run == nil {
			s.run = runLines(end) // from the second line on
		}
		return f, ok
	}
	return s
}

// unpicture turns the control pictures of s into their bytes, in place.
func unpicture(s []byte) []byte {
	for out := s[:0]; ; {
		before, control, after, found := transcode.CutPicture(s)
		if out = append(out, before...); !found {
			return out
		}
		out, s = append(out, control), after
	}
}

func putLine(dst, s []byte, _ int64, mend bool) ([]byte, *Error) {
	const why = "would end the line; use jsonl or lines:pictures"
	s, err := without(s, '\n', why, mend)
	if err == nil {
		s, err = without(s, '\r', why, mend)
	}
	if err != nil {
		return dst, err
	}
	return append(append(dst, s...), '\n'), nil
}

func putPictured(dst, s []byte, _ int64, mend bool) ([]byte, *Error) {
	// Pictures can make a string three times as long.
	if len(s) > fault.MaxString/3 && len(s)+2*transcode.CountControls(s) > fault.MaxString {
		return dst, fault.TooBig("line to write")
	}
	if _, control, _, found := transcode.CutPicture(s); found && !mend {
		return dst, fault.New(fault.Reserved, fmt.Sprintf("the string holds the picture %c, which would read back as 0x%02X; use jsonl", xchar.Picture(control), control))
	} else if found {
		s = unpicture(bytes.Clone(s))
	}
	return append(transcode.AppendPictured(dst, s), '\n'), nil
}
