package convert

import (
	"io"

	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/xchar/charset"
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

	open  func() source
	src   source
	codec *transcode.Codec
	batch batch
	index int
	notes []note
	text  []byte
}

// NewReader returns a reader of r, which it does not read yet.
func NewReader(r io.Reader, spec Spec) (*Reader, error) {
	if err := spec.readyForStrings(); err != nil {
		return nil, err
	}
	open := func() source { return spec.open(r) }
	return &Reader{open: open, codec: transcode.New(spec.charset, charset.UTF8)}, nil
}

// Read returns the next string, which is valid until the next call, or
// [io.EOF]. A bad string comes, so far as it could be read, with its [*Error],
// and reading can go on. Any other error is followed by io.EOF.
func (r *Reader) Read() (String, error) {
	if r.src == nil {
		r.src = r.open()
	}
	b := &r.batch
	flaw := r.tell()
	for r.index == len(b.items) {
		if err := b.err; err != nil {
			b.err = io.EOF
			return String{}, err
		}
		b.reset()
		r.src.next(b)
		r.index, r.notes = 0, b.notes
		flaw = r.tell()
	}
	i := r.index
	r.index++
	var err *Error
	if r.text, err = r.codec.Append(r.text[:0], b.bytes(i)); flaw == nil && err != nil {
		flaw = b.locate(i, err)
	}
	at, number := b.position(i)
	s := String{Text: r.text, Raw: b.bytes(i), Offset: b.items[i].offset, Number: number, Line: at.line}
	if flaw != nil {
		return s, flaw
	}
	return s, nil
}

// tell passes on the warnings up to the next string, and returns its error.
func (r *Reader) tell() (flaw *Error) {
	var these []note
	these, r.notes = cutNotes(r.notes, r.index)
	for _, n := range these {
		if !n.err.Warning {
			flaw = n.err
		} else if r.Warn != nil {
			r.Warn(n.err)
		}
	}
	return flaw
}

// Close releases the temporary file that pairs from a pipe may need. It does
// not close the underlying reader.
func (r *Reader) Close() error { return closeSource(r.src) }
