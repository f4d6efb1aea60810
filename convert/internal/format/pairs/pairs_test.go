package pairs_test

import (
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

func TestLayoutsOnDisk(t *testing.T) {
	formattest.CheckLayouts(t, []formattest.Layout{
		{Spec: "pairs:order=big", Lines: "ab\n\nc\n", Disk: "\x00\x0c\x00\x02\x00\x0e\x00\x00\x00\x0e\x00\x01abc"},
		{Spec: "pairs:order=little,first=len,base=0x100", Lines: "ab\n", Disk: "\x02\x00\x04\x01ab"},
		{Spec: "pairs:order=big,cell=4,offset=2", Lines: "a\n", Disk: "\x00\x00\x00\x00\x00\x0a\x00\x00\x00\x01a"},
	})
}

func TestBadInputStops(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "pair outside", From: "pairs:order=big", To: "lines", In: "\x00\x04\x00\x09ab", Code: convert.ErrOutOfRange, Says: "address 4 and length 9"},
		{Name: "addresses run out", From: "lines", To: "pairs:order=big,base=65530", In: "abc", Code: convert.ErrOutOfRange, Says: "65535"},
	})
}

func TestWarningsComeOnce(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "unused characters", From: "pairs:order=big", To: "lines", In: "\x00\x04\x00\x01ab", Out: "a\n", Code: convert.WarnUnread, Says: "offset 5"},
	})
}
