// Package parse provides Forth's input sources and the words that parse them.
//
// An [Input] has an input buffer and an offset into it, >IN. The parse area is
// the buffer from that offset on. Each word moves >IN past what it took, and
// past one delimiter if it found one.
//
// A result is a view into the input buffer, of any length, and lasts until the
// next Refill or RestoreInput, or the end of the ExecuteParsingFile that read
// it. That of Word and Name is a copy, which lasts until the next of either.
// Parsing allocates nothing.
//
// The source is UTF-8 unless [Input.SetEncoding] says otherwise. Delimiters are
// always Unicode, and never match inside another character.
package parse

import (
	"errors"
	"io"

	"github.com/forthstr/forthstr/cstr"
)

// ErrRestore is the error of [Input.RestoreInput] for a mark in another
// source, or in a buffer that cannot be read again.
var ErrRestore = errors.New("parse: the input cannot be restored")

// An Input is the state of Forth's text input. The zero value is an empty string.
type Input struct {
	source
	sources int // how many there have been, to tell them apart
	legacy  *delimiters
	delim   []byte
	word    [1 + cstr.MaxCount + 1]byte
}

type source struct {
	buffer []byte
	in     int
	feed   *feed // nil for a string
	id     int
}

// NewString returns an input whose only buffer is s.
func NewString(s []byte) *Input { return &Input{source: source{buffer: s}} }

// NewFile returns an input of the lines of r, which end in LF or CR LF. Its
// buffer is empty until the first [Input.Refill].
func NewFile(r io.Reader) *Input { return &Input{source: source{feed: newFeed(r, 0)}} }

// NewTerminal is [NewFile] for a reader that others use too: it takes no byte
// past the current line.
func NewTerminal(r io.Reader) *Input { return NewFile(byteByByte{r}) }

// NewBlocks returns an input of the 1024-byte blocks of r, of which the last
// may be short. Its buffer is empty until the first [Input.Refill].
func NewBlocks(r io.Reader) *Input { return &Input{source: source{feed: newFeed(r, 1024)}} }

// Source returns the input buffer.
//
// Forth: SOURCE ( -- addr len )
func (in *Input) Source() []byte { return in.buffer }

// In returns the offset of the parse area, in bytes.
//
// Forth: >IN @
func (in *Input) In() int { return in.in }

// SetIn sets the offset of the parse area, to the nearest one in the buffer.
//
// Forth: >IN !
func (in *Input) SetIn(offset int) { in.in = min(max(offset, 0), len(in.buffer)) }

// Refill makes the next line or block the input buffer. It returns false at
// the end, and always for a string.
//
// Forth: REFILL ( -- flag )
func (in *Input) Refill() (bool, error) {
	if in.feed == nil {
		return false, nil
	}
	buffer, err := in.feed.next()
	if err == io.EOF {
		return false, nil
	}
	in.buffer, in.in = buffer, 0
	return err == nil, err
}

// A Mark is a position in an input source.
type Mark struct {
	input  *Input
	id, in int
	start  int64 // of the buffer in its file; -1 before the first
}

// SaveInput returns the current position.
//
// Forth: SAVE-INPUT ( -- x1 ... xn n )
func (in *Input) SaveInput() Mark {
	m := Mark{input: in, id: in.id, in: in.in}
	if in.feed != nil {
		m.start = in.feed.start
	}
	return m
}

// RestoreInput goes back, or forward, to a position in the current source.
// For another line or block the reader must be an [io.Seeker].
//
// Forth: RESTORE-INPUT ( x1 ... xn n -- flag )
func (in *Input) RestoreInput(m Mark) error {
	if m.input != in || m.id != in.id {
		return ErrRestore
	}
	if in.feed != nil && m.start != in.feed.start {
		if err := in.feed.seek(max(m.start, 0)); err != nil {
			return err
		}
		if in.buffer = nil; m.start >= 0 {
			if ok, err := in.Refill(); !ok {
				return errors.Join(ErrRestore, err)
			}
		}
	}
	in.SetIn(m.in)
	return nil
}

// ExecuteParsing runs xt with s as the input source. The source before it
// comes back when xt returns or panics.
//
// Forth: EXECUTE-PARSING ( addr len xt -- )
func (in *Input) ExecuteParsing(s []byte, xt func(*Input) error) error {
	return in.execute(source{buffer: s}, xt)
}

// ExecuteParsingFile is [Input.ExecuteParsing] with the lines of r, as for
// [NewFile]. It does not close r.
//
// Forth: EXECUTE-PARSING-FILE ( fileid xt -- )
func (in *Input) ExecuteParsingFile(r io.Reader, xt func(*Input) error) error {
	return in.execute(source{feed: newFeed(r, 0)}, xt)
}

func (in *Input) execute(inner source, xt func(*Input) error) error {
	outer := in.source
	defer func() { in.source = outer }()
	in.sources++
	in.source, in.id = inner, in.sources
	return xt(in)
}
