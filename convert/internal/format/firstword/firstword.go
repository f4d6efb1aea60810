// Package firstword is the format of 1st Word and 1st Word Plus on the Atari ST,
// read as paragraphs of clean text. On disk:
//
//	1F … LF    a line of settings: paper, ruler, page head, the bounds of a footnote
//	1E         a blank between words; at the end of a line, the paragraph goes on
//	20         a fixed blank
//	1C         a stretch: after 1E it justifies, after 20 or 1D it fills a tab
//	1D         the start of an indent
//	19         a soft hyphen
//	1B c       the style from here on
//	0B c, 0C   a conditional and a hard page break
//	18 … 18    the number of a footnote
//
// Writing gives the default settings and plain paragraphs, broken softly.
package firstword

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "1stword", Legacy: true, Extension: ".doc",
	Summary:    "1st Word text of the Atari; as strings, its paragraphs without their formatting",
	Noun:       "a 1st Word document",
	Items:      format.OfParagraphs,
	EditAs:     []string{"lines"},
	Controls:   "\t",
	New:        func() format.Format { return newOptions() },
	Probe:      probe,
	ProbeFirst: true,
}

// The bytes with a meaning.
const (
	pageIfShort = 0x0B
	footnote    = 0x18
	softHyphen  = 0x19
	style       = 0x1B
	stretch     = 0x1C
	indent      = 0x1D
	wordBlank   = 0x1E
	settings    = 0x1F
)

type options struct{ frame.Layout }

func newOptions() *options { return &options{frame.Defaults()} }

func (o *options) Options(set *format.OptionSet) {
	set.Span(&o.Range)
	set.Charset()
}

func (o *options) ReadStrings(r io.Reader, _ format.Env) format.Source {
	return frame.NewSource(r, o.Layout, frame.Traits{Naming: format.Naming{Unit: "paragraph"}}, new(splitter))
}

type splitter struct{ warned bool }

func (s *splitter) Split(data []byte, _ int64, atEOF bool) (frame.Frame, bool) {
	f, ok := splitParagraph(data, atEOF)
	if !ok {
		return f, false
	}
	stored := data[:f.End]
	formatted := bytes.IndexByte(stored, style) >= 0
	if data[0] == settings {
		isPageHead := len(stored) > 1 && (stored[1] == '1' || stored[1] == '2')
		f.Role, formatted = frame.Markup, isPageHead && len(bytes.Trim(stored[2:], "\x1F1")) > 0
	}
	if formatted && !s.warned {
		s.warned = true
		f.Problem = fault.Warn(fault.Markup, "styles and page heads are not converted (reported once)")
	}
	return f, true
}

// splitParagraph joins lines up to one that ends hard. A line of settings stands alone,
// unless it interrupts a paragraph.
func splitParagraph(data []byte, atEOF bool) (frame.Frame, bool) {
	for start := 0; ; {
		line, ok := frame.SplitLine(data[start:], '\n', atEOF)
		text := data[start : start+line.End]
		goesOn := data[0] != settings && (endsSoftly(text) || bytes.HasPrefix(text, []byte{settings}))
		if !ok || !goesOn || line.Size == line.End {
			return frame.Frame{End: start + line.End, Gap: start + line.Size, Size: start + line.Size}, ok
		}
		start += line.Size
	}
}

func endsSoftly(line []byte) bool {
	for len(line) >= 2 && line[len(line)-2] == style {
		line = line[:len(line)-2]
	}
	line = bytes.TrimRight(line, string(rune(stretch)))
	return len(line) > 1 && (line[len(line)-1] == wordBlank || line[len(line)-1] == softHyphen)
}

func (*splitter) Decode(dst, stored []byte) []byte {
	firstLine := true
	fills := false // a stretch here fills a tab or an indent
	for i := 0; i < len(stored); i++ {
		switch c, rest := stored[i], stored[i+1:]; {
		case c == style || c == pageIfShort:
			i++
		case c == settings:
			line, _, _ := bytes.Cut(rest, []byte{'\n'})
			i += len(line)
		case c == footnote:
			reference, _, found := bytes.Cut(rest[:min(len(rest), 16)], []byte{footnote})
			if found {
				dst = fmt.Appendf(dst, "[%s]", bytes.Map(onlyDigits, reference[bytes.LastIndexByte(reference, ',')+1:]))
				i += len(reference) + 1
			}
		case c == '\n':
			firstLine, fills = false, false
		case c == wordBlank:
			dst, fills = append(dst, ' '), false
		case c == ' ', c == indent && firstLine, c == stretch && fills:
			dst, fills = append(dst, ' '), true
		case c == '\t' || !transcode.IsControl(c):
			dst, fills = append(dst, c), false
		}
	}
	return dst
}

func onlyDigits(r rune) rune {
	if r < '0' || r > '9' {
		return -1
	}
	return r
}

type encoder struct{}

func (*options) WriteStrings(format.Env) format.Encoder { return encoder{} }

// Header gives pages of 66 lines with the usual margins, and a ruler.
func (encoder) Header([]byte) []byte {
	return []byte("\x1F06601030305800\r\n\x1F9[" + strings.Repeat(".", format.WrapColumns-1) + "]001\r\n")
}

func (encoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	rest, err := it.WithoutControls("1st Word")
	if err != nil {
		return dst, err
	}
	for {
		var line []byte
		line, rest = format.CutLine(rest)
		for i, c := range line {
			endsParagraph := len(rest) == 0 && i == len(line)-1
			if c == ' ' && !endsParagraph {
				c = wordBlank
			}
			dst = append(dst, c)
		}
		dst = append(dst, '\r', '\n')
		if len(rest) == 0 {
			return dst, nil
		}
	}
}
