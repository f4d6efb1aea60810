package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/migrate"
)

// A run converts some inputs into one output.
type run struct {
	*conversion
	w      io.Writer
	output string // "" for standard output

	converter *convert.Converter // nil before the first input
	to        convert.Spec
	file      string // the current input
	region    string // of that, if it has any
	problems  uint   // in it
	done      int    // inputs that have gone through
	hasFailed bool   // on the last input
	inputs    int
	tables    map[string]bool // those of SQL so far, in lower case
}

// run converts the inputs into w, and reports whether all of them went through.
func (job *conversion) run(inputs []string, w io.Writer, output string) (whole bool, err error) {
	r := &run{conversion: job, w: w, output: output, inputs: len(inputs), tables: make(map[string]bool)}
	if job.isOfMigration(inputs, output) {
		err = r.addMigration(inputs[0])
	} else {
		err = job.eachInput(inputs, filesOn(job.from.machine), r.add)
	}
	if r.converter == nil {
		return err == nil && r.done == len(inputs), err
	}
	defer r.converter.Abort()
	if r.done == 0 || err != nil || (r.hasFailed && hasTables(r.to)) {
		return false, err
	}
	err = r.converter.Close()
	return err == nil && r.done == len(inputs), err
}

func (r *run) add(in *input) error {
	from, err := r.source(in)
	if unsure, ok := errors.AsType[*unsureError](err); ok && !unsure.result.Known {
		return r.addProgram(in, err)
	} else if err != nil {
		return err
	}
	defer r.progress(in, r.output == "")()
	if r.only != "" {
		from, _ = from.With("only", r.only) // it takes any name
	}
	var data io.Reader = in.Reader
	if r.conversion.to.spec.Format().Name == "source" {
		if data, from, err = collection.ScreensOf(data, from); err != nil {
			return err
		}
	}
	regions, _ := from.Regions() // EachRegion tells of any error
	if len(regions) > 1 {
		to, _ := r.target(regions[0].Spec, r.output) // so does targetOf
		if err := r.checkRegionsFit(regions, to, r.output); err != nil {
			return err
		}
	}
	err = convert.EachRegion(data, from, func(region convert.Region, data io.Reader) error {
		return r.addRegion(in, region, data, len(regions) > 1)
	})
	if err == nil {
		r.done++
	}
	return err
}

// addProgram writes the listing of a saved Forth, if source is asked for. unknown is the error for any other file.
func (r *run) addProgram(in *input, unknown error) error {
	system, err := in.ReadSystem()
	wantsSource := r.conversion.to.spec.Format().Name == "source"
	switch {
	case err != nil && wantsSource:
		r.reject(in.Name, "it is no block file, and "+err.Error())
		return nil
	case err != nil:
		return unknown
	case !wantsSource:
		r.reject(in.Name, "it is a saved Forth system; --to source lists its definitions")
		return nil
	}
	for _, warning := range system.Warnings {
		r.warnIf(in.Name, warning)
	}
	if _, err = r.w.Write(system.Listing()); err == nil {
		r.done++
	}
	return err
}

// addRegion takes a whole input too, as a region with no name.
func (r *run) addRegion(in *input, region convert.Region, data io.Reader, isOneOfSeveral bool) error {
	to, err := r.targetOf(in, region, isOneOfSeveral)
	if err == nil {
		err = r.prepare(region.Spec, to, isOneOfSeveral)
	}
	if err == nil && isOneOfSeveral && !hasTables(to) && !namesRegions(to) {
		_, err = fmt.Fprintf(r.w, "==> %s <==\n", region.Name)
	}
	if err != nil {
		return err
	}
	return r.convertData(in.Name, region.Name, data)
}

func (r *run) convertData(file, region string, data io.Reader) error {
	r.file, r.region, r.problems = file, region, 0
	stats, err := r.converter.Add(data)
	r.hasFailed = err != nil
	if r.problems > r.maxProblems && r.maxProblems > 0 {
		r.reject(file, fmt.Sprintf("%d skipped and %d changed in all; --max-problems 0 lists each", stats.Dropped, stats.Changed))
	}
	if bad, ok := err.(*convert.Error); ok {
		return r.named(bad)
	}
	return err
}

// named puts the name of any region into a message, unless it is about the place of that.
func (r *run) named(err *convert.Error) *convert.Error {
	if name := "region " + r.region; r.region != "" && !strings.HasPrefix(err.Message, name) {
		err.Within(name)
	}
	return err
}

// targetOf completes the spec of the output with what depends on the input.
func (r *run) targetOf(in *input, region convert.Region, isOneOfSeveral bool) (convert.Spec, error) {
	to, err := r.target(region.Spec, r.output)
	if given, _ := to.Option("shadows"); to.Format().Name == "source" && given == "" && in.System != nil {
		if withShadows, err := to.With("shadows", collection.ShadowFileOf(in.Name)); err == nil {
			to = withShadows
		}
	}
	if err == nil && isOneOfSeveral && namesRegions(to) {
		return to.With("region", region.Name)
	}
	if err != nil || !hasTables(to) {
		return to, err
	}
	table, _ := to.Option("table")
	isNamedForRegion := region.Name != "" && (table == "" || isOneOfSeveral)
	if table == "" && in.Name != "-" && (region.Name == "" || r.inputs > 1) {
		table = migrate.TableName(stemOf(in.Name))
	}
	if isNamedForRegion {
		table = strings.TrimPrefix(table+"_"+region.Name, "_")
	}
	if r.tables[strings.ToLower(table)] {
		return to, fmt.Errorf("its table would be named %s, as an earlier one is; convert them one by one, each with its own table=NAME", table)
	}
	if r.tables[strings.ToLower(table)] = true; table == "" {
		return to, nil
	}
	return to.With("table", table)
}

// prepare makes r.converter ready for an input. Detected files of different kinds follow
// one another as cat would print them.
func (r *run) prepare(from, to convert.Spec, standsApart bool) error {
	if r.converter != nil && !standsApart {
		if to == r.to && r.converter.SetFrom(from) == nil {
			return nil
		}
		if to.Format().Legacy {
			return r.converter.SetFrom(from) // for its error
		}
	}
	next, err := convert.NewConverter(r.w, from, to, convert.Options{
		OnError: r.policy, Dropped: r.reporter("skipped"), Changed: r.reporter("changed"),
		Warn: func(err *convert.Error) { r.warn(r.file, r.named(err)) },
	})
	if err != nil {
		return err
	}
	if r.converter != nil && r.hasFailed && hasTables(r.to) {
		r.converter.Abort() // half a table must not be committed
		_, err = io.WriteString(r.w, "ROLLBACK;\n")
	} else if r.converter != nil {
		err = r.converter.Close()
	}
	r.converter, r.to = next, to
	return err
}

func (r *run) reporter(outcome string) func(*convert.Error) {
	return func(err *convert.Error) {
		r.problems++
		if r.problems <= r.maxProblems || r.maxProblems == 0 {
			r.reject(r.file, err.Position()+": "+outcome+rangeText(err)+": "+r.named(err).Details())
		}
	}
}

// rangeText names the bytes of a damage, unless its message does.
func rangeText(err *convert.Error) string {
	if err.Damage == nil || err.Code == convert.ErrDamaged {
		return ""
	}
	return fmt.Sprintf(" bytes %d to %d", err.Damage.Start, err.Damage.End-1)
}
