package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/record"
)

// This file reads the rows of an edited table.

// noNumber is that of a row which names no record.
const noNumber = -1

// An inputRow is a row of the edited table.
type inputRow struct {
	number int64
	values []byte // packed; nil for an empty row
	at     format.Place
}

// refuse returns err with the position of the row.
func (g *inputRow) refuse(err *format.Error) error { return err.At(g.at.Offset, g.at.Line) }

// A rowCollector collects rows as text; the editor parses their values.
type rowCollector struct {
	columns []record.Field
	key     *record.Column // nil if a field has the name of that column
	rows    []inputRow
}

func (t *Table) newRowCollector() *rowCollector {
	collector := new(rowCollector)
	if i, _ := t.layout.Find(format.NumberName); i < 0 {
		collector.columns = []record.Field{format.NumberField}
		collector.key = format.WholeColumn(format.NumberName, format.NumberField.Type, binary.LittleEndian)
	}
	for _, f := range t.fields {
		if f.Type != record.Skip {
			collector.columns = append(collector.columns, f.Field)
		}
	}
	return collector
}

func (t *rowCollector) Columns() []record.Field { return t.columns }
func (t *rowCollector) IsNumbered() bool        { return t.key != nil }

func (t *rowCollector) AddRow(b *format.Batch, values [][]byte, at format.Place, err *format.Error) {
	row := inputRow{number: noNumber, at: at}
	if values != nil && t.key != nil {
		if number := bytes.TrimSpace(values[0]); len(number) > 0 && err == nil {
			slot, numberErr := t.key.Encode(nil, number)
			row.number, err = t.key.Whole(slot), fault.From(numberErr)
		}
		values = values[1:]
	}
	for _, value := range values {
		row.values = Pack(row.values, value)
	}
	t.rows = append(t.rows, row)
	b.Add(len(b.Data), at.Offset, at, err)
}

// readRows stops at the first bad row.
func (t *Table) readRows(r io.Reader, form *format.Instance, warn func(*format.Error)) ([]inputRow, error) {
	rows, ok := form.Format.(format.Rows)
	if !ok || form.Legacy {
		return nil, errors.New("the rows of a table come from csv or jsonl, not from " + form.Name)
	}
	collector := t.newRowCollector()
	source := rows.ReadRows(r, collector, form.Env)
	for b := new(format.Batch); ; b.Reset() {
		err := source.Next(b)
		for _, n := range b.Notes {
			if !n.Err.Warning {
				return nil, n.Err
			}
			warn(n.Err)
		}
		if err == io.EOF {
			return collector.rows, nil
		} else if err != nil {
			return nil, err
		}
	}
}

func hasNumbers(rows []inputRow) bool {
	return slices.ContainsFunc(rows, func(g inputRow) bool { return g.number != noNumber })
}

var lineEnds = [][]byte{[]byte("\r\n"), []byte("\r"), []byte("\n")}

// lineEndOf returns the first line end of text, or nil.
func lineEndOf(text []byte) []byte {
	if at := bytes.IndexAny(text, "\r\n"); at >= 0 {
		return lineEnds[slices.IndexFunc(lineEnds, func(end []byte) bool { return bytes.HasPrefix(text[at:], end) })]
	}
	return nil
}

// withLineEnd returns text with end in the place of each line end of any kind.
func withLineEnd(text, end []byte) []byte {
	if lineEndOf(text) == nil {
		return text
	}
	for _, other := range lineEnds[:2] {
		text = bytes.ReplaceAll(text, other, []byte("\n"))
	}
	return bytes.ReplaceAll(text, []byte("\n"), end)
}
