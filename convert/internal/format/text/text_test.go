package text_test

import (
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
	"pgregory.net/rapid"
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

func TestTheEndMark(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "old bytes", From: "text:until-eof", To: "lines", In: "mode 80\r\nf83\x1a\r\nold\x1a", Out: "mode 80\nf83\n", Code: convert.WarnUnread, Says: "6 more bytes"},
		{Name: "filler", From: "text:until-eof", To: "lines", In: "a\r\n\x1a\x1a\x00", Out: "a\n"},
		{Name: "writing one", From: "lines", To: "text:until-eof", In: "a\x1ab\n", Code: convert.ErrReserved, Says: "would end the text"},
	})
}

func TestALoneCROverprints(t *testing.T) {
	const disk, lines = "bold\rbold\r\nend\r\r\n", "bold\rbold\nend\r\r\n"
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "to lines", From: "text", To: "lines", In: disk, Out: lines, Code: convert.ErrReserved, Says: "prints over"},
		{Name: "and back", From: "lines", To: "text", In: lines, Out: disk},
	})
}

// Input that comes a byte at a time takes no fast path.
func TestFastLinesEqualPlainOnes(t *testing.T) {
	formattest.Seeded(t, func(t *rapid.T) {
		parts := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "bc\r\n", "\r\n", "d\r\n", "e\n", "\r", "\x1a"}), 0, 20).Draw(t, "parts")
		in := "first" + rapid.SampledFrom([]string{"\r\n", "\n"}).Draw(t, "end") + strings.Join(parts, "")
		from := formattest.Spec(t, rapid.SampledFrom([]string{"text", "text:until-eof"}).Draw(t, "spec"))
		fast := formattest.Run(from, formattest.Spec(t, "jsonl"), strings.NewReader(in), convert.Stop)
		plain := formattest.Run(from, formattest.Spec(t, "jsonl"), iotest.OneByteReader(strings.NewReader(in)), convert.Stop)
		if !reflect.DeepEqual(fast, plain) {
			t.Fatalf("%q gives %+v, and plainly %+v", in, fast, plain)
		}
	})
}
