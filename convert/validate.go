package convert

import (
	"io"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/stream/engine"
)

// A Report sums up a file.
type Report struct {
	Strings          int64 // that have no error
	Errors, Warnings int64
}

// Validate reads all of r, and gives each problem to found, which may be nil,
// in the order of the file, a region at a time. If spec names no charset it checks the structure
// only. Bad data is a problem, not an error of Validate.
//
// Nearly any bytes can be read as counted strings, so a file that seems to be
// text, blocks or a program gets a last warning, [WarnLooksLike].
func Validate(r io.Reader, spec Spec, found func(*Error)) (Report, error) {
	parts, err := spec.parts()
	if err != nil {
		return Report{}, err
	}
	var v engine.Validation
	head, r := keepHead(r)
	err = eachPart(r, parts, func(in *format.Instance, r io.Reader) error {
		v.Found = naming(in, found)
		return v.Run(r, in)
	})
	in := parts[0]
	isWholeFile := in.Extent().Offset == 0 && in.Extent().Count == format.All && !in.IsAddressed()
	if err == nil && in.Legacy && isWholeFile {
		if warning := looksLike(*head, in, v.Errors+v.Warnings > 0); warning != nil {
			v.Report(warning)
		}
	}
	return Report{v.Strings, v.Errors, v.Warnings}, err
}
