package csv_test

import (
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

func TestConversions(t *testing.T) {
	const odd = "\x07a\x00\r\n\",b\x02+!\x02'=\x04'tis\x00\x01a"
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "csv", From: "counted", To: "csv", In: odd, Out: "offset,text\n0,\"a\x00\r\n\"\",b\"\n8,'+!\n11,''=\n14,'tis\n19,\n20,a\n"},
		{Name: "csv back", From: "csv", To: "counted", In: "offset,text\n0,\"a\x00\r\n\"\",b\"\n8,'+!\n11,''=\n14,'tis\n19,\n20,a\n", Out: odd},
		{Name: "csv for Excel", From: "counted", To: "csv:raw,bom,sep=semicolon", In: "\x02+!", Out: "\uFEFFoffset;text\n0;+!\n"},
		{Name: "raw csv", From: "csv:raw", To: "lines", In: "text\n'+!\n", Out: "'+!\n"},
		{Name: "no strings", From: "counted", To: "csv", Out: "offset,text\n"},
		{Name: "offsets carry over", From: "jsonl", To: "csv", In: `{"text":"a","offset":7.0}`, Out: "offset,text\n7,a\n"},
	})
}

func TestBadInputStops(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "no header", From: "csv", To: "lines", In: "a,b\n", Code: convert.ErrSyntax, Says: "header"},
		{Name: "a header past the limit", From: "csv", To: "lines", In: "text" + strings.Repeat(",", 16384) + "\n", Code: convert.ErrLimit, Says: "line 1: the row has more than the limit of 16384"},
		{Name: "open quote", From: "csv", To: "lines", In: "text\n\"a\nb", Code: convert.ErrSyntax, Says: "line 2"},
		{Name: "unquoted comma", From: "csv", To: "lines", In: "offset,text\n0,\"a\nb\"x\n", Code: convert.ErrSyntax, Says: "line 3"},
		{Name: "sorted with its header", From: "csv", To: "lines", In: "0,a\n2,b\noffset,text\n", Code: convert.ErrSyntax, Says: `line 1: "0,a" could be data`},
		{Name: "one column, sorted", From: "csv", To: "lines", In: "\nApple\ntext\nzoo\n", Code: convert.ErrSyntax, Says: `line 2: "Apple" could be data`},
		{Name: "sorted, with a line break", From: "csv", To: "lines", In: "\"a\nb\",0\ntext,offset\n", Code: convert.ErrSyntax, Says: "line 1: "},
		{Name: "sorted far down", From: "csv", To: "lines", In: strings.Repeat("0,a\n", 200) + "offset,text\n", Code: convert.ErrSyntax, Says: "back to the top"},
		{Name: "too many cells", From: "csv", To: "lines", In: "offset,text\n0,a,b\n", Code: convert.ErrSyntax, Says: "cell 3"},
	})
}

func TestWarningsComeOnce(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "blanks after commas", From: "csv", To: "lines", In: "offset, text\n0, a\n", Out: " a\n", Code: convert.ErrSyntax, Says: "kept as part"},
		{Name: "a title", From: "csv", To: "lines", In: "A \"title\n\n,\noffset,text,\n0,a,\n", Out: "a\n", Code: convert.WarnTitle, Says: `line 1: the text above the header is not converted: "A \"title", 1 empty row`},
		{Name: "a line break in the header", From: "csv", To: "lines", In: "offset,\"my\nnote\",text\n0,x,a\n", Out: "a\n", Code: convert.WarnUnread, Says: `"my\nnote"`},
		{Name: "a ^Z in the data", From: "csv", To: "lines", In: "text\n\x1a\n\"\x1a\"\x1a", Out: "\x1a\n\x1a\n"},
		{Name: "an empty further column", From: "csv", To: "lines", In: "text,note\na,\n", Out: "a\n", Code: convert.WarnUnread, Says: `"note"`},
		{Name: "a further column", From: "csv", To: "lines", In: "text,note\na,x\nb,y\n", Out: "a\nb\n", Code: convert.WarnUnread, Says: `"note"`},
	})
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for _, in := range []string{"text\nä,\n\nb\n", "TEXT;Offset\r\nä,;1\r\n;\r\nb;2\r\n", "text\r\nä,\r\nb\r\n\x1a", "text\nä,\nb\x1a\x1a", "\"text\n\",offset\n\"ä,\"\nb", "sep=;\noffset;text\r0;ä,\r1;b\r",
		"\uFEFF\"offset\"\t\" text \"\n\tä,\n\tb\n"} {
		formattest.Check(t, convert.Stop, []formattest.Case{{Name: in, From: "csv", To: "counted", In: in, Out: "\x02\x84,\x01b"}})
	}
}
