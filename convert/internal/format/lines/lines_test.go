package lines_test

import (
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

func TestConversions(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "pictures", From: "counted", To: "lines:pictures", In: "\x04\x00\r\n\x7f", Out: "␀␍␊␡\n"},
		{Name: "pictures back", From: "lines:pictures", To: "counted", In: "␀a␍␊␡\n", Out: "\x05\x00a\r\n\x7f"},
		{Name: "a first string like a mark", From: "zstring:charset=utf-8", To: "lines", In: "\uFEFFa\x00", Out: "\uFEFF\uFEFFa\n"},
	})
}

func TestBadInputStops(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "LF", From: "counted", To: "lines", In: "\x01\n", Code: convert.ErrReserved, Says: "jsonl or lines:pictures"},
		{Name: "CR", From: "counted", To: "lines", In: "\x01a\x01\r", Out: "a\n", Code: convert.ErrReserved, Says: "CR"},
		{Name: "a picture", From: "lines", To: "lines:pictures", In: "␊", Code: convert.ErrReserved, Says: "jsonl"},
		{Name: "half a UTF-16 character", From: "lines", To: "lines", In: "\xff\xfe\n\x00\x00\xd8a\x00", Out: "\n", Code: convert.ErrCharset, Says: "line 2"},
	})
}

func TestWarningsComeOnce(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "UTF-16 with no mark", From: "lines", To: "counted", In: "a\x00b\x00", Out: "\x04a\x00b\x00", Code: convert.WarnLooksLike, Says: "UTF-16"},
	})
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for _, in := range []string{"ä,\nb", "ä,\r\nb\r\n\x1a", "ä,\r\nb\r\n", "ä,\rb\r", "\uFEFFä,\nb\n", "a\u0308,\nb\n", "\xff\xfe\xe4\x00,\x00\r\x00\n\x00b\x00", "\xfe\xff\x00\xe4\x00,\x00\n\x00b"} {
		formattest.Check(t, convert.Stop, []formattest.Case{{Name: in, From: "lines", To: "counted", In: in, Out: "\x02\x84,\x01b"}})
	}
}
