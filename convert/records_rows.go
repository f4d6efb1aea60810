package convert

import (
	"cmp"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/record"
)

// A rowWriter lays records down as rows of UTF-8 values.
type rowWriter struct {
	head []byte
	// put appends one row; values is nil for an unused record.
	put func(dst []byte, values [][]byte) []byte
}

// A rowAdder takes a row that has been read: its values, nil for an unused
// record, or what is wrong with it.
type rowAdder func(b *batch, values [][]byte, at place, err *Error)

func namesOf(columns []record.Field) (names []string) {
	for _, f := range columns {
		names = append(names, f.Name)
	}
	return names
}

// rowSink takes records, and writes them as rows.
func (rs *records) rowSink(w rowWriter) sink {
	values := make([][]byte, len(rs.columns))
	return sink{head: w.head, serial: true, put: func(dst, s []byte, _ int64, mend bool) ([]byte, *Error) {
		if len(s) < rs.size {
			return dst, fault.New(fault.Truncated, "the record is cut")
		}
		if rs.layout.Unused(s) {
			return w.put(dst, nil), nil
		}
		for i, f := range rs.columns {
			var err error
			if values[i], err = rs.codec.AppendValue(values[i][:0], s, f); err != nil && !mend {
				return dst, dataError(err)
			}
		}
		return w.put(dst, values), nil
	}}
}

// addRow makes a record of a row. Only a bad string leaves one to be saved.
func (rs *records) addRow(b *batch, values [][]byte, at place, flaw *Error) {
	start, lost, fill := len(b.data), flaw != nil, rs.fill
	if values == nil {
		fill = rs.unused
	}
	b.data = appendRepeat(b.data, byte(fill), rs.size)
	for i := 0; i < len(values) && !lost; i++ {
		if err := dataError(rs.codec.SetValue(b.data[start:], rs.columns[i], values[i])); err != nil {
			if lost = !rs.columns[i].Type.IsText(); lost {
				flaw = nil
			}
			flaw = cmp.Or(flaw, err)
		}
	}
	if b.add(start, at.offset, at, flaw); flaw != nil {
		b.notes[len(b.notes)-1].lost = lost
	}
}

// checkRecord reports the problems of the fields of one whole record.
func (c *checker) checkRecord(data []byte, report func(*Error)) {
	if c.records.layout.Unused(data) {
		return
	}
	for _, f := range c.records.columns {
		var err error
		c.text, err = c.records.codec.AppendValue(c.text[:0], data, f)
		if flaw := dataError(err); flaw != nil && flaw.Code != ErrCharset {
			report(flaw)
		} else if start, end, _ := f.Span(data); f.Type.IsText() {
			c.chars(data[start:end], func(err *Error) { report(err.Within("field " + f.Name)) })
		}
	}
}
