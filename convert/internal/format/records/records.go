// Package records is the format of fixed-size records, whose fields a layout
// describes. They may be packed into blocks so that none crosses a boundary.
package records

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/record"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "records", Legacy: true, Extension: ".dat",
	Summary: "fixed-size records, as a layout file describes them",
	Items:   format.OfRecords,
	EditAs:  []string{"csv", "jsonl"},
	New:     func() format.Format { return newOptions() },
	Probe:   probe,
}

type options struct {
	extent        format.Extent
	layoutFile    string
	block, unused int64
}

func newOptions() *options { return &options{extent: format.Extent{Count: format.All}} }

func (o *options) Options(set *format.OptionSet) {
	set.Add(format.Option{Name: "layout", Value: "FILE", Help: "the layout; without it, the command infers one",
		Set: func(value string) error { o.layoutFile = value; return nil },
		Get: o.LayoutFile,
	})
	set.Number(&o.block, "block", 1, format.MaxSlot, "no record crosses a multiple of N in the file")
	set.Byte(&o.extent.Fill, "fill", "the byte in the gaps (0)")
	set.Byte(&o.unused, "unused", "the byte that an empty row is written with (0)")
	set.Extent(&o.extent)
	set.Order()
	set.Charset()
}

func (o *options) Check(env format.Env) error {
	switch {
	case o.unused != 0 && o.unused != ' ' && o.unused != 0xE5:
		return errors.New("unused is 0, 0x20 or 0xE5, since no other record would read as unused")
	case env.Layout != nil && o.block > 0 && int64(env.Layout.Size()) > o.block:
		return fmt.Errorf("a record of %s takes %d bytes, which is more than block=%d", format.LayoutName(o.layoutFile), env.Layout.Size(), o.block)
	}
	return nil
}

func (o *options) LayoutFile() string    { return o.layoutFile }
func (o *options) Extent() format.Extent { return o.extent }

func (o *options) NeedsByteOrder(env format.Env) bool {
	return env.Layout == nil || slices.ContainsFunc(env.Layout.Fields(), func(f record.Field) bool { return f.Type.NeedsByteOrder() })
}

func (o *options) Table(env format.Env) format.Table { return o.newTable(env) }

func (o *options) ReadRows(r io.Reader, _ format.Table, env format.Env) format.Source {
	t := o.newTable(env)
	layout := frame.Defaults()
	layout.Range = o.extent
	traits := frame.Traits{
		Naming:   format.Naming{Unit: "record"},
		Skip:     int64(t.gapAt(o.extent.Offset)),
		NoFiller: t.size <= 4, // in a record of a few bytes, 0x1A is as likely a value as any
	}
	return frame.NewSource(r, layout, traits, splitter{t})
}

func (o *options) WriteRows(_ format.Table, env format.Env) format.Encoder {
	t := o.newTable(env)
	return &encoder{table: t, offset: o.extent.Offset + int64(t.gapAt(o.extent.Offset))}
}

type encoder struct {
	format.InOrder
	*table
	offset int64 // of the next record
}

func (e *encoder) Header([]byte) []byte {
	return format.AppendRepeat(nil, e.fill(), e.gapAt(e.extent.Offset))
}

func (e *encoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	gap := e.gapAt(e.offset + int64(len(it.Text)))
	e.offset += int64(len(it.Text) + gap)
	return format.AppendRepeat(append(dst, it.Text...), e.fill(), gap), nil
}
