package convert

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
)

// A Kind is the role of some bytes in a file.
type Kind string

// The kinds of part.
const (
	Count      Kind = "count"   // a count, or an addr/len pair
	Chars      Kind = "text"    // the characters of a string
	Value      Kind = "value"   // a field of a record
	Unused     Kind = "unused"  // a record that was never filled in
	Terminator Kind = "end"     // what ends a string, a line or the list
	Padding    Kind = "padding" // a gap, which conversion does not carry
	Skipped    Kind = "skipped" // before offset, or after the end of the list
	Filler     Kind = "filler"  // ^Z or NUL after the data
	Problem    Kind = "problem" // no bytes, but an Err
)

// A Part is a run of bytes with one role.
type Part struct {
	Kind   Kind
	Offset int64
	Bytes  []byte // valid during the call only
	Number int64  // of the string that it belongs to, from 1, or 0
	Label  string // what the bytes say, where that is not plain
	Err    *Error
}

// Inspect gives visit the parts of a legacy file, each problem after the parts
// that it is about, and stops if visit returns an error. The parts cover the
// file in order, but for pairs, where each pair is followed by its characters.
// Bad data is a part, not an error of Inspect.
func Inspect(r io.Reader, spec Spec, visit func(Part) error) error {
	if err := spec.ready(); err != nil {
		return err
	}
	if !spec.format.Legacy {
		return fmt.Errorf("%s is plain text, with no layout to show; inspect takes the legacy formats", spec.format.Name)
	}
	in := inspector{visit: visit, check: newChecker(spec)}
	src := spec.open(r)
	switch s := src.(type) {
	case *stream:
		s.show = in.show
	case *pairsReader:
		s.show = in.show
	}
	for in.err == nil && in.batch.err == nil {
		in.batch.reset()
		in.items, in.notes = 0, 0
		src.next(&in.batch)
		in.catchUp(len(in.batch.items))
		in.showNotes(len(in.batch.items))
	}
	if data, ok := in.batch.err.(*Error); ok {
		in.problem(data)
	} else if in.batch.err != io.EOF {
		in.err = cmp.Or(in.err, in.batch.err)
	}
	return cmp.Or(in.err, closeSource(src))
}

// An inspector puts the problems of a batch between the parts that its source
// shows while filling it.
type inspector struct {
	visit        func(Part) error
	check        *checker
	batch        batch
	items, notes int // how many have had their problems shown
	err          error
}

func (in *inspector) show(p Part) {
	if p.Number > 0 {
		in.catchUp(int(p.Number - in.batch.before - 1))
	} else {
		in.catchUp(len(in.batch.items))
	}
	in.emit(p)
}

func (in *inspector) emit(p Part) {
	if in.err == nil && (len(p.Bytes) > 0 || p.Err != nil) {
		in.err = in.visit(p)
	}
}

func (in *inspector) problem(err *Error) {
	in.emit(Part{Kind: Problem, Offset: err.Offset, Number: err.Number, Err: err})
}

// catchUp shows the problems of the first n items.
func (in *inspector) catchUp(n int) {
	for ; in.items < n; in.items++ {
		if !in.showNotes(in.items) {
			in.check.item(&in.batch, in.items, in.problem)
		}
	}
}

// showNotes shows the notes up to item i, and reports whether one is an error.
func (in *inspector) showNotes(i int) (broken bool) {
	these, _ := cutNotes(in.batch.notes[in.notes:], i)
	for _, n := range these {
		in.problem(n.err)
		broken = broken || !n.err.Warning
	}
	in.notes += len(these)
	return broken
}

// part shows data, which starts at pos in the current window.
func (s *stream) part(kind Kind, pos int, data []byte, number int64) {
	if s.show != nil {
		s.show(Part{Kind: kind, Offset: s.offset + int64(pos), Bytes: data, Number: number})
	}
}

func (s *stream) showFrame(f frame, pos int, data []byte, number int64) {
	if f.start > 0 {
		count := Part{Kind: Count, Offset: s.offset + int64(pos), Bytes: data[:f.start], Number: number}
		if f.start == int(s.o.width) {
			count.Label = strconv.FormatInt(s.o.readNumber(count.Bytes), 10)
		}
		s.show(count)
	}
	if s.showValue == nil {
		s.part(Chars, pos+f.start, data[f.start:f.end], number)
	} else {
		s.showValue(data[:f.end], func(kind Kind, start, end int, label string) {
			s.show(Part{Kind: kind, Offset: s.offset + int64(pos+start), Bytes: data[start:end], Number: number, Label: label})
		})
	}
	s.part(Terminator, pos+f.end, data[f.end:f.gap], number)
	s.part(Padding, pos+f.gap, data[f.gap:f.size], number)
}
