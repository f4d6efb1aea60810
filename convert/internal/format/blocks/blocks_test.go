package blocks_test

import (
	"fmt"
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

func TestPartsOfAFile(t *testing.T) {
	const disk, shape = "xxab  ..cd  ..ef  ..", "blocks:cols=2,rows=2,size=6,offset=2,first=7"
	screen := func(n int, lines string) string { return fmt.Sprintf("\\ ---- screen %d ----\n%s", n, lines) }
	all := screen(7, "ab\n\n..\n") + screen(8, "cd\n\n..\n") + screen(9, "ef\n\n..\n")
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "spare bytes show", From: shape, To: "screens", In: disk, Out: all},
		{Name: "and go back", From: "screens", To: shape, In: all, Out: "\x00\x00" + disk[2:]},
		{Name: "blank ones do not", From: "blocks:cols=2,rows=2,size=6", To: "screens", In: "ab    ", Out: screen(0, "ab\n\n")},
		{Name: "as lines", From: shape + ",screens=8", To: "lines", In: disk, Out: "cd\n\n", Code: convert.WarnPadding, Says: "screen 8, line 2"},
		{Name: "from lines", From: "lines", To: "blocks:cols=2,rows=2,size=6", In: "a\nb\nc\n", Out: "a b   c     "},
		{Name: "a short last line", From: "blocks:cols=3,rows=2,size=5", To: "lines", In: "abcdefghij", Out: "abc\nde\nfgh\nij\n"},
		{Name: "to the end", From: shape + ",screens=9-", To: "screens", In: disk, Out: screen(9, "ef\n\n..\n")},
		{Name: "over the end", From: shape + ",screens=9-12", To: "screens", In: disk, Out: screen(9, "ef\n\n..\n"), Code: convert.ErrTruncated, Says: "ends inside screens=9-12"},
		{Name: "past the end", From: shape + ",screens=10-", To: "screens", In: disk, Code: convert.ErrTruncated, Says: "screens=10- is past the end"},
		{Name: "another first", From: "screens", To: "blocks", In: screen(3, ""), Code: convert.ErrSyntax, Says: "first=3"},
	})
}

// The text is as fb2fth.py of volksFORTH writes it.
func TestScreensOfFb2fth(t *testing.T) {
	const text = "\n\\ *** Block No. 0, Hexblock 0\n\na^@\x1b\n\n\n\\ *** Block No. 1 Hexblock 1 \n\nb\n\n"
	formattest.Check(t, convert.Stop, []formattest.Case{
		{Name: "theirs", From: "screens", To: "blocks:cols=3,rows=2", In: text, Out: "a\x00\x1b   b     "},
		{Name: "data in ours", From: "screens", To: "blocks:cols=32,rows=1", In: "\\ ---- screen 0 ----\n\\ *** Block No. 1, Hexblock 1\n", Out: "\\ *** Block No. 1, Hexblock 1   "},
	})
}
