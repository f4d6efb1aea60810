package engine

import (
	"cmp"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
)

// flushBytes is how much output a worker collects before it waits to write.
const flushBytes = 1 << 20

// A worker converts batches for a Converter. Before its turn it may use only the
// Converter's route and options.
type worker struct {
	*Converter
	encoder    format.Encoder // that of the route, or a copy of its own
	sequential bool

	*format.Buffers        // of the current batch
	whole           []byte // if set, the output of a whole batch, in the place of Out
	written         int64  // strings in the output that is not yet flushed

	text []byte // the current string, in the charset of the target
}

func newWorker(c *Converter) *worker {
	_, sequential := c.encoder.(format.Sequential)
	w := &worker{Converter: c, encoder: c.encoder, sequential: sequential, Buffers: new(format.Buffers)}
	if forker, ok := c.encoder.(format.Forker); ok {
		w.encoder = forker.Fork()
	}
	return w
}

func (w *worker) convertBatch(b *format.Batch, waitTurn func() error) error {
	w.Buffers, b.Out, w.whole, w.written = &b.Buffers, b.Out[:0], nil, 0
	if w.sequential {
		if err := waitTurn(); err != nil {
			return err
		}
	}
	err := w.convertFrom(w.convertFast(b), b, waitTurn)
	return cmp.Or(w.flush(waitTurn), err)
}

// convertFrom converts the items of b from first on, one at a time.
func (w *worker) convertFrom(first int, b *format.Batch, waitTurn func() error) error {
	notes := b.Notes
	for i := first; ; i++ {
		var these []format.Note
		these, notes = format.CutNotes(notes, i)
		found, err := w.reportWarnings(these, waitTurn)
		if err != nil || i == len(b.Items) {
			return err
		}
		if err := w.convertItem(b, i, found, waitTurn); err != nil {
			return err
		}
		if len(w.Out) >= flushBytes {
			if err := w.flush(waitTurn); err != nil {
				return err
			}
		}
	}
}

func (w *worker) flush(waitTurn func() error) error {
	if err := waitTurn(); err != nil {
		return err
	}
	out := w.Out
	if w.whole != nil {
		out = w.whole
	}
	w.stats.Written += w.written
	w.Out, w.whole, w.written = w.Out[:0], nil, 0
	return w.write(out)
}

// reportWarnings passes on the warnings among notes, and returns the error among them.
func (w *worker) reportWarnings(notes []format.Note, waitTurn func() error) (found format.Note, err error) {
	for _, n := range notes {
		if !n.Err.Warning {
			found = n
		} else if !n.Minor {
			if err := waitTurn(); err != nil {
				return found, err
			}
			w.warn(n.Err)
		}
	}
	return found, nil
}

// convertItem converts item i, in which the source may have found an error. It
// defines the result of every conversion.
func (w *worker) convertItem(b *format.Batch, i int, found format.Note, waitTurn func() error) error {
	itemErr, dropped := found.Err, found.Lost
	if !dropped {
		itemErr, dropped = w.encode(format.Item{Text: b.Bytes(i), Offset: b.Items[i].Offset, Number: b.Before + int64(i) + 1}, itemErr)
	}
	if itemErr == nil {
		return nil
	}
	if err := waitTurn(); err != nil {
		return err
	}
	return w.applyPolicy(b.Locate(i, itemErr), dropped)
}

// encode appends a string to the output, and returns its first problem. A string
// with an error is written only under Replace; dropped tells that this failed too.
func (w *worker) encode(it format.Item, earlier *format.Error) (first *format.Error, dropped bool) {
	replace := w.opts.OnError == Replace
	var err *format.Error
	if w.codec != nil {
		w.text, err = w.codec.Append(w.text[:0], it.Text)
		it.Text = w.text
	}
	first = cmp.Or(earlier, err)
	if first != nil && !replace {
		return first, false
	}
	err = w.appendItem(it)
	first = cmp.Or(first, err)
	if err == nil || err.Warning || !replace {
		return first, false
	}
	if err.Code == fault.Limit {
		return first, true
	}
	it.Replace = true
	err = w.appendItem(it)
	return first, err != nil && !err.Warning
}

func (w *worker) appendItem(it format.Item) *format.Error {
	if w.modern && len(it.Text) > fault.MaxString {
		return fault.TooBig("line to write")
	}
	out, err := w.encoder.Append(slices.Grow(w.Out, len(it.Text)+64), it)
	if w.modern && len(out)-len(w.Out) > fault.MaxString+1 {
		return fault.TooBig("line to write") // no reader would take it back
	}
	w.Out = out
	if err == nil || err.Warning {
		w.written++
	}
	return err
}
