package wordstar_test

import (
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

// The bytes follow WordStar International's description of the format.
func TestParagraphs(t *testing.T) {
	const note = "\x1d\x0d\x00\x03\x01\x00\x01\x00\x00see\x8d\x0d\x00\x1d"
	for _, c := range []formattest.Case{
		{Name: "marked words", In: "Th\xe5 \xa0ol\xe4 \x8d\n\xa0\xa0wa\xf9\r\nend\x1a\x1a\x1a", Out: "The old way\nend\n"},
		{Name: "a soft end with no blank", In: "on\xe5\x8d\ntwo\r\x8athree\r\n", Out: "one two\nthree\n"},
		{Name: "hyphens", In: "com\x1epi\x1f\x8d\nler half-\x8d\nway\r\n", Out: "compiler half-way\n"},
		{Name: "a binding blank", In: "a\x0fb\r\n", Out: "a b\n"},
		{Name: "extended characters", In: "Gr\x1b\x94\x1c\x1b\xe1\x1ce \x1b\x8a\x1c\r\n", Out: "Größe è\n"},
		{Name: "glyphs", In: "\x1b\x15\x1c 12 \x1b\x14\x1c\x1b\x1a\x1c\x1b\x1b\x1c\x1b\x0d\x1c\x1b\x0a\x1c\x1b\x7f\x1c\r\n", Out: "§ 12 ¶→←♪◙⌂\n"},
		{Name: "a glyph that is not read", In: "a\x1b\t\x1cb\r\n", Out: "ab\n", Code: convert.WarnMarkup},
		{Name: "print controls", In: "\x02bol\xe4\x82 a\x08_\r\n", Out: "bold a\n", Code: convert.WarnMarkup},
		{Name: "dot commands", In: ".PO 3\r\na\r\n..note\r\n.S\r\n.CODE\r\n... b\r\n", Out: "a\n.S\n.CODE\n... b\n", Code: convert.WarnMarkup},
		{Name: "a footnote", In: "a" + note + " b\r\n", Out: "a[see] b\n", Code: convert.WarnMarkup},
		{Name: "old bytes", In: "a\r\n\x1aold", Out: "a\n", Code: convert.WarnUnread},
	} {
		c.From, c.To = "wordstar:charset=cp437", "lines"
		formattest.Check(t, convert.Stop, []formattest.Case{c})
	}
}

func TestWriting(t *testing.T) {
	long := strings.Repeat("word ", 13)
	formattest.CheckLayouts(t, []formattest.Layout{
		{Spec: "wordstar", Lines: long + "more\n\nä\n.PA\n", Disk: long + "\x8d\nmore\r\n\r\n\x1b\x84\x1c\r\n\x1e.PA\r\n\x1a"},
		{Spec: "wordstar", Lines: "§ 1→\n", Disk: "\x1b\x15\x1c 1\x1b\x1a\x1c\r\n\x1a"},
	})
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "a glyph for DOS", From: "wordstar:charset=cp437", To: "counted:charset=cp437", In: "\x1b\x15\x1c\r\n", Out: "\x01\x15"},
		{Name: "a glyph for the Atari", From: "wordstar:charset=cp437", To: "counted:charset=atarist", In: "\x1b\x15\x1c\r\n", Out: "\x01\xdd"},
		{Name: "a control with no charset", From: "counted", To: "wordstar", In: "\x01\x02", Code: convert.ErrReserved, Says: "command"},
		{Name: "a control", From: "lines", To: "wordstar", In: "a\x02\n", Code: convert.ErrReserved, Says: "command"},
	})
}
