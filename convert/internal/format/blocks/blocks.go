// Package blocks is the format of Forth's block files: blocks of so many lines of
// so many columns, filled up with blanks and with no line ends. It converts as
// whole blocks to screens, and as strings, which are its lines, to the others.
package blocks

import (
	"cmp"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "blocks", Legacy: true, Extension: ".fb",
	Summary:    "1024-byte blocks of 16 lines of 64 characters; as strings, its lines",
	Items:      format.OfLines,
	EditAs:     []string{"screens"},
	New:        func() format.Format { return &options{cols: 64, rows: 16} },
	Probe:      probe,
	ProbeFirst: true,
	Find:       find,
	Noun:       "a block file",
}

// maxNumber bounds the number of a screen, so that no offset overflows.
const maxNumber = 1 << 32

type options struct {
	cols, rows, size int64
	offset, first    int64
	screens          screenRange
	span             format.Extent // for its length
}

func (o *options) Options(set *format.OptionSet) {
	set.Number(&o.cols, "cols", 1, format.MaxSlot, "characters in a line (64)")
	set.Number(&o.rows, "rows", 1, format.MaxSlot, "lines in a block (16)")
	set.Number(&o.size, "size", 1, format.MaxSlot, "bytes that a block takes, if not cols × rows")
	set.Number(&o.offset, "offset", 0, format.MaxOffset, "where the first block starts; writing puts N NULs first")
	set.Length(&o.span)
	set.Number(&o.first, "first", 0, maxNumber, "the number of that block (0)")
	set.Add(format.Option{Name: "screens", Value: "A-B", Help: "which to read; also A alone, and A- for all from A", Set: o.screens.set, Get: o.screens.String})
	set.Charset()
}

func (o *options) Check(env format.Env) error {
	if o.screens.given && o.screens.from < o.first {
		return fmt.Errorf("screens=%s starts before first=%d", &o.screens, o.first)
	}
	return o.Shape(env).Check()
}

func (o *options) blockSize() int64 { return cmp.Or(o.size, o.cols*o.rows) }

func (o *options) Shape(env format.Env) block.Format {
	shape := block.Format{Columns: int(o.cols), Rows: int(o.rows), Size: int(o.size), Charset: env.Charset, Offset: o.offset, First: o.first}
	if o.screens.given {
		shape.Offset += (o.screens.from - o.first) * o.blockSize()
		shape.First, shape.Count = o.screens.from, o.screens.count
	}
	return shape
}

func (o *options) Extent() format.Extent { return o.extent(1) }

func (o *options) Size(format.Env) int64 { return o.screens.count * o.blockSize() }

// extent counts in items, of which a block has so many.
func (o *options) extent(itemsPerBlock int64) format.Extent {
	shape := o.Shape(format.Env{})
	e := format.Extent{Offset: shape.Offset, Length: o.span.Length, Count: cmp.Or(shape.Count*itemsPerBlock, format.All)}
	if o.screens.given {
		e.Option = "screens=" + o.screens.String()
	}
	return e
}

// ReadBlocks makes an item of each block, and of any bytes after the last.
func (o *options) ReadBlocks(r io.Reader, shape block.Format) format.Source {
	layout := frame.Defaults()
	layout.Range = o.extent(o.blockSize() / int64(shape.BlockSize()))
	traits := frame.Traits{Naming: format.Naming{Unnumbered: true}, NoFiller: true}
	return frame.NewSource(r, layout, traits, blockSplitter(shape.BlockSize()))
}

// A blockSplitter is the size of a block.
type blockSplitter int

func (size blockSplitter) Split(data []byte, _ int64, atEOF bool) (frame.Frame, bool) {
	n := min(len(data), int(size))
	return frame.Plain(n), n == int(size) || atEOF
}

func (o *options) WriteBlocks(block.Format) (format.Encoder, error) { return format.Verbatim{}, nil }
