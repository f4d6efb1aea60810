package padded_test

import (
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

func TestLayoutsOnDisk(t *testing.T) {
	formattest.CheckLayouts(t, []formattest.Layout{
		{Spec: "padded:slot=3", Lines: " a\n\nabc\n", Disk: " a    abc"},
	})
}

func TestBadInputStops(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "short slot", From: "padded:slot=3", To: "lines", In: "abcd", Out: "abc\n", Code: convert.ErrTruncated, Says: "string 2"},
	})
}

func TestWarningsComeOnce(t *testing.T) {
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "^Z after slots", From: "padded:slot=2", To: "lines", In: "a \x1a\x1a\x1a", Out: "a\n", Code: convert.WarnFiller, Says: "3 bytes"},
		{Name: "trailing blank", From: "lines", To: "padded:slot=3", In: "a \n", Out: "a  ", Code: convert.ErrReserved, Says: "padding"},
	})
}
