package convert

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record"
)

var _ = register(&Format{
	Name: "records", Legacy: true, Extension: ".dat", rank: 7, opaque: true,
	Summary: "fixed-size records, as a layout file describes them",
	Options: []Option{
		{Name: "layout", Value: "FILE", Help: "the layout, which is required",
			parse: func(o *settings, value string) error { o.layoutFile = value; return nil },
			print: func(o *settings) string { return o.layoutFile }},
		numberOption("block", 1, maxSlot, "no record crosses a multiple of N in the file", func(o *settings) *int64 { return &o.block }),
		fillOption,
		byteOption("unused", "the byte that an empty row is written with (0)", func(o *settings) *int64 { return &o.unused }),
		offsetOption, countOption, orderOption, charsetOption,
	},
	check: func(o *settings) error {
		if o.layoutFile == "" {
			return errors.New("it needs a layout, as in records:layout=customer.layout")
		}
		if o.unused != 0 && o.unused != ' ' && o.unused != 0xE5 {
			return errors.New("unused is 0, 0x20 or 0xE5, since no other record would read as unused")
		}
		return nil
	},
	load: loadLayout,
	wide: func(o *settings) bool {
		return o.layout == nil || slices.ContainsFunc(o.layout.Fields(), func(f record.Field) bool { return f.Type.IsNumber() && f.Size > 1 })
	},
	open: func(r io.Reader, o *settings) source { return newRecords(o).open(r) },
	link: linkRecords,
})

// LayoutFile returns the value of the option layout, or "" if s has none.
func (s Spec) LayoutFile() string { return s.layoutFile }

// Layout returns the layout of a records spec, and nil for any other. Unless
// [Spec.WithLayout] has given one, it reads the file, as each use of s does.
func (s Spec) Layout() (*record.Layout, error) {
	if s.layoutFile == "" {
		return nil, nil
	}
	err := loadLayout(&s.settings)
	return s.layout, err
}

// WithLayout returns s with l in the place of its layout file.
func (s Spec) WithLayout(l *record.Layout) Spec {
	if s.layoutFile != "" {
		s.layout = l
	}
	return s
}

func loadLayout(o *settings) error {
	if o.layout == nil {
		file, err := os.Open(o.layoutFile)
		if err != nil {
			return fmt.Errorf("the layout: %w", err)
		}
		defer file.Close()
		// Not wrapped: a mistake here is one in the spec, and not in the data.
		if o.layout, err = record.ParseLayout(io.LimitReader(file, 2*fault.MaxString)); err != nil {
			return fmt.Errorf("%s: %v", o.layoutFile, problem.Explain(err))
		}
	}
	if o.block > 0 && int64(o.layout.Size()) > o.block {
		return fmt.Errorf("a record of %s takes %d bytes, which is more than block=%d", o.layoutFile, o.layout.Size(), o.block)
	}
	return nil
}

func linkRecords(from, to *Spec) (*route, error) {
	switch {
	case from.layout != nil && to.format.createRows != nil:
		rs := newRecords(&from.settings)
		return &route{open: rs.open, sink: rs.rowSink(to.format.createRows(&to.settings, rs.columns))}, nil
	case to.layout != nil && from.format.openRows != nil:
		rs := newRecords(&to.settings)
		open := func(r io.Reader) source { return from.format.openRows(r, &from.settings, rs.columns, rs.addRow) }
		return &route{open: open, sink: rs.diskSink()}, nil
	}
	return nil, fmt.Errorf("%s does not convert to %s; records convert only to and from csv and jsonl", from.format.Name, to.format.Name)
}

// records reads and writes the records of one spec.
type records struct {
	*settings
	size            int
	fields, columns []record.Field // columns are the fields that have a value
	codec           *record.Codec
}

func newRecords(o *settings) *records {
	rs := &records{settings: o, size: o.layout.Size(), fields: o.layout.Fields(), codec: record.NewCodec(o.charset, o.byteOrder())}
	rs.columns = slices.DeleteFunc(o.layout.Fields(), func(f record.Field) bool { return f.Type == record.Skip })
	return rs
}

// gapAt returns how many bytes to pass over so that a record at offset crosses
// no block boundary.
func (rs *records) gapAt(offset int64) int {
	if rs.block == 0 || offset%rs.block+int64(rs.size) <= rs.block {
		return 0
	}
	return int(rs.block - offset%rs.block)
}

func (rs *records) open(r io.Reader) source {
	s := newStream(r, rs.settings, nil)
	s.skip += int64(rs.gapAt(rs.offset))
	s.cut = func(data []byte, atEOF bool) (frame, bool) { return rs.cut(data, s.at, atEOF) }
	// In a record of a few bytes, 0x1A is as likely a value as any.
	s.unit, s.exact, s.showValue = "record", rs.size <= 4, rs.show
	return s
}

func (rs *records) cut(data []byte, offset int64, atEOF bool) (frame, bool) {
	f := frame{end: rs.size, gap: rs.size, size: rs.size + rs.gapAt(offset+int64(rs.size))}
	if len(data) < f.size && !atEOF {
		return f, false
	}
	if len(data) < rs.size {
		return truncated(data, 0, fmt.Sprintf("a record takes %d bytes but only %s; check the layout, offset and block", rs.size, remain(len(data)))), true
	}
	f.size = min(f.size, len(data))
	if rs.layout.Unused(data[:rs.size]) {
		if data[0] != byte(rs.unused) {
			f.flaw = fault.Warn(fault.Unused, fmt.Sprintf("this unused record is all 0x%02X; on the way back, unused=0x%02[1]X writes empty rows so", data[0]))
		}
		return f, true
	}
	f.flaw = rs.stale(data[f.gap:f.size], "the end of the block")
	for _, field := range rs.fields {
		if _, _, gap := field.Span(data); f.flaw == nil && field.Type != record.Padded {
			f.flaw = rs.stale(data[gap:field.Offset+field.Size], field.Name)
		}
	}
	return f, true
}

func (rs *records) stale(gap []byte, name string) *Error {
	switch {
	case sniff.AllOf(gap, byte(rs.fill)):
		return nil
	case name == "":
		return fault.Warn(fault.Padding, fmt.Sprintf("skip passes over %s, which the type bytes would keep", fault.Quote(gap)))
	}
	return fault.Warn(fault.Padding, fmt.Sprintf("the padding of %s holds %s, not the fill byte 0x%02X", name, fault.Quote(gap), rs.fill))
}

// show gives the parts of one record to part.
func (rs *records) show(data []byte, part func(kind Kind, start, end int, label string)) {
	if len(data) < rs.size {
		part(Chars, 0, len(data), "")
		return
	}
	if rs.layout.Unused(data) {
		part(Unused, 0, len(data), "an unused record")
		return
	}
	for _, f := range rs.fields {
		start, end, gap := f.Span(data)
		value, _ := rs.codec.AppendValue(nil, data, f) // the checker reports errors
		part(Count, f.Offset, start, fmt.Sprint(data[f.Offset]))
		part(Value, start, end, f.Name+" = "+string(value))
		part(Terminator, end, gap, "")
		part(Padding, gap, f.Offset+f.Size, "")
	}
}

func (rs *records) diskSink() sink {
	head := appendRepeat(nil, byte(rs.fill), rs.gapAt(rs.offset))
	offset := rs.offset + int64(len(head))
	return sink{head: head, serial: true, put: func(dst, s []byte, _ int64, _ bool) ([]byte, *Error) {
		gap := rs.gapAt(offset + int64(len(s)))
		offset += int64(len(s) + gap)
		return appendRepeat(append(dst, s...), byte(rs.fill), gap), nil
	}}
}
