package records

import (
	"slices"
	"strconv"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/table/store"
	"github.com/forthstr/forthstr/convert/record"
)

// A table holds the layout of one spec, and implements [format.Table].
type table struct {
	*options
	places  store.Options
	layout  *record.Layout
	size    int
	fields  []*record.Column
	valued  []*record.Column // those that have a value
	hasBits bool             // some field has the option null or short
	// isPacked is set if an item is not just its record. It then has that and each slot with a value,
	// as [store.Pack] joins them. An unused record has no slots.
	isPacked bool
	keys     int // 1 if the number of the record comes before its values, and else 0

	slots, buffers, values [][]byte
}

func (o *options) newTable(env format.Env) *table {
	t := &table{options: o, places: o.storeOptions(), layout: env.Layout, size: env.Layout.Size()}
	t.fields = record.NewCodec(env.Charset, env.ByteOrder()).Columns(env.Layout)
	t.valued = slices.DeleteFunc(slices.Clone(t.fields), func(c *record.Column) bool { return c.Type == record.Skip })
	t.hasBits = slices.ContainsFunc(t.fields, func(c *record.Column) bool { return c.HasBits() })
	t.isPacked = format.IsPlaced(o.extent, env) || o.MustWalk(env)
	if o.isNumbered(env) {
		t.keys = 1
	}
	return t.fork()
}

func (t *table) Fork() format.Table { return t.fork() }

func (t table) fork() *table {
	t.slots, t.values = make([][]byte, len(t.valued)), make([][]byte, t.keys+len(t.valued))
	t.buffers = make([][]byte, len(t.valued))
	return &t
}

func (t *table) fill() byte { return t.places.Fill }

func (t *table) gapAt(offset int64) int { return t.places.GapAt(offset, t.size) }

func (t *table) IsNumbered() bool { return t.keys > 0 }

func (t *table) Columns() (columns []record.Field) {
	if t.IsNumbered() {
		columns = append(columns, format.NumberField)
	}
	for _, c := range t.valued {
		columns = append(columns, c.Field)
	}
	return columns
}

func (t *table) Stored(item []byte) []byte {
	if t.isPacked {
		item, _ = store.Unpack(item)
	}
	return item
}

// cut returns the slots of the fields that have a value, or nil for an unused record.
func (t *table) cut(item []byte) [][]byte {
	if t.isPacked {
		_, rest := store.Unpack(item)
		if len(rest) == 0 {
			return nil
		}
		for i := range t.slots {
			t.slots[i], rest = store.Unpack(rest)
		}
		return t.slots
	}
	if t.places.IsUnused(t.layout, item) {
		return nil
	}
	for i, c := range t.valued {
		if t.slots[i] = item[c.Offset:][:c.Size]; t.hasBits {
			t.slots[i] = c.ApplyBits(item, t.slots[i])
		}
	}
	return t.slots
}

func (t *table) IsNull(item []byte, column int) bool {
	c := t.valued[column-t.keys]
	if c.NullBit == 0 {
		return false
	}
	data := t.Stored(item)
	return c.ApplyBits(data, data[c.Offset:][:c.Size]) == nil
}

func (t *table) Values(it format.Item) ([][]byte, *format.Error) {
	if len(it.Text) < t.size && !t.isPacked {
		return nil, fault.New(fault.Truncated, "the record is cut")
	}
	slots := t.cut(it.Text)
	if slots == nil {
		return nil, nil
	}
	if t.IsNumbered() {
		t.values[0] = strconv.AppendInt(t.values[0][:0], it.Number, 10)
	}
	values := t.values[t.keys:]
	for i, c := range t.valued {
		var err error
		if values[i], err = c.Text(&t.buffers[i], slots[i]); err != nil && !it.Replace {
			return nil, fault.From(err)
		}
	}
	return t.values, nil
}

// AddRow can save a record with a bad string, but none with another bad value.
func (t *table) AddRow(b *format.Batch, values [][]byte, at format.Place, rowErr *format.Error) {
	fill := t.fill()
	if values == nil {
		fill = t.places.Unused
	}
	start, lost := len(b.Data), rowErr != nil
	b.Data = format.AppendRepeat(b.Data, fill, t.size)
	for i := 0; i < len(values) && !lost; i++ {
		c := t.valued[i]
		slot := b.Data[start+c.Offset:][:c.Size]
		if c.Mask != 0 {
			clear(slot[:max(c.Width, 1)]) // no flag is set
		}
		err := fault.From(c.Set(slot, values[i]))
		lost = err != nil && !c.Type.IsText()
		if lost || rowErr == nil {
			rowErr = err
		}
	}
	for i := 0; t.hasBits && i < len(values) && !lost; i++ {
		if c := t.valued[i]; c.HasBits() {
			c.SetBits(b.Data[start:], values[i])
		}
	}
	b.Add(start, at.Offset, at, rowErr)
	if rowErr != nil {
		b.Notes[len(b.Notes)-1].Lost = lost
	}
}

func (t *table) Check(item []byte, report func(*format.Error), checkText func(name string, text []byte)) {
	for i, slot := range t.cut(item) {
		c := t.valued[i]
		_, err := c.Text(&t.buffers[i], slot)
		if bad := fault.From(err); bad != nil && bad.Code != fault.Charset {
			report(bad)
		} else if c.Type.IsText() && c.Type != record.HiBit {
			start, end, _ := c.Span(slot)
			checkText(c.Name, slot[start:end])
		}
	}
}
