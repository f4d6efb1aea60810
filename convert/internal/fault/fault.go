// Package fault defines the one error type for bad data, which package convert
// exports, and the limits that all readers share.
package fault

import "fmt"

// MaxString is the length in bytes of the longest string, line or row.
const MaxString = 16 << 20

// A Code is the kind of a fault: a sentinel for [errors.Is], and a stable word
// for scripts.
type Code string

func (c Code) Error() string { return string(c) }

// Package convert documents each code.
const (
	Truncated    Code = "truncated"
	Unterminated Code = "unterminated"
	TooLong      Code = "too-long"
	OutOfRange   Code = "out-of-range"
	Charset      Code = "charset"
	Reserved     Code = "reserved"
	Syntax       Code = "syntax"
	Limit        Code = "limit"
	Control      Code = "control"
	Padding      Code = "padding"
	Filler       Code = "filler"
	NullTail     Code = "null-tail"
	Unread       Code = "unread"
	Unused       Code = "unused"
	LineEnds     Code = "line-ends"
	Title        Code = "title"
	LooksLike    Code = "looks-like"
)

// An Error is a problem in the data, with its position.
type Error struct {
	Offset  int64  // in the input, of the start of the string
	Line    int64  // from 1 in text input, and 0 in any other
	Number  int64  // of the string, from 1; 0 if the problem is with none
	Unit    string // what Number counts, if not strings
	Code    Code
	Message string // the cause, and what to try
	Warning bool   // the data can be used all the same
}

// New returns an error with no position yet.
func New(code Code, message string) *Error { return &Error{Code: code, Message: message} }

// Warn returns a warning with no position yet.
func Warn(code Code, message string) *Error {
	return &Error{Code: code, Message: message, Warning: true}
}

// TooBig returns the error for something that is longer than [MaxString].
func TooBig(what string) *Error {
	return New(Limit, fmt.Sprintf("the %s is longer than the limit of %d MiB; check the format", what, MaxString>>20))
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

func (e *Error) Error() string { return e.Position() + ": " + e.Message }

// Unwrap returns the code of e.
func (e *Error) Unwrap() error { return e.Code }

// Count returns "1 byte" or "2 bytes" for the noun "byte".
func Count[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Quote returns the start of s, quoted so that it is safe in a message.
func Quote(s []byte) string {
	const most = 40
	if len(s) > most {
		return fmt.Sprintf("%.*q...", most, s[:min(len(s), 4*most)])
	}
	return fmt.Sprintf("%q", s)
}
