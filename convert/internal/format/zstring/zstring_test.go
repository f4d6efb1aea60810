package zstring_test

import (
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

func TestLayoutsOnDisk(t *testing.T) {
	formattest.CheckLayouts(t, []formattest.Layout{
		{Spec: "zstring", Lines: "ab\n\nä\n", Disk: "ab\x00\x00\x84\x00"},
		{Spec: "zstring:end=$24", Lines: "ab\n", Disk: "ab$"},
		{Spec: "zstring:slot=4,until-empty", Lines: "ab\n", Disk: "ab\x00\x00\x00\x00\x00\x00"},
	})
}

func TestBadInputStops(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "no terminator", From: "zstring", To: "lines", In: "a\x00b", Out: "a\n", Code: convert.ErrUnterminated, Says: "offset 2"},
		{Name: "full slot", From: "zstring:slot=2", To: "lines", In: "ab", Code: convert.ErrUnterminated, Says: "slot of 2"},
		{Name: "NUL", From: "counted", To: "zstring", In: "\x01\x00", Code: convert.ErrReserved, Says: "NUL"},
	})
}

func TestWarningsComeOnce(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "^Z after zstrings", From: "zstring", To: "lines", In: "a\x00\x1a", Out: "a\n", Code: convert.WarnFiller, Says: "1 byte "},
	})
}
