// Package lines is the modern format with one string a line. It reads text as
// any editor saves it, and writes UTF-8 with LF.
package lines

import (
	"bytes"
	"io"

	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "lines", Extension: ".txt",
	Summary: "one string a line",
	New:     func() format.Format { return new(options) },
}

type options struct{ pictures bool }

func (o *options) Options(set *format.OptionSet) {
	set.Switch(&o.pictures, "pictures", "control characters are the pictures U+2400 to U+2421")
}

func (o *options) ReadStrings(r io.Reader, _ format.Env) format.Source {
	r, mark := textin.UTF8(r)
	end, r := textin.LineEnd(r)
	plain := &splitter{fast: frame.Terminated{End: end}}
	var s frame.Splitter = plain
	if o.pictures {
		s = picturedSplitter{plain}
	}
	return frame.NewSource(r, frame.Defaults(), frame.Traits{Naming: format.Naming{Lines: true}, Start: int64(mark)}, s)
}

func (o *options) WriteStrings(env format.Env) format.Encoder {
	if o.pictures {
		return picturedEncoder{}
	}
	return encoder{overprints: env.Overprints}
}

type splitter struct{ fast frame.Terminated }

func (s *splitter) Split(data []byte, offset int64, atEOF bool) (frame.Frame, bool) {
	f, ok := frame.SplitLine(data, s.fast.End, atEOF)
	if ok && offset == 0 && textin.IsWide(data[:f.End]) {
		f.Problem = textin.NoteWide(fault.Warn(fault.LooksLike, "every other byte is NUL"), data[:f.End])
	}
	return f, ok
}

// escapeLeadingBOM gives a first string that starts like a byte-order mark a real
// mark before it, which reading drops.
type escapeLeadingBOM struct{}

func (escapeLeadingBOM) Header(first []byte) []byte {
	if bytes.HasPrefix(first, []byte(textin.BOM)) {
		return []byte(textin.BOM)
	}
	return nil
}

type encoder struct {
	escapeLeadingBOM
	overprints bool
}

func (e encoder) Append(dst []byte, it format.Item) (_ []byte, err *format.Error) {
	const effect, hint = "would end the line", "use jsonl or lines:pictures"
	it.Text, err = it.Without('\n', effect, hint)
	if err == nil && e.overprints && bytes.IndexByte(it.Text, '\r') >= 0 {
		return appendOverprinted(dst, it.Text)
	}
	if err == nil {
		it.Text, err = it.Without('\r', effect, hint)
	}
	if err != nil {
		return dst, err
	}
	return append(append(dst, it.Text...), '\n'), nil
}

// appendOverprinted keeps a CR as it is, since a lone one is data to reading too.
// Reading takes one CR for a part of the line end, so a last one is doubled.
func appendOverprinted(dst, line []byte) ([]byte, *format.Error) {
	dst = append(dst, line...)
	if bytes.HasSuffix(line, []byte{'\r'}) {
		dst = append(dst, '\r')
	}
	warning := fault.Warn(fault.Reserved, "a lone CR prints over this line, and is kept").Try("lines:pictures shows it as ␍")
	return append(dst, '\n'), warning
}
