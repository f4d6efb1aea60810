package convert

import (
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/engine"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/seq"
	"github.com/forthstr/forthstr/convert/record"

	"github.com/forthstr/forthstr/convert/internal/transcode"
)

// A String is one string of a file.
type String struct {
	Text   []byte // in UTF-8
	Raw    []byte // in the charset of the file
	Offset int64  // of the string's start, or the offset that a modern format gives
	Number int64  // from 1
	Line   int64  // from 1 in text input, and 0 in any other
}

// A Reader reads strings one at a time, and allocates nothing for each.
type Reader struct {
	// Warn, if set, is given every warning.
	Warn func(*Error)

	items *engine.Reader
	codec *transcode.Codec
	text  []byte
}

// NewReader returns a reader of r, which it does not read yet.
func NewReader(r io.Reader, spec Spec) (*Reader, error) {
	in, err := spec.readyForStrings()
	if err != nil {
		return nil, err
	}
	return newReader(in, func() format.Source { return engine.Open(in, r) }), nil
}

func newReader(in *format.Instance, open func() format.Source) *Reader {
	return &Reader{items: engine.NewReader(open), codec: in.Decoder()}
}

// Read returns the next string, which is valid until the next call, or
// [io.EOF]. A bad string comes, so far as it could be read, with its [*Error],
// and reading can go on. Any other error is followed by io.EOF.
func (r *Reader) Read() (String, error) {
	item, err := r.items.Read(r.Warn)
	if err != nil {
		return String{}, err
	}
	var charsetErr *Error
	r.text, charsetErr = r.codec.Append(r.text[:0], item.Raw)
	s := String{Text: r.text, Raw: item.Raw, Offset: item.Offset, Number: item.Number, Line: item.Line}
	switch {
	case item.Err != nil:
		return s, item.Err
	case charsetErr != nil:
		return s, r.items.Locate(charsetErr)
	}
	return s, nil
}

// All yields what [Reader.Read] returns, up to [io.EOF].
func (r *Reader) All() iter.Seq2[String, error] { return seq.UntilEOF(r.Read) }

// Close releases the temporary file that pairs from a pipe may need. It does
// not close the underlying reader.
func (r *Reader) Close() error { return r.items.Close() }

// A Record is one record of a file.
type Record struct {
	Values []record.Value // in the order of the layout; nil for an unused record
	Raw    []byte         // valid until the next record is read
	Offset int64
	Number int64 // from 1
}

// Value returns the value of the field with the given name, in any case, or the
// zero Value.
func (r Record) Value(name string) record.Value {
	for _, v := range r.Values {
		if strings.EqualFold(v.Field.Name, name) {
			return v
		}
	}
	return record.Value{}
}

// A RecordReader reads records as typed values.
type RecordReader struct {
	// Warn, if set, is given every warning.
	Warn func(*Error)

	items  *engine.Reader
	layout *record.Layout
	codec  *record.Codec
}

// NewRecordReader returns a reader of r, for a spec of records.
func NewRecordReader(r io.Reader, spec Spec) (*RecordReader, error) {
	in, err := spec.ready()
	if err != nil {
		return nil, err
	}
	if in.Env.Layout == nil {
		return nil, fmt.Errorf("%s has no layout, and so no records", in.Name)
	}
	items := engine.NewReader(func() format.Source { return engine.Open(in, r) })
	return &RecordReader{items: items, layout: in.Env.Layout, codec: record.NewCodec(in.Env.Charset, in.Env.Order)}, nil
}

// Read returns the next record, or [io.EOF]. Errors are as for [Reader.Read].
func (r *RecordReader) Read() (Record, error) {
	item, err := r.items.Read(r.Warn)
	if err != nil {
		return Record{}, err
	}
	rec := Record{Raw: item.Raw, Offset: item.Offset, Number: item.Number}
	if item.Err != nil {
		return rec, item.Err
	}
	if !r.layout.Unused(item.Raw) {
		rec.Values, err = r.codec.Values(item.Raw, r.layout)
	}
	if err != nil {
		return rec, r.items.Locate(fault.From(err))
	}
	return rec, nil
}

// All yields what [RecordReader.Read] returns, up to [io.EOF].
func (r *RecordReader) All() iter.Seq2[Record, error] { return seq.UntilEOF(r.Read) }
