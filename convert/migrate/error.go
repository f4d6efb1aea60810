package migrate

import "github.com/forthstr/forthstr/convert/internal/fault"

// badData returns the error for bad data with no position worth telling.
func badData(message string) error { return fault.Whole(fault.New(fault.Syntax, message)) }
