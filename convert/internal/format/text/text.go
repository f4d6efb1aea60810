// Package text is the format of legacy text files: lines that end in CR LF, LF or
// CR, and perhaps a ^Z after the last.
package text

import (
	"bytes"
	"io"

	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "text", Legacy: true, Extension: ".txt",
	Summary:    "lines with CR LF, LF or CR, perhaps ended by ^Z",
	Items:      format.OfLines,
	EditAs:     []string{"lines", "lines:pictures", "jsonl"},
	Controls:   "\t\f\x1A",
	Overprints: true,
	New:        func() format.Format { return newOptions() },
	Probe:      probe,
	ProbeFirst: true,
	Find:       find,
	Noun:       "text",
}

type options struct {
	frame.Layout
	eol      string
	eof      bool
	untilEOF bool
}

func newOptions() *options { return &options{Layout: frame.Defaults(), eol: "crlf"} }

func (o *options) Options(set *format.OptionSet) {
	set.Choice(&o.eol, "eol", "crlf|lf|cr", "the line end to write (crlf)")
	set.Switch(&o.eof, "eof", "write a ^Z at the end")
	set.Switch(&o.untilEOF, "until-eof", "the first ^Z ends the text, whatever follows")
	set.Extent(&o.Range)
	set.Charset()
}

func (o *options) ReadStrings(r io.Reader, _ format.Env) format.Source {
	end, r := textin.LineEnd(r)
	if o.eol == "cr" && o.Range.Offset > 0 {
		end = '\r' // what precedes the text says nothing about it
	}
	traits := frame.Traits{Naming: format.Naming{Lines: true}, EndMark: "the ^Z that ends the text"}
	return frame.NewSource(r, o.Layout, traits, &splitter{lines: frame.Terminated{End: end}, untilEOF: o.untilEOF})
}

type splitter struct {
	lines       frame.Terminated
	untilEOF    bool
	eolSize     int // of the first line end
	warnedMixed bool
	warnedCtrlZ bool
}

func (s *splitter) Split(data []byte, _ int64, atEOF bool) (frame.Frame, bool) {
	f, ok := frame.SplitLine(data, s.lines.End, atEOF)
	if s.untilEOF {
		if last, found := frame.SplitAtCtrlZ(data[:f.Size]); found {
			return last, true
		}
	}
	if !ok {
		return f, false
	}
	eolSize := f.Size - f.End
	if eolSize == 0 {
		f = lastLine(data)
	}
	if s.eolSize == 0 {
		s.eolSize = eolSize
	}
	switch {
	case f.Cut: // it is filler
		return f, true
	case eolSize != 0 && eolSize != s.eolSize && !s.warnedMixed:
		s.warnedMixed = true
		f.Problem = fault.Warn(fault.LineEnds, "some lines end in CR LF and some in LF; both are read as a line end")
	case !s.warnedCtrlZ && bytes.IndexByte(data[:f.End], frame.CtrlZ) >= 0:
		s.warnedCtrlZ = true
		f.Problem = fault.Warn(fault.Control, "DOS would stop reading at the ^Z in this line; more follows, so all is kept").Try("until-eof would stop there")
	}
	return f, true
}

// lastLine returns the frame of data, which has no line end, up to the ^Z with
// which its filler starts.
func lastLine(data []byte) frame.Frame {
	f := frame.Plain(len(data))
	n := len(sniff.TrimFiller(data))
	if n == 0 {
		f.Cut = true
	} else if z := bytes.IndexByte(data[n:], frame.CtrlZ); z >= 0 {
		f = frame.Plain(n + z)
	}
	return f
}

type encoder struct {
	eol           string
	eof, untilEOF bool
}

func (o *options) WriteStrings(format.Env) format.Encoder {
	e := &encoder{"\r\n", o.eof, o.untilEOF}
	switch o.eol {
	case "lf":
		e.eol = "\n"
	case "cr":
		e.eol = "\r"
	}
	return e
}

func (e *encoder) Append(dst []byte, it format.Item) (_ []byte, err *format.Error) {
	const effect, hint = "would end the line", "counted and jsonl can hold it"
	it.Text, err = it.Without('\n', effect, hint)
	crEndsLine := e.eol == "\r" || (e.eol == "\n" && bytes.HasSuffix(it.Text, []byte{'\r'}))
	if err == nil && crEndsLine {
		it.Text, err = it.Without('\r', effect, hint)
	}
	if err == nil && e.untilEOF {
		it.Text, err = it.Without(frame.CtrlZ, "would end the text", "remove it, or drop until-eof")
	}
	if err != nil {
		return dst, err
	}
	return append(append(dst, it.Text...), e.eol...), nil
}

func (e *encoder) Finish(w io.Writer) (err error) {
	if e.eof {
		_, err = w.Write([]byte{frame.CtrlZ})
	}
	return err
}
