// Package blocks is the format of Forth's block files: blocks of so many lines of
// so many columns, filled up with blanks and with no line ends. It converts as
// whole blocks to screens, and as strings, which are its lines, to the others.
package blocks

import (
	"io"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "blocks", Legacy: true, Extension: ".fb",
	Summary: "1024-byte blocks of 16 lines of 64 characters; as strings, its lines",
	Unit:    "line",
	EditAs:  []string{"screens"},
	New:     func() format.Format { return newOptions() },
}

type options struct{ cols, rows int64 }

func newOptions() *options { return &options{cols: 64, rows: 16} }

func (o *options) Options(set *format.OptionSet) {
	set.Number(&o.cols, "cols", 1, format.MaxSlot, "characters in a line (64)")
	set.Number(&o.rows, "rows", 1, format.MaxSlot, "lines in a block (16)")
	set.Charset()
}

func (o *options) Check(env format.Env) error { return o.Shape(env).Check() }

func (o *options) Shape(env format.Env) block.Format {
	return block.Format{Columns: int(o.cols), Rows: int(o.rows), Charset: env.Charset}
}

// ReadBlocks makes an item of each block, and of any bytes after the last.
func (o *options) ReadBlocks(r io.Reader, shape block.Format) format.Source {
	traits := frame.Traits{Naming: format.Naming{Unnumbered: true}, NoFiller: true}
	return frame.NewSource(r, frame.Defaults(), traits, blockSplitter(shape.Columns*shape.Rows))
}

// A blockSplitter is the size of a block.
type blockSplitter int

func (size blockSplitter) Split(data []byte, _ int64, atEOF bool) (frame.Frame, bool) {
	n := min(len(data), int(size))
	return frame.Plain(n), n == int(size) || atEOF
}

func (o *options) WriteBlocks(block.Format) (format.Encoder, error) { return format.Verbatim{}, nil }
