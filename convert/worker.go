package convert

import (
	"cmp"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// flushBytes is how much output a worker collects before it waits to write.
const flushBytes = 1 << 20

// A worker converts batches for a Converter. Before its turn it may use only
// the Converter's route and options.
type worker struct {
	*Converter
	out, text, joined []byte
	ready             []byte // if set, the output in the place of out
	ends              []int32
	written           int64 // strings in out
}

func (w *worker) work(b *batch, turn func() error) error {
	w.out, w.ready, w.written = w.out[:0], nil, 0
	if w.sink.serial {
		if err := turn(); err != nil {
			return err
		}
	}
	notes := b.notes
	for i := w.fast(b); ; i++ {
		var these []note
		these, notes = cutNotes(notes, i)
		flaw, err := w.tell(these, turn)
		if err == nil && i < len(b.items) {
			err = w.one(b, i, flaw, turn)
		}
		if err != nil || i == len(b.items) || len(w.out) >= flushBytes {
			if err = cmp.Or(w.flush(turn), err); err != nil || i == len(b.items) {
				return err
			}
		}
	}
}

func (w *worker) flush(turn func() error) error {
	if err := turn(); err != nil {
		return err
	}
	out := w.out
	if w.ready != nil {
		out = w.ready
	}
	w.stats.Written += w.written
	w.out, w.ready, w.written = w.out[:0], nil, 0
	return w.write(out)
}

// tell passes on the warnings among notes, and returns the error among them.
func (w *worker) tell(notes []note, turn func() error) (flaw note, err error) {
	for _, n := range notes {
		if !n.err.Warning {
			flaw = n
		} else if !n.minor {
			if err := turn(); err != nil {
				return flaw, err
			}
			w.warn(n.err)
		}
	}
	return flaw, nil
}

// one converts item i, which the source may have found a flaw in.
func (w *worker) one(b *batch, i int, flaw note, turn func() error) error {
	problem, dropped := flaw.err, flaw.lost
	mend := w.opts.OnError == Replace
	if !dropped && (problem == nil || mend) {
		var err *Error
		w.text, err = w.codec.Append(w.text[:0], b.bytes(i))
		if problem = cmp.Or(problem, err); problem == nil || mend {
			err = w.put(b.items[i].offset, false)
			if dropped = err != nil && err.Code == ErrLimit; mend && !dropped && err != nil && !err.Warning {
				problem, err = cmp.Or(problem, err), w.put(b.items[i].offset, true)
				dropped = err != nil && !err.Warning
			}
			problem = cmp.Or(problem, err)
		}
	}
	if problem == nil {
		return nil
	}
	if err := turn(); err != nil {
		return err
	}
	return w.judge(b.locate(i, problem), dropped)
}

func (w *worker) put(offset int64, mend bool) *Error {
	if w.modern && len(w.text) > fault.MaxString {
		return fault.TooBig("line to write")
	}
	out, err := w.sink.put(slices.Grow(w.out, len(w.text)+64), w.text, offset, mend)
	if w.modern && len(out)-len(w.out) > fault.MaxString+1 {
		return fault.TooBig("line to write") // no reader would take it back
	}
	if w.out = out; err == nil || err.Warning {
		w.written++
	}
	return err
}

// judge applies the policy to the problem of one string.
func (c *Converter) judge(problem *Error, dropped bool) error {
	count, tell := &c.stats.Changed, c.opts.Changed
	switch {
	case problem.Warning:
		c.warn(problem)
		return nil
	case c.opts.OnError == Stop:
		return problem
	case c.opts.OnError == Skip || dropped:
		count, tell = &c.stats.Dropped, c.opts.Dropped
	}
	if *count++; tell != nil {
		tell(problem)
	}
	return nil
}
