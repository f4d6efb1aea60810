package engine

import (
	"cmp"
	"io"
	"math"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A Writer writes strings or records one at a time.
type Writer struct {
	worker *worker
	batch  format.Batch // of one item
	table  format.Table // nil for strings
}

// NewWriter takes a format of strings that is ready for use, and UTF-8 text.
func NewWriter(w io.Writer, to *format.Instance) (*Writer, error) {
	codec := transcode.New(charset.UTF8, to.Env.Charset).WithGlyphs(false, to.Glyphs)
	to.Env.Glyphs = true // the codec lets no other control through
	route := &Route{codec: codec, encoder: to.Format.(format.Strings).WriteStrings(to.Env)}
	if err := route.setTarget(to); err != nil {
		return nil, err
	}
	batch := format.Batch{Items: make([]format.Span, 1), Places: make([]format.Place, 1)}
	return &Writer{newWorker(NewConverter(w, route, Options{})), batch, nil}, nil
}

// Write writes text, whose errors get the position at. warn may be nil.
func (w *Writer) Write(text []byte, at format.Place, warn func(*format.Error)) error {
	if w.worker.closed {
		return ErrClosed
	}
	if len(text) > math.MaxInt32 { // more than a batch can index
		return fault.TooBig("string").At(at.Offset, at.Line)
	}
	b := &w.batch
	b.Data, b.Items[0], b.Places[0] = text, format.Span{Offset: at.Offset, End: int32(len(text))}, at
	return w.writeItem(format.Note{}, warn)
}

// NewRowWriter takes a format of records that is ready for use.
func NewRowWriter(w io.Writer, to *format.Instance) (*Writer, format.Table, error) {
	records := to.Format.(format.Tabular)
	table := records.Table(to.Env)
	route := &Route{encoder: records.WriteRows(table, to.Env)}
	err := route.setTarget(to)
	return &Writer{worker: newWorker(NewConverter(w, route, Options{})), table: table}, table, err
}

// WriteRow writes the record that has some values, or for nil an unused one. warn may be nil.
func (w *Writer) WriteRow(values [][]byte, warn func(*format.Error)) error {
	if w.worker.closed {
		return ErrClosed
	}
	b, before := &w.batch, w.batch.Before
	b.Reset()
	b.Before, b.Naming.Unit = before, format.OfRecords.String()
	w.table.AddRow(b, values, format.Place{}, nil)
	var found format.Note
	if len(b.Notes) > 0 {
		found = b.Notes[0]
	}
	return w.writeItem(found, warn)
}

func (w *Writer) writeItem(found format.Note, warn func(*format.Error)) error {
	w.worker.opts.Warn = warn
	if found.Err != nil && found.Err.Warning {
		w.worker.warn(found.Err)
		found = format.Note{}
	}
	err := w.worker.convertItem(&w.batch, 0, found, noWait)
	w.batch.Before++
	if err == nil && len(w.worker.Out) >= format.BatchBytes {
		err = w.worker.flush(noWait)
	}
	return err
}

// Close writes what is buffered, and completes the output.
func (w *Writer) Close() error { return cmp.Or(w.worker.flush(noWait), w.worker.Close()) }
