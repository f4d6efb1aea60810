package convert

import (
	"io"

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
	if err := spec.ready(); err != nil {
		return Report{}, err
	}
	v := validation{found: found}
	head, r := sample(r)
	err := runRelay(r, spec.open, func() work {
		c := newChecker(spec)
		return func(b *batch, turn func() error) error { return v.batch(c, b, turn) }
	})
	if data, ok := err.(*Error); ok {
		v.report(data)
		err = nil
	}
	if err == nil && spec.offset == 0 && spec.count < 0 {
		if kind := looksLike(*head, spec.format, v.Errors+v.Warnings > 0); kind != "" {
			v.report(fault.Warn(fault.LooksLike, "the file looks like "+kind))
		}
	}
	return v.Report, err
}

type validation struct {
	Report
	found func(*Error)
}

func (v *validation) report(err *Error) {
	if err.Warning {
		v.Warnings++
	} else {
		v.Errors++
	}
	if v.found != nil {
		v.found(err)
	}
}

func (v *validation) batch(c *checker, b *batch, turn func() error) error {
	clean := c.clean(b)
	if err := turn(); err != nil {
		return err
	}
	if clean && len(b.notes) == 0 {
		v.Strings += int64(len(b.items))
		return nil
	}
	for i, notes := 0, b.notes; i <= len(b.items); i++ {
		var these []note
		these, notes = cutNotes(notes, i)
		errors := v.Errors
		for _, n := range these {
			if n.err.Code != WarnUnused && n.err.Code != WarnTitle { // they matter only to a conversion
				v.report(n.err)
			}
		}
		if i < len(b.items) && v.Errors == errors {
			if !clean {
				c.item(b, i, v.report)
			}
			if v.Errors == errors {
				v.Strings++
			}
		}
	}
	return nil
}
