package records

import (
	"cmp"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/salvage"
	"github.com/forthstr/forthstr/convert/internal/table/store"
	"github.com/forthstr/forthstr/convert/record"
)

// A walkSource makes a packed item of each slot that a walker finds.
type walkSource struct {
	*table
	file   *io.SectionReader
	walker *store.Walker
	losses *lossCheck
	claims *store.Claims // nil in a conversion, to which overlaps do no harm
	count  int64
	shown  int64 // the bytes of the file up to here
	end    int64 // of those that it is to show

	onDamage format.OnDamage
	ahead    []salvage.Damage // that it is to pass over
}

func (o *options) Walk(file *io.SectionReader, bounds format.Bounds, env format.Env) format.Source {
	files := func(extension string) *io.SectionReader {
		if extension == "" {
			return file
		}
		return env.Beside.Find(extension)
	}
	s := &walkSource{table: o.newTable(env), file: file, walker: o.Store(env).Walk(files, bounds), end: bounds.End, onDamage: env.OnDamage}
	s.losses = newLossCheck(s.table, env)
	if !env.IsConversion {
		s.claims = new(store.Claims)
	}
	if env.Region != nil {
		s.shown = bounds.Start
	}
	return s
}

func (s *walkSource) Next(b *format.Batch) (err error) {
	b.Before, b.Naming.Unit = s.first-1+s.count, format.OfRecords.String()
	if s.onDamage != format.IgnoreDamage {
		err, s.onDamage = s.findDamage(b), format.IgnoreDamage
	}
	for err == nil && !b.Full() {
		if s.isAtDamage() {
			return s.addDamage(b) // the next batch starts with another number
		}
		var row *store.Row
		row, err = s.walker.Next()
		for _, warning := range s.walker.Warnings {
			b.Remark(warning)
		}
		if s.walker.Warnings = nil; err == nil {
			err = s.add(b, row)
		}
	}
	if err != io.EOF {
		return err
	}
	if s.extent.HasCountAt {
		s.warnOfRecordsPastCount(b)
	}
	if s.claims != nil {
		for _, warning := range s.claims.Overlaps(s.walker) {
			b.Remark(warning)
		}
	}
	return cmp.Or(s.showUpTo(b, s.end), err)
}

func (s *walkSource) warnOfRecordsPastCount(b *format.Batch) {
	if offsets := s.walker.RecordsPastCount(); offsets != nil {
		message := fmt.Sprintf("the count at byte %d is %d, which leaves out %s behind the last", s.extent.CountAt, s.count, fault.Count(len(offsets), "more record"))
		b.Remark(fault.Warn(fault.Unread, message).Try("the program has removed those, or the count is damaged; without count-at they are read too").At(offsets[0], 0))
	}
}

func (s *walkSource) add(b *format.Batch, row *store.Row) error {
	if err := s.showUpTo(b, row.Offset); err != nil {
		return err
	}
	start, problems := len(b.Data), row.Problems
	b.Data = store.Pack(b.Data, row.Data)
	var loss *format.Error
	for i := 0; i < len(s.fields) && !row.IsUnused; i++ {
		c, slot := s.fields[i], row.Cells[i].Slot
		if c.Type != record.Skip {
			b.Data = store.Pack(b.Data, slot)
		}
		if loss == nil && !s.losses.hasPadding && c.Size > 0 && s.mayLose(c) {
			loss = s.losses.ofSlot(c, slot)
		}
	}
	if loss != nil {
		problems = append(problems, loss)
	}
	b.Add(start, row.Offset, format.Place{Offset: row.Offset}, nil)
	index := len(b.Items) - 1
	for _, problem := range problems {
		b.Notes = append(b.Notes, format.Note{Index: index, Err: b.Locate(index, problem)})
	}
	if s.count++; s.claims != nil {
		s.claims.Add(row)
	}
	if s.shown = row.Offset + int64(len(row.Data)); b.OnPart != nil {
		s.show(b, row)
	}
	return nil
}

func (s *walkSource) showUpTo(b *format.Batch, end int64) error {
	if b.OnPart == nil {
		return nil
	}
	return format.ShowSkipped(s.file, s.shown, end, func(p format.Part) error {
		b.Show(p)
		return nil
	})
}

// show puts a text that lies elsewhere among the fields of its record.
func (s *walkSource) show(b *format.Batch, row *store.Row) {
	partsOf := func(data []byte, offset int64, isElsewhere bool, prefix string) func(format.Kind, int, int, string) {
		return func(kind format.Kind, start, end int, label string) {
			if kind == format.Value {
				label = prefix + label
			}
			b.Show(format.Part{Kind: kind, Offset: offset + int64(start), Bytes: data[start:end], Number: row.Number, Label: label, IsElsewhere: isElsewhere})
		}
	}
	inRecord := partsOf(row.Data, row.Offset, false, "")
	if row.IsUnused {
		inRecord(format.Unused, 0, len(row.Data), "an unused record")
		return
	}
	end := 0
	for i, c := range s.fields {
		cell := row.Cells[i]
		if end = cell.Start + len(cell.InRecord); !c.IsReference() {
			describe(c, cell.Slot, partsOf(cell.Slot, row.Offset+int64(cell.Start), false, ""))
			continue
		}
		inRecord(format.Count, cell.Start, end, "the block of "+c.Name)
		prefix := ""
		if cell.Text.File != "" {
			prefix = "in " + cell.Text.File + ": "
		}
		describe(c, cell.Slot, partsOf(cell.Slot, cell.SlotAt, true, prefix))
	}
	inRecord(format.Padding, end, len(row.Data), "")
}
