package text_test

import (
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

func TestLayoutsOnDisk(t *testing.T) {
	formattest.CheckLayouts(t, []formattest.Layout{
		{Spec: "text", Lines: "a\n\nb\n", Disk: "a\r\n\r\nb\r\n"},
		{Spec: "text:eol=cr,eof", Lines: "a\nb\n", Disk: "a\rb\r\x1a"},
	})
}

func TestWarningsComeOnce(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "^Z after text", From: "text", To: "lines", In: "a\r\nb\x1a\x1a", Out: "a\nb\n", Code: convert.WarnFiller, Says: "2 bytes"},
		{Name: "^Z in text", From: "text", To: "lines", In: "a\x1ab\r\n", Out: "a\x1ab\n", Code: convert.WarnControl, Says: "DOS"},
		{Name: "mixed line ends", From: "text", To: "lines", In: "a\r\nb\nc\n", Out: "a\nb\nc\n", Code: convert.WarnLineEnds, Says: "line 2"},
	})
}
