package convert

import (
	"cmp"
	"io"
	"math"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// A Writer writes strings one at a time, and allocates nothing for each.
type Writer struct {
	// Warn, if set, is given the first warning of each code.
	Warn func(*Error)

	worker worker
	batch  batch
}

// NewWriter returns a buffered writer to w.
func NewWriter(w io.Writer, spec Spec) (*Writer, error) {
	if err := spec.readyForStrings(); err != nil {
		return nil, err
	}
	from := findFormat("jsonl")
	c, err := NewConverter(w, Spec{from, newSettings(from)}, spec, Options{})
	if err != nil {
		return nil, err
	}
	return &Writer{worker: worker{Converter: c}, batch: batch{items: make([]item, 1), places: make([]place, 1)}}, nil
}

// Write writes the Text of s, and its Offset if the format has a place for
// one. If s does not fit, Write returns an [*Error] with the position that s
// gives, and writing can go on.
func (w *Writer) Write(s String) error {
	k, b := &w.worker, &w.batch
	if k.closed {
		return errClosed
	}
	if len(s.Text) > math.MaxInt32 { // more than a batch can index
		return fault.TooBig("string").At(s.Offset, s.Line)
	}
	k.opts.Warn = w.Warn
	b.data, b.items[0], b.places[0] = s.Text, item{s.Offset, 0, int32(len(s.Text))}, place{s.Offset, s.Line}
	err := k.one(b, 0, note{}, always)
	if b.before++; err == nil && len(k.out) >= batchBytes {
		err = k.flush(always)
	}
	return err
}

// Close writes what is buffered and completes the output. It does not close
// the underlying writer.
func (w *Writer) Close() error { return cmp.Or(w.worker.flush(always), w.worker.Close()) }

// always is the turn of a worker that has no others.
func always() error { return nil }
