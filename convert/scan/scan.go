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
	"slices"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/transcode"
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
	// Err is a *convert.Error if Text has U+FFFD for a byte that the charset lacks.
	Err error
}

const (
	pieceSize = 256 << 10
	lookAhead = 8 << 10 // a longer null-terminated string may be missed
	lookBack  = 4
)

// Scan gives visit the finds in r in order, and stops if visit returns an error.
func Scan(r io.Reader, opts Options, visit func(Find) error) error {
	out := output{Options: opts, codec: transcode.New(opts.Charset, charset.UTF8), visit: visit}
	out.Min = cmp.Or(opts.Min, 4)
	f := finder{classes: classesOf(opts.Charset), data: make([]byte, 0, pieceSize)}
	for offset := int64(0); ; {
		n, err := io.ReadFull(r, f.data[len(f.data):cap(f.data)])
		f.data, f.atEOF = f.data[:len(f.data)+n], err != nil
		for _, s := range f.findAll() {
			if err := out.give(f.data, offset, s); err != nil {
				return err
			}
		}
		if err == io.EOF || err == io.ErrUnexpectedEOF {
			return nil
		} else if err != nil {
			return err
		}
		offset += int64(f.slide())
	}
}

type output struct {
	Options
	codec       *transcode.Codec
	visit       func(Find) error
	plain, text []byte
}

func (o *output) give(data []byte, offset int64, s span) error {
	found := Find{Offset: offset + int64(s.at), Kind: s.form.kind(), Raw: data[s.start():s.end]}
	if len(found.Raw) < o.Min || o.Kinds != nil && !slices.Contains(o.Kinds, found.Kind) {
		return nil
	}
	chars := found.Raw
	if s.form == markedName {
		o.plain = append(o.plain[:0], chars...)
		chars = o.plain
		chars[len(chars)-1] &^= 0x80
	}
	text, err := o.codec.Append(o.text[:0], chars)
	if o.text, found.Text = text, text; err != nil {
		found.Err = err.At(found.Offset, 0)
	}
	if o.Charset == charset.UTF8 && utf8.RuneCount(text) < o.Min {
		return nil
	}
	return o.visit(found)
}
