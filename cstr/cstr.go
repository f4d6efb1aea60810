// Package cstr handles one Forth string in a byte slice.
//
// A string has one of three forms:
//
//   - counted: a count byte, then up to 255 characters of any value;
//   - null-terminated (asciz): the characters, then a NUL;
//   - addr/len: a []byte, or a [Pair] of offsets into a memory image.
//
// The conversions between them are:
//
//	from \ to  counted            asciz              addr/len
//	counted                       ToASCIZ, CToZ      Count, CountAt
//	asciz      FromASCIZ, ZToC                       Counted, CountedAt
//	addr/len   Place              PlaceASCIZ
//
// A parameter named mem or to is memory that starts with the string and may
// run on past it. No function allocates, panics, or cuts a string short, and
// one that returns an error has changed nothing.
package cstr

import "errors"

// MaxCount is the length of the longest counted string.
const MaxCount = 255

// The errors of this package are returned as they are, unwrapped.
var (
	ErrTooLong      = errors.New("cstr: more than 255 characters")
	ErrTruncated    = errors.New("cstr: count runs past the end of memory")
	ErrUnterminated = errors.New("cstr: no NUL ends the string")
	ErrNUL          = errors.New("cstr: NUL inside a null-terminated string")
	ErrNoRoom       = errors.New("cstr: no room for the string")
	ErrEmpty        = errors.New("cstr: the string is empty")
	ErrBounds       = errors.New("cstr: address outside memory")
)
