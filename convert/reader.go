package convert

import (
	"bytes"
	"io"
	"iter"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/stream/engine"
	"github.com/forthstr/forthstr/convert/internal/stream/seq"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
)

// A String is one string of a file.
type String struct {
	Text   []byte // in UTF-8
	Raw    []byte // in the charset of the file
	Offset int64  // of the string's start, or the offset that a modern format gives
	Number int64  // from 1
	Line   int64  // from 1 in text input, and 0 in any other
}

// A Reader reads strings one at a time.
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

// SkipTo says that the strings which end before an offset are not wanted, nor their problems. The reader then
// passes over most of them, which is much quicker than reading them.
func (r *Reader) SkipTo(offset int64) { r.items.SkipTo(offset) }

// All yields the strings up to [io.EOF], with their errors as from [Reader.Read]. The caller may keep them.
// Read is faster, since it reuses its buffers.
func (r *Reader) All() iter.Seq2[String, error] {
	return seq.Copies(seq.UntilEOF(r.Read), func(s String) String {
		s.Text, s.Raw = bytes.Clone(s.Text), bytes.Clone(s.Raw)
		return s
	})
}

// Close releases the temporary file that pairs or a region from a pipe may need. It does
// not close the underlying reader.
func (r *Reader) Close() error { return r.items.Close() }
