package fault

import (
	"fmt"
	"strings"
)

// A Code is the kind of a problem: a sentinel for [errors.Is], and a stable
// word for scripts.
type Code string

func (c Code) Error() string { return string(c) }

// An Error is a problem in the data, with its position.
type Error struct {
	Offset  int64  // in the input, of the start of the string
	Line    int64  // from 1 in text input, and 0 in any other
	Number  int64  // of the string, from 1; 0 if the problem is with none
	Unit    string // what Number counts, if not strings
	Code    Code   // what Unwrap returns
	Message string // the cause
	Warning bool   // the data can be used all the same
	Hint    string // what to try, or ""
	// Damage is set if the problem is with a range of bytes, after which the file is intact again.
	Damage *Damage
}

// A Damage is some bytes that hold no intact string or record.
type Damage struct {
	Start, End int64 // End is the offset after the last
	Before     int64 // how many intact strings or records come before; only validation counts them
	Mend       *Mend // nil unless one changed byte makes them intact
}

// A Mend is a change to one byte of a file.
type Mend struct {
	Offset   int64
	From, To byte
}

// Error returns the position and the cause.
func (e *Error) Error() string { return e.Position() + ": " + e.Message }

// Unwrap returns the code of e.
func (e *Error) Unwrap() error { return e.Code }

// Position names the place of e as its text does.
func (e *Error) Position() string {
	if e.Line > 0 {
		return fmt.Sprintf("line %d", e.Line)
	}
	at := fmt.Sprintf("offset %d (0x%X)", e.Offset, e.Offset)
	switch {
	case e.Number == 0:
		return at
	case e.Unit == "":
		return fmt.Sprintf("%s, string %d", at, e.Number)
	}
	return fmt.Sprintf("%s, %s %d", at, e.Unit, e.Number)
}

// Details returns the cause and the hint, without the position.
func (e *Error) Details() string {
	return strings.TrimSuffix(e.Message+"; "+e.Hint, "; ")
}

// At sets the offset and the line of e, and returns e.
func (e *Error) At(offset, line int64) *Error {
	e.Offset, e.Line = offset, line
	return e
}

// Within puts the name of a part, such as a column, before the message of e,
// and returns e.
func (e *Error) Within(part string) *Error {
	e.Message = part + ": " + e.Message
	return e
}

// InRegion is Within for a region, unless the message names it already.
func InRegion(e *Error, name string) *Error {
	if strings.HasPrefix(e.Message, "region "+name+" (") {
		return e
	}
	return e.Within("region " + name)
}

// Try sets the hint of e, and returns e.
func (e *Error) Try(hint string) *Error {
	e.Hint = hint
	return e
}
