package records

import (
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/score/salvage"
	"github.com/forthstr/forthstr/convert/internal/table/store"
	"github.com/forthstr/forthstr/convert/record"
)

// Shape describes records of one size to the search for damage.
func (t *table) Shape() salvage.Shape {
	stride := func(offset int64) int { return t.size + t.gapAt(offset+int64(t.size)) }
	var buffer []byte
	cut := func(data []byte, offset int64) salvage.Item {
		size := min(stride(offset), len(data))
		if size < t.size {
			return salvage.Item{End: size, Size: size, IsBad: true, IsCut: true}
		}
		it, at := salvage.Item{End: t.size, Size: size}, 0
		if t.places.IsUnused(t.layout, data[:t.size]) {
			return it
		}
		for _, c := range t.fields {
			if !c.IsReference() {
				t.judge(&it, c, data[at:][:c.Size], &buffer)
			}
			at += c.SizeInRecord()
		}
		return it
	}
	return salvage.Shape{Cut: cut, Columns: t.size, Stride: stride}
}

// judge adds to it what the slot of one field shows.
func (t *table) judge(it *salvage.Item, c *record.Column, slot []byte, buffer *[]byte) {
	if c.Type == record.Skip || it.IsBad {
		return
	}
	if _, err := c.Text(buffer, slot); err != nil && fault.From(err).Code != fault.Charset {
		it.IsBad = true
	} else if c.Type.IsText() {
		start, end, gap := c.Span(slot)
		controls, oddities := frame.JudgeText(slot[start:end], slot[gap:], t.fill())
		it.Controls, it.Oddities = it.Controls+controls, it.Oddities+oddities
	}
}

// varyingShape is Shape for the records that a walker measures.
func (t *table) varyingShape(w *store.Walker) salvage.Shape {
	var buffer []byte
	cut := func(data []byte, _ int64) salvage.Item {
		row := w.Measure(data)
		if row.Data == nil {
			return salvage.Item{End: len(data), Size: len(data), IsBad: true, IsCut: true}
		}
		it := salvage.Item{End: len(row.Data), Size: len(row.Data), IsBad: len(row.Problems) > 0}
		for i, c := range t.fields {
			if slot := row.Cells[i].Slot; len(slot) > 0 {
				t.judge(&it, c, slot, &buffer)
			}
		}
		return it
	}
	head := 0
	for i := 0; i < len(t.fields) && !t.fields[i].Varies(); i++ {
		head += t.fields[i].SizeInRecord()
	}
	return salvage.Shape{Cut: cut, Columns: max(head, 1)}
}
