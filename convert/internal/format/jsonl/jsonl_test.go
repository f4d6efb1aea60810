package jsonl_test

import (
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

func TestConversions(t *testing.T) {
	const odd = "\x07a\x00\r\n\",b\x02+!\x02'=\x04'tis\x00\x01a"
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "jsonl", From: "counted", To: "jsonl", In: odd[:11], Out: `{"offset":0,"text":"a\u0000\r\n\",b"}` + "\n" + `{"offset":8,"text":"+!"}` + "\n"},
	})
}

func TestBadInputStops(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "bad UTF-8 in JSON", From: "jsonl", To: "lines", In: "\"\xff\"", Code: convert.ErrCharset, Says: "line 1"},
		{Name: "half a surrogate", From: "jsonl", To: "lines", In: "\n\"\\ud800\"", Code: convert.ErrCharset, Says: "line 2"},
		{Name: "no text", From: "jsonl", To: "lines", In: `{"txt":[1,{"a":"}"}]}`, Code: convert.ErrSyntax, Says: `"text"`},
		{Name: "two texts", From: "jsonl", To: "lines", In: `{"text":"a","text":"b"}`, Code: convert.ErrSyntax, Says: "twice"},
	})
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for _, in := range []string{"\"ä,\"\n\n  \n\"b\"", "\"ä,\"\n\"b\"\n\x1a", "\uFEFF{ \"Text\" : \"\\u00e4,\" , \"offset\" : null }\r\n{\"text\":\"\\u0062\"}\r\n"} {
		formattest.Check(t, convert.Stop, []formattest.Case{{Name: in, From: "jsonl", To: "counted", In: in, Out: "\x02\x84,\x01b"}})
	}
}
