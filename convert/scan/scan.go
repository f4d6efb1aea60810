// Package scan finds the strings inside programs and memory dumps.
//
// Nearly any byte before a few letters could be a count, so a find needs more
// evidence than that:
//
//   - A counted string follows a cell that stands before other strings too, as
//     the run-time word of ." does; or is one of a list; or ends where the
//     printable bytes end, and reads like text.
//   - A dictionary name is on a chain of link cells, whose base address and
//     byte order are worked out from the data; or has flag bits, and reads like
//     a Forth word.
//   - A null-terminated string reads like text.
//
// No byte belongs to two finds. The input is read in pieces of 256 KiB, and
// memory does not grow with it.
package scan

import (
	"cmp"
	"io"
	"iter"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/seq"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A Kind is a form of string.
type Kind string

// The kinds.
const (
	Counted Kind = "counted"
	ZString Kind = "zstring"
	Name    Kind = "name"
)

// Options say what to find. The zero value finds all kinds, from 4 characters.
type Options struct {
	Kinds   []Kind
	Min     int
	Charset *charset.Charset // nil is [charset.Common]
}

// A Find is valid only during the call that it is given to.
type Find struct {
	Offset int64 // of the count byte, if there is one
	Kind   Kind
	Raw    []byte // the characters as they are in the input
	Text   []byte // in UTF-8, and without the bit that ends a name in F83
	// Controls is true if Text holds control characters, such as line ends.
	Controls bool
	// Err is a *convert.Error if Text has U+FFFD for a byte that the charset lacks.
	Err error
}

const (
	pieceSize = 256 << 10
	lookAhead = 8 << 10 // a longer null-terminated string may be missed
	lookBack  = 4
)

// Scan gives visit the finds in r in order, and stops if visit returns an error.
func Scan(r io.Reader, opts Options, visit func(*Find) error) error {
	f := finder{classes: classesOf(opts.Charset), data: make([]byte, 0, pieceSize)}
	ready, next := newPiece(opts), newPiece(opts)
	for offset := int64(0); ; offset += int64(f.slide()) {
		n, readErr := io.ReadFull(r, f.data[len(f.data):cap(f.data)])
		f.data, f.atEOF = f.data[:len(f.data)+n], readErr != nil
		// One piece is searched while the one before it is visited.
		var searching sync.WaitGroup
		searching.Go(func() { next.fill(f.data, offset, f.findAll()) })
		err := ready.each(visit)
		if searching.Wait(); err != nil {
			return err
		}
		if ready, next = next, ready; readErr == io.EOF || readErr == io.ErrUnexpectedEOF {
			return ready.each(visit)
		} else if readErr != nil {
			return cmp.Or(ready.each(visit), readErr)
		}
	}
}

// All yields the finds that [Scan] visits, and then its error, if any.
func All(r io.Reader, opts Options) iter.Seq2[*Find, error] {
	return seq.FromVisitor(func(visit func(*Find) error) error { return Scan(r, opts, visit) })
}
