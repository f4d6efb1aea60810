package main

import (
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/collection"
)

// A run converts some inputs into one output.
type run struct {
	*conversion
	w      io.Writer
	output string // "" for standard output

	converter *convert.Converter // nil before the first input
	to        convert.Spec
	file      string // the current input
	problems  uint   // in it
	done      int    // inputs that have gone through
}

// run converts the inputs into w, and reports whether all of them went through.
func (job *conversion) run(inputs []string, w io.Writer, output string) (whole bool, err error) {
	r := &run{conversion: job, w: w, output: output}
	err = job.eachInput(inputs, filesOn(job.from.machine), r.add)
	if r.converter == nil {
		return false, err
	}
	defer r.converter.Abort()
	if r.done == 0 || err != nil {
		return false, err
	}
	err = r.converter.Close()
	return err == nil && r.done == len(inputs), err
}

func (r *run) add(in *input) error {
	from, err := r.source(in)
	if err == nil {
		err = r.prepare(in, from)
	}
	if err != nil {
		return err
	}
	defer r.progress(in, r.output == "")()
	r.file, r.problems = in.Name, 0
	stats, err := r.converter.Add(in.Reader)
	if r.problems > r.maxProblems && r.maxProblems > 0 {
		r.reject(in.Name, fmt.Sprintf("%d skipped and %d changed in all; --max-problems 0 lists each", stats.Dropped, stats.Changed))
	}
	if err == nil {
		r.done++
	}
	return err
}

// prepare makes r.converter ready for an input. Detected files of different kinds follow
// one another as cat would print them.
func (r *run) prepare(in *input, from convert.Spec) error {
	to, err := r.target(from, r.output)
	if err != nil {
		return err
	}
	if given, _ := to.Option("shadows"); to.Format().Name == "source" && given == "" && in.System != nil {
		if withShadows, err := to.With("shadows", collection.ShadowFileOf(in.Name)); err == nil {
			to = withShadows
		}
	}
	if r.converter != nil {
		if to == r.to && r.converter.SetFrom(from) == nil {
			return nil
		}
		if to.Format().Legacy {
			return r.converter.SetFrom(from) // for its error
		}
	}
	next, err := convert.NewConverter(r.w, from, to, convert.Options{
		OnError: r.policy, Dropped: r.reporter("skipped"), Changed: r.reporter("changed"),
		Warn: func(err *convert.Error) { r.warn(r.file, err) },
	})
	if err != nil {
		return err
	}
	if r.converter != nil {
		err = r.converter.Close()
	}
	r.converter, r.to = next, to
	return err
}

func (r *run) reporter(outcome string) func(*convert.Error) {
	return func(err *convert.Error) {
		r.problems++
		if r.problems <= r.maxProblems || r.maxProblems == 0 {
			r.reject(r.file, err.Position()+": "+outcome+": "+err.Details())
		}
	}
}
