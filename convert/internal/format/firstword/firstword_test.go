package firstword_test

import (
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

func TestParagraphs(t *testing.T) {
	const settings = "\x1f06601030305800\r\n\x1f1\x1f\x1f\r\n\x1f9[....\x7f....]011\r\n"
	for _, c := range []formattest.Case{
		{Name: "justified lines", In: settings + "Die\x1e\x1cStra\x9ee\x1e\r\nist\x1elang.\r\n\r\nEnde\r\n", Out: "Die Straße ist lang.\n\nEnde\n"},
		{Name: "a soft hyphen", In: "Com\x19\r\npiler\r\n", Out: "Compiler\n"},
		{Name: "an indent and a tab", In: "\x1d\x1ca \x1c\x1cb\x1e\r\n\x1d\x1cc\r\n", Out: "  a   b c\n"},
		{Name: "a ruler inside", In: "a\x1e\r\n\x1f9[...]\r\nb\r\n", Out: "a b\n"},
		{Name: "page breaks", In: "\x0ca\x0b\x15\r\n", Out: "a\n"},
		{Name: "styles", In: "\x1b\x81fett\x1e\x1b\x80\r\nmager\r\n", Out: "fett mager\n", Code: convert.WarnMarkup},
		{Name: "a page head", In: "\x1f1Titel\x1f\x1f\r\na\r\n", Out: "a\n", Code: convert.WarnMarkup},
	} {
		c.From, c.To = "1stword:charset=atarist", "lines"
		formattest.Check(t, convert.Stop, []formattest.Case{c})
	}
}
