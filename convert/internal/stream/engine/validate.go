package engine

import (
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
)

// A Validation counts the intact strings and the problems of one file.
type Validation struct {
	Strings, Errors, Warnings int64
	Found                     func(*format.Error) // may be nil
}

// Run reads all of r as in says. Bad data is a problem, and not its error.
func (v *Validation) Run(r io.Reader, in *format.Instance) error {
	in.Env.OnDamage = format.SkipDamage
	open := func(r io.Reader) format.Source { return Open(in, r) }
	err := runPipeline(r, open, func() workFunc {
		c := newChecker(in)
		return func(b *format.Batch, waitTurn func() error) error { return v.checkBatch(c, b, waitTurn) }
	})
	if data, ok := err.(*format.Error); ok {
		v.Report(data)
		return nil
	}
	return err
}

// Report counts a problem, and passes it on.
func (v *Validation) Report(err *format.Error) {
	if err.Warning {
		v.Warnings++
	} else {
		v.Errors++
	}
	if err.Damage != nil {
		err.Damage.Before = v.Strings
	}
	if v.Found != nil {
		v.Found(err)
	}
}

func (v *Validation) checkBatch(c *checker, b *format.Batch, waitTurn func() error) error {
	clean := c.isClean(b)
	if err := waitTurn(); err != nil {
		return err
	}
	if clean && len(b.Notes) == 0 {
		v.Strings += int64(len(b.Items))
		return nil
	}
	notes := b.Notes
	for i := range b.Items {
		errorsBefore := v.Errors
		notes = v.reportNotes(notes, i)
		if !clean && v.Errors == errorsBefore {
			c.checkItem(b, i, v.Report)
		}
		if v.Errors == errorsBefore {
			v.Strings++
		}
	}
	v.reportNotes(notes, len(b.Items))
	return nil
}

// reportNotes reports the notes up to item i, and returns the others.
func (v *Validation) reportNotes(notes []format.Note, i int) []format.Note {
	these, later := format.CutNotes(notes, i)
	for _, n := range these {
		if !fault.OnlyForConversion(n.Err.Code) {
			v.Report(n.Err)
		}
	}
	return later
}
