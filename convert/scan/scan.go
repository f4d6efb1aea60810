// Package scan finds the strings inside programs and memory dumps.
//
// Nearly any byte before a few letters could be a count, so a find needs more
// evidence than that:
//
//   - A counted string follows a cell that stands before other strings too, as
//     the run-time word of ." does; or is one of a list; or ends where the
//     printable bytes end, and reads like text. Its count may have 16 bits.
//   - A dictionary name is on a chain of link cells, whose base address and
//     byte order are worked out from the data; or has flag bits, and reads like
//     a Forth word.
//   - A string that ends in NUL or $ reads like text.
//   - One whose last character has bit 7 set reads like text, and follows or
//     precedes another such, or is as long as a sentence.
//
// In a saved Forth that package dictionary reads, the names and the strings of definitions are those that it finds.
//
// No byte belongs to two finds. The input is read in pieces of 256 KiB, a few at once, and
// memory does not grow with it.
package scan

import (
	"bytes"
	"cmp"
	"io"
	"iter"

	"github.com/forthstr/forthstr/convert/dictionary"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/stream/seq"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A Kind is a form of string.
type Kind string

// The kinds.
const (
	Counted Kind = "counted"
	ZString Kind = "zstring"
	Name    Kind = "name"
	Dollar  Kind = "dollar" // ended by $, for function 9 of MS-DOS
	HiBit   Kind = "hibit"  // ended by a character with bit 7 set
)

// Options say what to find. The zero value finds all kinds but [Dollar], from 4 characters.
type Options struct {
	Kinds   []Kind
	Min     int
	Charset *charset.Charset // nil is [charset.Common]
	// ShortNames, if set, has the names added to it that are left out for their length.
	ShortNames *int
}

// A Find is a string that was found. One from [Scan] is valid only during the call that it is given to.
type Find struct {
	Offset int64 // of the count byte, if there is one
	Kind   Kind
	Raw    []byte // the characters as they are in the input
	Text   []byte // in UTF-8, and without a bit that marks its end
	// Controls is true if Text holds control characters, such as line ends.
	Controls bool
	// Word is, in a saved Forth, the one whose definition or data holds the string.
	Word string
	// Err is a *convert.Error if Text has U+FFFD for a byte that the charset lacks.
	Err error
}

// Scan gives visit the finds in r in order, and stops if visit returns an error.
func Scan(r io.Reader, opts Options, visit func(*Find) error) error {
	file := format.Seekable(r)
	if file != nil && file.Size() > dictionary.MaxSize {
		return scanPieces(r, opts, visit)
	}
	var head bytes.Buffer
	if file == nil { // a pipe is mostly long, and a buffer that grows leaves garbage
		head.Grow(dictionary.MaxSize + 1 + bytes.MinRead)
	}
	_, err := io.CopyN(&head, r, dictionary.MaxSize+1)
	if err == io.EOF {
		if system, _ := dictionary.Read(head.Bytes(), opts.Charset); system != nil { // any other file has no such help
			return scanSystem(head.Bytes(), system, opts, visit)
		}
		return scanPieces(&head, opts, visit)
	}
	if err != nil {
		return cmp.Or(scanPieces(&head, opts, visit), err)
	}
	return scanPieces(io.MultiReader(&head, r), opts, visit)
}

func scanPieces(r io.Reader, opts Options, visit func(*Find) error) error {
	s := newScanner(r, opts)
	defer s.searching.Wait()
	for {
		p := s.next()
		if opts.ShortNames != nil {
			*opts.ShortNames += p.shortNames
		}
		if err := p.each(visit); err != nil {
			return err
		}
		if p.atEOF {
			return s.readErr
		}
	}
}

// All yields copies of the finds that [Scan] visits, and then its error, if any.
func All(r io.Reader, opts Options) iter.Seq2[*Find, error] {
	finds := seq.FromVisitor(func(visit func(*Find) error) error { return Scan(r, opts, visit) })
	return seq.Copies(finds, func(f *Find) *Find {
		if f != nil {
			f = new(*f)
			f.Raw, f.Text = bytes.Clone(f.Raw), bytes.Clone(f.Text)
		}
		return f
	})
}
