package convert

import (
	"bytes"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/convert/internal/textin"
)

var textFormat = register(&Format{
	Name: "text", Legacy: true, Extension: ".txt", rank: 5,
	Summary: "lines with CR LF, LF or CR, perhaps ended by ^Z",
	Options: []Option{
		choiceOption("eol", "crlf|lf|cr", "the line end to write (crlf)", func(o *settings) *string { return &o.eol }),
		switchOption("eof", "write a ^Z at the end", func(o *settings) *bool { return &o.eof }),
		offsetOption, countOption, charsetOption,
	},
	defaults: func(o *settings) { o.eol = "crlf" },
	open: func(r io.Reader, o *settings) source {
		var t text
		t.end, r = textin.LineEnd(r)
		if o.eol == "cr" && o.offset > 0 {
			t.end = '\r' // what precedes the text says nothing about it
		}
		s := newStream(r, o, t.cut)
		s.lines = true
		return s
	},
	create: createText,
})

// text reads the lines of a legacy text.
type text struct {
	end      byte
	eolSize  int // of the first line end
	mixed    bool
	sawCtrlZ bool
}

func (t *text) cut(data []byte, atEOF bool) (frame, bool) {
	f, ok := cutLine(data, t.end, atEOF)
	if !ok {
		return f, false
	}
	eolSize := f.size - f.end
	if eolSize == 0 {
		if n := len(sniff.TrimFiller(data)); n == 0 {
			f.cut = true
			return f, true
		} else if z := bytes.IndexByte(data[n:], ctrlZ); z >= 0 {
			f.end, f.gap, f.size = n+z, n+z, n+z
		}
	}
	switch {
	case t.eolSize == 0:
		t.eolSize = eolSize
	case eolSize != 0 && eolSize != t.eolSize && !t.mixed:
		t.mixed = true
		f.flaw = fault.Warn(fault.LineEnds, "some lines end in CR LF and some in LF; both are read as a line end")
	}
	if !t.sawCtrlZ && f.flaw == nil && bytes.IndexByte(data[:f.end], ctrlZ) >= 0 {
		t.sawCtrlZ = true
		f.flaw = fault.Warn(fault.Control, "DOS would stop reading at the ^Z in this line; more follows, so all is kept")
	}
	return f, true
}

// cutLine is a cutter for lines that end in end, or in CR and end.
func cutLine(data []byte, end byte, atEOF bool) (frame, bool) {
	i := bytes.IndexByte(data, end)
	if i < 0 {
		return frame{end: len(data), gap: len(data), size: len(data)}, atEOF
	}
	f := frame{end: i, gap: i + 1, size: i + 1}
	if i > 0 && data[i-1] == '\r' {
		f.end--
	}
	return f, true
}

func createText(o *settings) sink {
	eol := "\r\n"
	switch o.eol {
	case "lf":
		eol = "\n"
	case "cr":
		eol = "\r"
	}
	k := sink{put: func(dst, s []byte, _ int64, mend bool) ([]byte, *Error) {
		const why = "would end the line; counted and jsonl can hold it"
		s, err := without(s, '\n', why, mend)
		if err == nil && (eol == "\r" || eol == "\n" && bytes.HasSuffix(s, []byte{'\r'})) {
			s, err = without(s, '\r', why, mend)
		}
		if err != nil {
			return dst, err
		}
		return append(append(dst, s...), eol...), nil
	}}
	if o.eof {
		k.finish = writing([]byte{ctrlZ})
	}
	return k
}
