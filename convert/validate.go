package convert

import (
	"io"

	"github.com/forthstr/forthstr/convert/internal/engine"
	"github.com/forthstr/forthstr/convert/internal/format"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// A Report sums up a file.
type Report struct {
	Strings          int64 // that have no error
	Errors, Warnings int64
}

// Validate reads all of r, and gives each problem to found, which may be nil,
// in the order of the file. If spec names no charset it checks the structure
// only. Bad data is a problem, not an error of Validate.
//
// Nearly any bytes can be read as counted strings, so a file that seems to be
// text, blocks or a program gets a last warning, [WarnLooksLike].
func Validate(r io.Reader, spec Spec, found func(*Error)) (Report, error) {
	in, err := spec.ready()
	if err != nil {
		return Report{}, err
	}
	v := engine.Validation{Found: found}
	head, r := sample(r)
	err = v.Run(r, in)
	if extent := in.Extent(); err == nil && extent.Offset == 0 && extent.Count == format.All {
		if kind := looksLike(*head, in.Definition, v.Errors+v.Warnings > 0); kind != "" {
			v.Report(fault.Warn(fault.LooksLike, "the file looks like "+kind))
		}
	}
	return Report{v.Strings, v.Errors, v.Warnings}, err
}
