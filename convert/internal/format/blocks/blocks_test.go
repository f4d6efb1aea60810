package blocks_test

import (
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

func TestBlocksAsStrings(t *testing.T) {
	const blocks = "blocks:cols=3,rows=2"
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "to lines", From: blocks, To: "lines", In: " a    ", Out: " a\n\n"},
		{Name: "from lines", From: "lines", To: blocks, In: "a \nb\nc", Out: "a  b  c     "},
		{Name: "between machines", From: blocks + ",charset=st", To: blocks + ",charset=437", In: "\x9e  \x1a", Out: "\xe1  \x1a"},
		{Name: "short", From: blocks, To: "jsonl", In: "abcd", Out: `{"offset":0,"text":"abc"}` + "\n" + `{"offset":3,"text":"d"}` + "\n", Code: convert.ErrTruncated, Says: "4 of 6 bytes"},
		{Name: "no machine", From: blocks, To: "lines", In: "      \x9e     ", Out: "\n\n", Code: convert.ErrCharset, Says: "screen 1, line 1: 0x9E"},
		{Name: "no machine for screens", From: blocks, To: "screens", In: "   \x9e  ", Code: convert.ErrCharset, Says: "offset 3 (0x3): screen 0, line 2: 0x9E"},
	})
}
