// Package fault defines the one error type for bad data, which package convert
// exports, and the limit that all readers share.
package fault

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// MaxString is the length in bytes of the longest string, line or row.
const MaxString = 16 << 20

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
	Outside      Code = "outside"
	Unused       Code = "unused"
	LineEnds     Code = "line-ends"
	Title        Code = "title"
	Markup       Code = "markup"
	LooksLike    Code = "looks-like"
	Moved        Code = "moved"
	Overlap      Code = "overlap"
	Damaged      Code = "damaged"
	Loss         Code = "loss"
	Doubtful     Code = "doubtful"
)

// New returns an error with no position yet.
func New(code Code, message string) *Error { return &Error{Code: code, Message: message} }

// Warn returns a warning with no position yet.
func Warn(code Code, message string) *Error {
	return &Error{Code: code, Message: message, Warning: true}
}

// TooBig returns the error for something that is longer than [MaxString].
func TooBig(what string) *Error {
	return New(Limit, "the "+what+" is longer than "+SizeLimit(MaxString)).Try("check the format")
}

// SizeLimit returns "the limit of 16 MiB" for a size in bytes.
func SizeLimit(size int64) string { return fmt.Sprintf("the limit of %d MiB", size>>20) }

// Remain returns "1 byte remains" or "2 bytes remain".
func Remain(n int) string {
	if n == 1 {
		return "1 byte remains"
	}
	return fmt.Sprintf("%d bytes remain", n)
}

// From returns err, which is about data, as the [*Error] that it is, or nil.
func From(err error) *Error {
	data, ok := errors.AsType[*Error](err)
	if err != nil && !ok {
		return New(Syntax, err.Error())
	}
	return data
}

// Quote returns the start of s, quoted so that it is safe in a message.
func Quote(s []byte) string {
	const most = 40
	if len(s) > most {
		return fmt.Sprintf("%.*q...", most, s[:min(len(s), 4*most)])
	}
	return fmt.Sprintf("%q", s)
}

// Whole returns an error that wraps cause, and leaves out its position, for a problem that has
// none worth telling.
func Whole(cause *Error) error { return wholeError{cause} }

type wholeError struct{ cause *Error }

func (e wholeError) Error() string { return e.cause.Message }
func (e wholeError) Unwrap() error { return e.cause }

// OnlyForConversion reports whether c is about what a conversion leaves out, which is no fault of the file.
func OnlyForConversion(c Code) bool { return c == Outside || c == Unused || c == Title || c == Markup }

// BadData returns the error for bad data with no position worth telling. The hint may be empty.
func BadData(cause, hint string) error { return Whole(New(Syntax, cause).Try(hint)) }

// Count words a number for a message: "1 byte" or "2 bytes" for the noun "byte".
func Count[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// List words some numbers for a message: "record 3" or "records 3, 5, 8" for the noun "record".
func List(noun string, numbers []int64) string {
	const most = 10
	var words []string
	for _, n := range numbers[:min(len(numbers), most)] {
		words = append(words, strconv.FormatInt(n, 10))
	}
	if len(numbers) > 1 {
		noun += "s"
	}
	list := noun + " " + strings.Join(words, ", ")
	if len(numbers) > most {
		list += " and " + Count(len(numbers)-most, "other")
	}
	return list
}

// A LossGuard refuses the edits that would lose something, unless the user has allowed that.
type LossGuard struct {
	IsAllowed bool
	Warn      func(*Error) // is given each loss that is allowed
}

// Lose returns the error for a loss, or nil if it is allowed. The hint says how to avoid it.
func (g LossGuard) Lose(cause, hint string) error {
	if g.IsAllowed {
		g.Warn(Warn(Loss, cause))
		return nil
	}
	return Whole(New(Loss, cause).Try(hint + ", or accept that with --allow-loss"))
}
