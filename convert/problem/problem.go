// Package problem formats error messages. The text of an error from these libraries gives its position and its
// cause. An error may also carry a hint, which says what to try and may name a flag of the forthstr command.
// [Hint] returns it, and [Explain] joins the two.
package problem

import (
	"errors"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// WithHint attaches a hint to an error of any type, and leaves its text as it is.
func WithHint(err error, hint string) error { return &hinted{err, hint} }

type hinted struct {
	error
	hint string
}

func (h *hinted) Unwrap() error { return h.error }

// Hint returns what to try after err, or "".
func Hint(err error) string {
	if h, ok := errors.AsType[*hinted](err); ok {
		return h.hint
	}
	if data, ok := errors.AsType[*fault.Error](err); ok {
		return data.Hint
	}
	return ""
}

// Explain returns the text of err and its hint, as the command prints them.
func Explain(err error) string {
	if hint := Hint(err); hint != "" {
		return err.Error() + "; " + hint
	}
	return err.Error()
}
