package convert

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/spool"
)

var _ = register(&Format{
	Name: "pairs", Legacy: true, Extension: ".dat", rank: 4,
	Summary: "a table of addr/len cells, then the characters that they point to",
	Options: []Option{
		sizeOption("cell", "2|4", "bytes in a cell (2)", func(o *settings) *int64 { return &o.cell }),
		choiceOption("first", "addr|len", "the first cell of a pair (addr); 2! stores len first", func(o *settings) *string { return &o.first }),
		numberOption("base", 0, math.MaxUint32, "the address of the file's first byte (0)", func(o *settings) *int64 { return &o.base }),
		offsetOption, countOption, orderOption, charsetOption,
	},
	defaults: func(o *settings) { o.cell, o.first = 2, "addr" },
	wide:     func(*settings) bool { return true },
	open:     func(r io.Reader, o *settings) source { return &pairsReader{r: r, o: o} },
	create: func(o *settings) sink {
		w := &pairsWriter{o: o}
		return sink{put: w.put, finish: w.finish, close: w.close, serial: true}
	},
})

// A pairsWriter holds the strings back, since their addresses depend on how
// many there are.
type pairsWriter struct {
	o              *settings
	lengths, chars spool.Spool
	count, size    int64
	cell           []byte
	err            error
}

func (w *pairsWriter) put(dst, s []byte, _ int64, _ bool) ([]byte, *Error) {
	o := w.o
	space := int64(1) << (8 * o.cell)
	addr := o.base + o.offset + (w.count+1)*2*o.cell + w.size
	if addr+max(int64(len(s)), 1) > space {
		return dst, fault.New(fault.OutOfRange, fmt.Sprintf("with this string the file ends at address %d, but cell=%d reaches only %d; lower the base, or widen the cell", addr+int64(len(s)), o.cell, space-1))
	}
	w.count, w.size = w.count+1, w.size+int64(len(s))
	w.cell = o.appendNumber(w.cell[:0], int(o.cell), int64(len(s)))
	if w.err == nil {
		_, w.err = w.lengths.Write(w.cell)
	}
	if w.err == nil {
		_, w.err = w.chars.Write(s)
	}
	return dst, nil
}

func (w *pairsWriter) finish(dst io.Writer) error {
	lengths, err1 := w.lengths.Contents()
	chars, err2 := w.chars.Contents()
	if err := errors.Join(w.err, err1, err2); err != nil {
		return err
	}
	o, in, out := w.o, bufio.NewReader(lengths), bufio.NewWriterSize(dst, batchBytes)
	addr := o.base + o.offset + w.count*2*o.cell
	for range w.count {
		if _, err := io.ReadFull(in, w.cell); err != nil {
			return err
		}
		length := o.readNumber(w.cell)
		first, second := o.inOrder(addr, length)
		if _, err := out.Write(o.appendNumber(o.appendNumber(out.AvailableBuffer(), int(o.cell), first), int(o.cell), second)); err != nil {
			return err
		}
		addr += length
	}
	if _, err := out.ReadFrom(chars); err != nil {
		return err
	}
	return out.Flush()
}

// close ignores errors: the spools have been read, or are not wanted.
func (w *pairsWriter) close() { _, _ = w.lengths.Close(), w.chars.Close() }

// inOrder turns addr and len into the cells of a pair, and those back.
func (o *settings) inOrder(a, b int64) (int64, int64) {
	if o.first == "len" {
		return b, a
	}
	return a, b
}
