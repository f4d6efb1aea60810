package migrate

import "github.com/forthstr/forthstr/convert/internal/fault"

// A wholeError is bad data with no position worth telling.
type wholeError struct{ cause *fault.Error }

func badData(message string) error { return wholeError{fault.New(fault.Syntax, message)} }

func (e wholeError) Error() string { return e.cause.Message }
func (e wholeError) Unwrap() error { return e.cause }
