package convert

import (
	"io"

	"github.com/forthstr/forthstr/convert/internal/engine"
	"github.com/forthstr/forthstr/convert/internal/format"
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
	head, r := keepHead(r)
	err = v.Run(r, in)
	if extent := in.Extent(); err == nil && in.Legacy && extent.Offset == 0 && extent.Count == format.All {
		if warning := looksLike(*head, in, v.Errors+v.Warnings > 0); warning != nil {
			v.Report(warning)
		}
	}
	return Report{v.Strings, v.Errors, v.Warnings}, err
}
