package engine

import (
	"io"

	"github.com/forthstr/forthstr/convert/internal/format"
)

// An Item is one string, record or block that has been read.
type Item struct {
	Raw    []byte
	Offset int64 // of its start, or the offset that a modern format gives
	Number int64 // from 1
	Line   int64
	Err    *format.Error // what is wrong with it, if anything is
}

// A Reader reads the items of a source one at a time.
type Reader struct {
	open  func() format.Source
	src   format.Source
	batch format.Batch
	index int
	notes []format.Note
	err   error // what follows the batch
}

// NewReader returns a reader that calls open when it is first read.
func NewReader(open func() format.Source) *Reader { return &Reader{open: open} }

// Read returns the next item, which is valid until the next call. It first gives
// warn, which may be nil, the warnings up to there. Any error is followed by [io.EOF].
func (r *Reader) Read(warn func(*format.Error)) (Item, error) {
	if r.src == nil {
		r.src = r.open()
	}
	b := &r.batch
	itemErr := r.reportWarnings(warn)
	for r.index == len(b.Items) {
		if err := r.err; err != nil {
			r.err = io.EOF
			return Item{}, err
		}
		b.Reset()
		r.err = r.src.Next(b)
		r.index, r.notes = 0, b.Notes
		itemErr = r.reportWarnings(warn)
	}
	i := r.index
	r.index++
	at, number := b.Position(i)
	return Item{Raw: b.Bytes(i), Offset: b.Items[i].Offset, Number: number, Line: at.Line, Err: itemErr}, nil
}

// SkipTo passes over the items of the current batch that another follows at or before offset, with their notes.
func (r *Reader) SkipTo(offset int64) {
	items := r.batch.Items
	for r.index+1 < len(items) && items[r.index+1].Offset <= offset {
		r.index++
	}
	_, r.notes = format.CutNotes(r.notes, r.index-1)
}

// Locate gives err the position of the item that was read last, and returns it.
func (r *Reader) Locate(err *format.Error) *format.Error { return r.batch.Locate(r.index-1, err) }

// reportWarnings passes on the warnings up to the next item, and returns its error.
func (r *Reader) reportWarnings(warn func(*format.Error)) (itemErr *format.Error) {
	var these []format.Note
	these, r.notes = format.CutNotes(r.notes, r.index)
	for _, n := range these {
		if !n.Err.Warning {
			itemErr = n.Err
		} else if warn != nil {
			warn(n.Err)
		}
	}
	return itemErr
}

// Close releases the source.
func (r *Reader) Close() error { return closeSource(r.src) }
