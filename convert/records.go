package convert

import (
	"bytes"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/stream/engine"
	"github.com/forthstr/forthstr/convert/internal/stream/seq"
	"github.com/forthstr/forthstr/convert/record"
)

// A Record is one record of a file.
type Record struct {
	Values []record.Value // in the order of the layout; nil for an unused record
	Raw    []byte         // from Read, valid only until its next call
	Offset int64
	Number int64 // from 1, or from the option first
}

// Value returns the value of the field with the given name, in any case, or the
// zero Value.
func (r Record) Value(name string) record.Value {
	v, _ := r.Lookup(name)
	return v
}

// IsDeleted reports whether r has the mark that the option deleted of its layout names.
func (r Record) IsDeleted() bool { return slices.ContainsFunc(r.Values, record.Value.IsDeleted) }

// Lookup is [Record.Value] that also reports whether r has such a field, which tells a misspelt
// name from an empty value. An unused record has none.
func (r Record) Lookup(name string) (record.Value, bool) {
	for _, v := range r.Values {
		if strings.EqualFold(v.Field.Name, name) {
			return v, true
		}
	}
	return record.Value{}, false
}

// A RecordReader reads records as typed values.
type RecordReader struct {
	// Warn, if set, is given every warning.
	Warn func(*Error)

	items   *engine.Reader
	table   format.Table
	columns []record.Field
}

// NewRecordReader returns a reader of r, for a spec of records, or of one region that has such.
func NewRecordReader(r io.Reader, spec Spec) (*RecordReader, error) {
	in, err := spec.readyForRecords()
	if err != nil {
		return nil, err
	}
	items := engine.NewReader(func() format.Source { return engine.Open(in, r) })
	table := in.Format.(format.Tabular).Table(in.Env)
	return &RecordReader{items: items, table: table, columns: table.Columns()}, nil
}

// Read returns the next record, or [io.EOF]. Errors are as for [Reader.Read].
func (r *RecordReader) Read() (Record, error) {
	item, err := r.items.Read(r.Warn)
	if err != nil {
		return Record{}, err
	}
	rec := Record{Offset: item.Offset, Number: item.Number}
	if len(item.Raw) > 0 {
		rec.Raw = r.table.Stored(item.Raw)
	}
	if item.Err != nil && (item.Err.Damage != nil || rec.Raw == nil) {
		return rec, item.Err
	}
	values, valueErr := r.table.Values(format.Item{Text: item.Raw})
	if valueErr != nil {
		values, _ = r.table.Values(format.Item{Text: item.Raw, Replace: true})
	}
	rec.Values = slices.Grow(rec.Values, len(values))
	for i, value := range values {
		if isKey := i == 0 && r.table.IsNumbered(); !isKey {
			rec.Values = append(rec.Values, record.NewValue(r.columns[i], string(value)))
		}
	}
	if item.Err != nil {
		return rec, item.Err
	}
	if valueErr != nil {
		return rec, r.items.Locate(valueErr)
	}
	return rec, nil
}

// Close releases the temporary file that a table from a pipe may need. It does not close the
// underlying reader.
func (r *RecordReader) Close() error { return r.items.Close() }

// All yields the records up to [io.EOF], with their errors as from [RecordReader.Read]. The caller may keep them.
func (r *RecordReader) All() iter.Seq2[Record, error] {
	return seq.Copies(seq.UntilEOF(r.Read), func(rec Record) Record {
		rec.Raw = bytes.Clone(rec.Raw)
		return rec
	})
}

// A RecordWriter writes records one at a time. If one does not fit, it returns an [*Error] and
// writes nothing of it, and writing can go on.
type RecordWriter struct {
	// Warn, if set, is given the first warning of each code.
	Warn func(*Error)

	engine  *engine.Writer
	columns []record.Field
}

// NewRecordWriter returns a buffered writer to w, for a spec of records.
func NewRecordWriter(w io.Writer, spec Spec) (*RecordWriter, error) {
	in, err := spec.readyForRecords()
	if err != nil {
		return nil, err
	}
	writer, table, err := engine.NewRowWriter(w, in)
	if err != nil {
		return nil, err
	}
	return &RecordWriter{engine: writer, columns: table.Columns()}, nil
}

// Write writes the Values of r, which must have each field of the layout. Without any, it writes an
// unused record.
func (w *RecordWriter) Write(r Record) error {
	var row []string
	for i := 0; r.Values != nil && i < len(w.columns); i++ {
		v, ok := r.Lookup(w.columns[i].Name)
		if !ok {
			return fmt.Errorf("convert: the record has no field %s", w.columns[i].Name)
		}
		row = append(row, v.String())
	}
	return w.WriteRow(row)
}

// WriteRow writes values as they stand in a table, in the order of the layout. For nil it writes an
// unused record.
func (w *RecordWriter) WriteRow(row []string) error {
	if row != nil && len(row) != len(w.columns) {
		return fmt.Errorf("convert: the row has %s, and the layout %s", fault.Count(len(row), "value"), fault.Count(len(w.columns), "field"))
	}
	var values [][]byte
	for _, text := range row {
		values = append(values, []byte(text))
	}
	return w.engine.WriteRow(values, w.Warn)
}

// Close writes what is buffered. It does not close the underlying writer.
func (w *RecordWriter) Close() error { return w.engine.Close() }
