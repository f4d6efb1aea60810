package convert_test

import (
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

func TestBytesOutsideTheExtentAreNamed(t *testing.T) {
	const outside, table = convert.WarnOutside, "\x00\x05\x00\x01a"
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "before offset", From: "counted:offset=2", To: "lines", In: "\x28\x00\x01a", Out: "a\n", Code: outside, Says: "offset=2 leaves out the first 2 bytes"},
		{Name: "after count", From: "zstring:count=1", To: "lines", In: "a\x00code", Out: "a\n", Code: outside, Says: "offset 2 (0x2): count=1 leaves out"},
		{Name: "other screens", From: "blocks:cols=1,rows=1,screens=1-", To: "lines", In: "ab", Out: "b\n", Code: outside, Says: "screens=1- leaves out"},
		{Name: "before pairs", From: "pairs:order=big,offset=1", To: "lines", In: "H" + table, Out: "a\n", Code: outside, Says: "the first 1 byte"},
		{Name: "after pairs", From: "pairs:order=big,offset=1,count=1", To: "lines", In: "\x00" + table + "code", Out: "a\n", Code: outside, Says: "no pair of count=1"},
		{Name: "after pairs in a large file", From: "pairs:order=big,offset=1,count=1", To: "lines", In: "\x00" + table + strings.Repeat("\x00", 4<<20) + "c", Out: "a\n", Code: outside},
		{Name: "on the way back", From: "lines", To: "counted:offset=2", In: "a\n", Out: "\x00\x00\x01a", Code: outside, Says: "starts with 2 bytes of 0x00"},
	})
}
