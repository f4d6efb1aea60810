// Package wordstar is the format of WordStar documents, read as paragraphs of clean
// text. On disk:
//
//	bit 7          marks the last letter of a word
//	8D 0A          a soft line end, inside a paragraph; 0D 0A ends one
//	A0             a soft blank, which justifies a line
//	1E, 1F         a soft hyphen inside a line, and at its end
//	0F             a blank that binds
//	1B c 1C        the character c: from the upper half of the charset, or a glyph such as §
//	1D … 1D        a sequence with its length at both ends: header, font or note
//	other controls toggle bold, underline and their like
//	.PA            a dot command, on a line of its own
//
// The first ^Z ends the text. Writing gives plain paragraphs, broken softly.
package wordstar

import (
	"bytes"
	"encoding/binary"
	"io"
	"strings"
	"unicode"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "wordstar", Legacy: true, Extension: ".ws",
	Summary:    "WordStar text; as strings, its paragraphs without their formatting",
	Noun:       "a WordStar document",
	Items:      format.OfParagraphs,
	EditAs:     []string{"lines"},
	Glyphs:     true,
	New:        func() format.Format { return newOptions() },
	Probe:      probe,
	ProbeFirst: true,
}

// The bytes with a meaning.
const (
	highBit      = 0x80
	overprint    = 0x08
	bindingBlank = 0x0F
	escape       = 0x1B
	escapeEnd    = 0x1C
	sequenceMark = 0x1D
	hiddenHyphen = 0x1E
	shownHyphen  = 0x1F
	softCR       = '\r' | highBit
	softBlank    = ' ' | highBit
)

type options struct{ frame.Layout }

func newOptions() *options { return &options{frame.Defaults()} }

func (o *options) Options(set *format.OptionSet) {
	set.Span(&o.Range)
	set.Charset()
}

func (o *options) ReadStrings(r io.Reader, _ format.Env) format.Source {
	return frame.NewSource(r, o.Layout, traits, new(splitter))
}

var traits = frame.Traits{Naming: format.Naming{Unit: "paragraph"}, EndMark: "the ^Z that ends the text", QuietFiller: true}

type splitter struct{ warned bool }

func (s *splitter) Split(data []byte, offset int64, atEOF bool) (frame.Frame, bool) {
	if n := sequenceSize(data); n > 0 && n <= len(data) && offset == 0 {
		return frame.Frame{Size: n, Role: frame.Markup}, true // the header of version 5 and later
	}
	f, formatted, ok := splitParagraph(data, atEOF)
	if ok && isDotCommand(data[:f.End]) {
		f.Role, formatted = frame.Markup, true
	}
	if ok && formatted && !s.warned {
		s.warned = true
		f.Problem = fault.Warn(fault.Markup, "dot commands and print controls are not converted (reported once)")
	}
	return f, ok
}

// splitParagraph also reports whether the paragraph holds print controls.
func splitParagraph(data []byte, atEOF bool) (f frame.Frame, formatted, ok bool) {
	for i := 0; i < len(data); i++ {
		c := data[i]
		switch size := max(escapeSize(data[i:]), sequenceSize(data[i:])); {
		case i+size > len(data) && !atEOF:
			return f, false, false
		case size > 0 && i+size <= len(data):
			formatted = formatted || c == sequenceMark || !isExtended(data[i+1])
			i += size - 1
		case c == frame.CtrlZ && i == 0:
			return frame.Frame{Size: 1, Role: frame.EndMark}, false, true
		case c == frame.CtrlZ:
			return frame.Plain(i), formatted, true
		case c&^highBit == '\n' && (i == 0 || data[i-1] != softCR):
			f = frame.Frame{End: i, Gap: i + 1, Size: i + 1}
			if i > 0 && data[i-1] == '\r' {
				f.End--
			}
			return f, formatted, true
		default:
			formatted = formatted || isPrintControl(c)
		}
	}
	f = frame.Plain(len(data))
	f.Cut = len(sniff.TrimFiller(data)) == 0
	return f, formatted, atEOF
}

func isPrintControl(c byte) bool {
	c &^= highBit
	return c < ' ' && c != 0 && !strings.Contains("\t\n\r\x0F\x1E\x1F", string(rune(c)))
}

// escapeSize returns the size of an extended character at the start of data, or 0.
// Like sequenceSize, it may be more than data has.
func escapeSize(data []byte) int {
	if data[0] == escape && (len(data) < 3 || data[2] == escapeEnd) {
		return 3
	}
	return 0
}

// isExtended reports whether c is a character between the marks of an extended one. NUL shows
// nothing, and the glyph of 0x09 could not be told from a tab.
func isExtended(c byte) bool { return !transcode.IsControl(c) || transcode.IsGlyph(c) }

func sequenceSize(data []byte) int {
	const shortest = 7 // two marks, two lengths and a type
	if data[0] != sequenceMark {
		return 0
	}
	if len(data) < 3 {
		return shortest
	}
	size := 3 + int(binary.LittleEndian.Uint16(data[1:]))
	if size < shortest {
		return 0
	}
	if size <= len(data) && (data[size-1] != sequenceMark || !bytes.Equal(data[1:3], data[size-3:size-1])) {
		return 0 // its end does not match its start
	}
	return size
}

// commands are the dot commands. WordStar prints no line that starts with a dot, but
// a text that went through it may be source, where .S is a word.
const commands = "AF AV AW BN BP CC CO CP CS CV CW DF DM EI EL F1 F2 F3 FI FM FO GO H1 H2 H3 HE HM HY IF IG IX KR LH LM LQ LS " +
	"MA MB MT OC OJ OP PA PC PF PG PL PM PN PO PR PS RM RP RR RV SR SV TB TC UJ UL XE XL XQ XR XW"

func isDotCommand(line []byte) bool {
	if len(line) < 2 || line[0] != '.' {
		return false
	}
	if len(line) == 2 || line[1] == '.' {
		return line[1] == '.' && !bytes.HasPrefix(line, []byte("...")) // a comment, but no ellipsis
	}
	name := strings.ToUpper(string([]byte{line[1] &^ highBit, line[2] &^ highBit}))
	goesOn := len(line) > 3 && unicode.IsLetter(rune(line[3]&^highBit)) // as .XLIST and .CODE do
	return !goesOn && !strings.Contains(name, " ") && strings.Contains(commands, name)
}

type encoder struct{ hasGlyphs bool }

func (*options) WriteStrings(env format.Env) format.Encoder { return encoder{env.Glyphs} }

// printable returns the text of it, which may hold no command.
func (e encoder) printable(it format.Item) ([]byte, *format.Error) {
	if e.hasGlyphs {
		return it.Without(0, "WordStar would not print", "remove it")
	}
	return it.WithoutControls("WordStar")
}

func (e encoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	rest, err := e.printable(it)
	if err != nil {
		return dst, err
	}
	if isDotCommand(rest) {
		dst = append(dst, hiddenHyphen) // it prints nothing, and takes the dot out of the first column
	}
	for {
		var line []byte
		line, rest = format.CutLine(rest)
		for _, c := range line {
			if c >= highBit || transcode.IsGlyph(c) {
				dst = append(dst, escape, c, escapeEnd)
			} else {
				dst = append(dst, c)
			}
		}
		if len(rest) == 0 {
			return append(dst, '\r', '\n'), nil
		}
		dst = append(dst, softCR, '\n')
	}
}

func (encoder) Finish(w io.Writer) error {
	_, err := w.Write([]byte{frame.CtrlZ})
	return err
}
