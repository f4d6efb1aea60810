package engine

import (
	"cmp"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/stream/spool"
)

// Inspect gives visit the parts of r, each problem after the parts that it is
// about, and stops if visit returns an error.
func Inspect(r io.Reader, in *format.Instance, visit func(format.Part) error) error {
	ins := inspector{visit: visit, checker: newChecker(in)}
	ins.batch.OnPart = ins.showPart
	src := Open(in, r)
	var readErr error
	for ins.err == nil && readErr == nil {
		ins.batch.Reset()
		ins.items, ins.notes = 0, 0
		readErr = src.Next(&ins.batch)
		ins.showProblems(len(ins.batch.Items))
		ins.showNotes(len(ins.batch.Items))
	}
	if data, ok := readErr.(*format.Error); ok {
		ins.showProblem(data)
	} else if readErr != io.EOF {
		ins.err = cmp.Or(ins.err, readErr)
	}
	return cmp.Or(ins.err, closeSource(src))
}

// InspectRegions is Inspect for some regions, in the order of the file. Given all of a file, it also
// shows the bytes between them.
func InspectRegions(r io.Reader, regions []*format.Instance, visit func(format.Part) error) error {
	var s spool.Spool
	defer s.Close()
	file, err := format.Random(r, &s)
	if err != nil {
		return err
	}
	regions = slices.Clone(regions)
	slices.SortFunc(regions, func(a, b *format.Instance) int { return cmp.Compare(a.Extent().Offset, b.Extent().Offset) })
	var shown int64
	showUpTo := func(end int64) error {
		if len(regions) < len(regions[0].Env.Region.All) {
			return nil
		}
		return format.ShowSkipped(file, shown, min(end, file.Size()), visit)
	}
	for _, in := range regions {
		bounds, _ := in.Bounds(file) // inspecting it tells of any error
		err := showUpTo(bounds.Start)
		if err == nil {
			err = visit(format.Part{Kind: format.Heading, Offset: bounds.Start, Label: in.Env.Region.Name})
		}
		if err == nil {
			err = Inspect(io.NewSectionReader(file, 0, file.Size()), in, visit)
		}
		if err != nil {
			return err
		}
		shown = bounds.End
	}
	return showUpTo(file.Size())
}

// An inspector puts the problems of a batch between the parts that its source
// shows while filling it.
type inspector struct {
	visit        func(format.Part) error
	checker      *checker
	batch        format.Batch
	items, notes int // how many have had their problems shown
	err          error
}

func (ins *inspector) showPart(p format.Part) {
	itemsBefore := len(ins.batch.Items)
	if p.Number > 0 {
		itemsBefore = int(p.Number - ins.batch.Before - 1)
	}
	ins.showProblems(itemsBefore)
	ins.emit(p)
}

func (ins *inspector) emit(p format.Part) {
	if ins.err == nil && (len(p.Bytes) > 0 || p.Err != nil) {
		ins.err = ins.visit(p)
	}
}

func (ins *inspector) showProblem(err *format.Error) {
	ins.emit(format.Part{Kind: format.Problem, Offset: err.Offset, Number: err.Number, Err: err})
}

// showProblems shows those of the first n items that are not yet shown.
func (ins *inspector) showProblems(n int) {
	for ; ins.items < n; ins.items++ {
		if broken := ins.showNotes(ins.items); !broken {
			ins.checker.checkItem(&ins.batch, ins.items, ins.showProblem)
		}
	}
}

// showNotes shows the notes up to item i, and reports whether one is an error.
func (ins *inspector) showNotes(i int) (broken bool) {
	these, _ := format.CutNotes(ins.batch.Notes[ins.notes:], i)
	for _, n := range these {
		if n.Err.Code != fault.Outside { // those bytes are shown
			ins.showProblem(n.Err)
		}
		broken = broken || !n.Err.Warning
	}
	ins.notes += len(these)
	return broken
}
