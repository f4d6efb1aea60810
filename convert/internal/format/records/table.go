package records

import (
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/record"
)

// A table holds the layout of one spec, and implements [format.Table].
type table struct {
	*options
	layout          *record.Layout
	size            int
	fields, columns []record.Field // columns are the fields that have a value
	codec           *record.Codec
	values          [][]byte
}

func (o *options) newTable(env format.Env) *table {
	t := &table{options: o, layout: env.Layout, size: env.Layout.Size(), fields: env.Layout.Fields()}
	t.codec = record.NewCodec(env.Charset, env.ByteOrder())
	t.columns = slices.DeleteFunc(env.Layout.Fields(), func(f record.Field) bool { return f.Type == record.Skip })
	t.values = make([][]byte, len(t.columns))
	return t
}

func (t *table) fill() byte { return byte(t.extent.Fill) }

// gapAt returns how many bytes to pass over so that a record at offset crosses
// no block boundary.
func (t *table) gapAt(offset int64) int {
	if t.block == 0 || offset%t.block+int64(t.size) <= t.block {
		return 0
	}
	return int(t.block - offset%t.block)
}

func (t *table) Columns() []record.Field { return t.columns }

func (t *table) Values(it format.Item) ([][]byte, *format.Error) {
	if len(it.Text) < t.size {
		return nil, fault.New(fault.Truncated, "the record is cut")
	}
	if t.layout.Unused(it.Text) {
		return nil, nil
	}
	for i, f := range t.columns {
		var err error
		t.values[i], err = t.codec.AppendValue(t.values[i][:0], it.Text, f)
		if err != nil && !it.Replace {
			return nil, fault.From(err)
		}
	}
	return t.values, nil
}

// AddRow can save a record with a bad string, but none with another bad value.
func (t *table) AddRow(b *format.Batch, values [][]byte, at format.Place, rowErr *format.Error) {
	fill := t.fill()
	if values == nil {
		fill = byte(t.unused)
	}
	start, lost := len(b.Data), rowErr != nil
	b.Data = format.AppendRepeat(b.Data, fill, t.size)
	for i := 0; i < len(values) && !lost; i++ {
		err := fault.From(t.codec.SetValue(b.Data[start:], t.columns[i], values[i]))
		lost = err != nil && !t.columns[i].Type.IsText()
		if lost || rowErr == nil {
			rowErr = err
		}
	}
	b.Add(start, at.Offset, at, rowErr)
	if rowErr != nil {
		b.Notes[len(b.Notes)-1].Lost = lost
	}
}

func (t *table) Check(data []byte, report func(*format.Error), checkText func(name string, text []byte)) {
	if t.layout.Unused(data) {
		return
	}
	for i, f := range t.columns {
		var err error
		t.values[i], err = t.codec.AppendValue(t.values[i][:0], data, f)
		if bad := fault.From(err); bad != nil && bad.Code != fault.Charset {
			report(bad)
		} else if f.Type.IsText() {
			start, end, _ := f.Span(data)
			checkText(f.Name, data[start:end])
		}
	}
}
