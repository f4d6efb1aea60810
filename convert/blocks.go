package convert

import (
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/convert/internal/transcode"
)

var blocksFormat = register(&Format{
	Name: "blocks", Legacy: true, Extension: ".fb", rank: 6,
	Summary: "1024-byte blocks of 16 lines of 64 characters; as strings, its lines",
	Options: []Option{
		numberOption("cols", 1, maxSlot, "characters in a line (64)", func(o *settings) *int64 { return &o.cols }),
		numberOption("rows", 1, maxSlot, "lines in a block (16)", func(o *settings) *int64 { return &o.rows }),
		charsetOption,
	},
	defaults: func(o *settings) { o.cols, o.rows = 64, 16 },
	check: func(o *settings) error {
		_, err := block.NewEncoder(o.blockFormat())
		return err
	},
	open:   openBlockLines,
	create: createBlockLines,
	link: func(from, to *Spec) (*route, error) {
		if from.format != to.format || from.cols != to.cols || from.rows != to.rows {
			return nil, nil
		}
		return relabelBlocks(from, to), nil
	},
})

func (o *settings) blockFormat() block.Format {
	return block.Format{Columns: int(o.cols), Rows: int(o.rows), Charset: o.charset}
}

// blockLines returns the settings of padded for the lines of blocks.
func (o *settings) blockLines() *settings {
	return &settings{charset: o.charset, slot: o.cols, fill: ' ', align: 1, count: -1}
}

func openBlockLines(r io.Reader, o *settings) source {
	lines := o.blockLines()
	s := newStream(r, lines, func(data []byte, atEOF bool) (frame, bool) {
		f, ok := lines.cutPadded(data, atEOF)
		if f.cut && len(sniff.TrimFiller(data)) > 0 {
			f.flaw, f.cut = nil, false // real files end anywhere; the stream warns of it
		}
		return f, ok
	})
	s.rows = o.rows
	return s
}

// createBlockLines fills the last block with blank lines.
func createBlockLines(o *settings) sink {
	k := o.blockLines().paddedSink(fmt.Sprintf("a line of cols=%d", o.cols))
	put, lines := k.put, int64(0)
	k.serial = true
	k.put = func(dst, s []byte, offset int64, mend bool) ([]byte, *Error) {
		out, err := put(dst, s, offset, mend)
		if len(out) == len(dst) {
			return out, err
		}
		lines++
		return out, nil // trailing blanks mean nothing in a block
	}
	k.finish = func(w io.Writer) error {
		return writing(appendRepeat(nil, ' ', int((o.rows-lines%o.rows)%o.rows*o.cols)))(w)
	}
	return k
}

// openWholeBlocks makes an item of each block, and of any bytes after the last.
func openWholeBlocks(r io.Reader, size int64) source {
	s := newStream(r, &settings{count: -1}, func(data []byte, atEOF bool) (frame, bool) {
		n := min(len(data), int(size))
		return frame{end: n, gap: n, size: n}, n == int(size) || atEOF
	})
	s.exact, s.unit = true, unnumbered
	return s
}

// relabelBlocks changes only the charset of blocks, so that a short last block
// and filler stay as they are.
func relabelBlocks(from, to *Spec) *route {
	return &route{
		open:  func(r io.Reader) source { return openWholeBlocks(r, from.cols) },
		codec: transcode.New(from.charset, to.charset),
		whole: true,
		sink:  sink{put: putAsIs},
	}
}

func putAsIs(dst, s []byte, _ int64, _ bool) ([]byte, *Error) { return append(dst, s...), nil }
