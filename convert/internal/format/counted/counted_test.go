package counted_test

import (
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

func TestLayoutsOnDisk(t *testing.T) {
	long := strings.Repeat("x", 255)
	formattest.CheckLayouts(t, []formattest.Layout{
		{Spec: "counted", Lines: "", Disk: ""},
		{Spec: "counted", Lines: "ab\n\n" + long + "\n", Disk: "\x02ab\x00\xff" + long},
		{Spec: "counted", Lines: "0123456789\n0123456789abc\nabcdefghijklmnopqrstuvwxyz\n", Disk: "\n0123456789\r0123456789abc\x1aabcdefghijklmnopqrstuvwxyz"},
		{Spec: "counted:align=2", Lines: "ab\nc\n", Disk: "\x02ab\x00\x01c"},
		{Spec: "counted:nul,align=2", Lines: "ab\nc\n", Disk: "\x02ab\x00\x01c\x00\x00"},
		{Spec: "counted:align=2,offset=1,fill=0x20", Lines: "ab\n", Disk: " \x02ab "},
		{Spec: "counted:width=2,order=big", Lines: "ab\n", Disk: "\x00\x02ab"},
		{Spec: "counted:width=4,order=little", Lines: "ab\n", Disk: "\x02\x00\x00\x00ab"},
		{Spec: "counted:slot=4", Lines: "abc\nd\n", Disk: "\x03abc\x01d\x00\x00"},
		{Spec: "counted:until-empty", Lines: "a\n", Disk: "\x01a\x00"},
		{Spec: "counted:charset=atarist", Lines: "Größe\n", Disk: "\x05Gr\x94\x9ee"},
		{Spec: "counted:charset=cp437", Lines: "Größe\n", Disk: "\x05Gr\x94\xe1e"},
		{Spec: "counted:charset=utf-8", Lines: "ä\n", Disk: "\x02\xc3\xa4"},
	})
}

func TestBadInputStops(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "count past the end", From: "counted", To: "lines", In: "\x01a\xc8bc", Out: "a\n", Code: convert.ErrTruncated, Says: "offset 2 (0x2), string 2: count is 200 but only 2 bytes remain"},
		{Name: "4 GiB", From: "counted:width=4,order=big", To: "lines", In: "\xff\xff\xff\xffa", Code: convert.ErrTruncated, Says: "count is 4294967295"},
		{Name: "half a count", From: "counted:width=2,order=big", To: "lines", In: "\x01", Code: convert.ErrTruncated, Says: "takes 2 bytes"},
		{Name: "no NUL", From: "counted:nul", To: "lines", In: "\x01ab", Code: convert.ErrUnterminated, Says: "0x62"},
		{Name: "no last NUL", From: "counted:nul", To: "lines", In: "\x01a", Code: convert.ErrUnterminated, Says: "file ends"},
		{Name: "count past the slot", From: "counted:slot=3", To: "lines", In: "\x03ab", Code: convert.ErrTooLong, Says: "at most 2"},
		{Name: "too few", From: "counted:count=2", To: "lines", In: "\x01a", Out: "a\n", Code: convert.ErrTruncated, Says: "count=2"},
		{Name: "offset", From: "counted:offset=9", To: "lines", In: "a", Code: convert.ErrTruncated, Says: "past the end"},
		{Name: "bytes count", From: "lines", To: "counted:charset=utf-8", In: strings.Repeat("ä", 128), Code: convert.ErrTooLong, Says: "line 1: the string takes 256 bytes but a count of width=1 holds at most 255"},
		{Name: "early end", From: "lines", To: "counted:until-empty", In: "\n", Code: convert.ErrReserved, Says: "empty"},
	})
}

func TestWarningsComeOnce(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "^Z", From: "counted", To: "lines", In: "\x01a" + strings.Repeat("\x1a", 126), Out: "a\n", Code: convert.WarnFiller, Says: "offset 2 (0x2): the file ends in 126 bytes"},
		{Name: "27 ^Z", From: "counted", To: "lines", In: strings.Repeat("\x1a", 27), Code: convert.WarnFiller, Says: "27 bytes"},
		{Name: "NULs", From: "counted", To: "lines", In: "\x01a\x00\x00\x00", Out: "a\n\n\n\n", Code: convert.WarnNullTail, Says: "until-empty would stop there"},
		{Name: "NULs after the list", From: "counted:until-empty", To: "lines", In: "\x01a\x00\x00\x00", Out: "a\n"},
		{Name: "more after the list", From: "counted:until-empty", To: "lines", In: "\x01a\x00\x01b", Out: "a\n", Code: convert.WarnUnread, Says: "2 more bytes"},
		{Name: "count", From: "counted:count=1", To: "lines", In: "\x01a\xff", Out: "a\n"},
		{Name: "stale bytes", From: "counted:slot=3", To: "lines", In: "\x01ax\x01by", Out: "a\nb\n", Code: convert.WarnPadding, Says: "string 1"},
		{Name: "no last pad", From: "counted:align=2", To: "lines", In: "\x02ab", Out: "ab\n"},
	})
}

// The bytes are those that ,0" of volksFORTH 3.85.2 lays down on the Atari.
func TestTheCountIncludesTheNUL(t *testing.T) {
	const spec, disk = "counted:nul-counted,align=2,fill=0x20", "\x04abc\x00 \x03ab\x00\x01\x00\x02x\x00 "
	formattest.CheckLayouts(t, []formattest.Layout{
		{Spec: spec, Lines: "abc\nab\n\nx\n", Disk: disk},
		{Spec: "counted:nul-counted,until-empty", Lines: "a\n", Disk: "\x02a\x00\x01\x00"},
	})
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "a count of 0", From: spec, To: "lines", In: "\x00\x00\x02x\x00 ", Code: convert.ErrUnterminated, Says: "count is 0"},
		{Name: "filler", From: spec, To: "lines", In: "\x02x\x00 \x00\x00\x00", Out: "x\n", Code: convert.WarnFiller, Says: "3 bytes"},
	})
}
