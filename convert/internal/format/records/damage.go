package records

import (
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/salvage"
)

// This file lets a walker warn of damage, or pass over it.

// findDamage goes through the table before any of it is read, since a byte that it has lost moves the texts
// that its first records refer to.
func (s *walkSource) findDamage(b *format.Batch) error {
	bounds, shape := s.walker.Bounds(), s.Shape()
	if s.layout.Varies() || s.recordLength != "" {
		shape = s.varyingShape(s.walker)
	}
	shape.Count = bounds.Count
	start := s.walker.Offset()
	found, err := salvage.FindAll(io.NewSectionReader(s.file, start, bounds.End-start), start, shape)
	// The walker tells of one bad record itself, and knows when the room after the last is no record.
	found = slices.DeleteFunc(found, func(d salvage.Damage) bool { return d.IsOneItem })
	if s.onDamage == format.WarnOfDamage {
		if len(found) > 0 {
			b.Remark(found[0].Warning(b.Naming.Unit))
		}
		return err
	}
	shift := int64(0)
	for _, d := range found {
		shift += d.Shift
	}
	s.ahead = found
	s.walker.ShiftTexts(shift)
	return err
}

func (s *walkSource) isAtDamage() bool {
	return len(s.ahead) > 0 && s.ahead[0].Start <= s.walker.Offset()
}

// addDamage makes a lost item of the next.
func (s *walkSource) addDamage(b *format.Batch) error {
	d := s.ahead[0]
	if err := s.showUpTo(b, d.Start); err != nil {
		return err
	}
	b.Add(len(b.Data), d.Start, format.Place{Offset: d.Start}, d.Error(nil, b.Naming.Unit))
	slots := d.Slots
	if slots == 0 && d.Shift == 0 { // records that vary, of which it is one at least
		slots = 1
	}
	s.walker.Skip(d.End, slots, d.Shift)
	s.ahead, s.count, s.shown = s.ahead[1:], s.count+slots, d.End
	if b.OnPart == nil {
		return nil
	}
	damaged := make([]byte, d.End-d.Start)
	_, err := s.file.ReadAt(damaged, d.Start)
	b.Show(d.Part(damaged, b.Before+int64(len(b.Items))))
	return err
}
