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

// A given row is one of the edited table.
type given struct {
	number int64
	values []byte // packed; nil for an empty row
	at     format.Place
}

// refuse gives err the position of g.
func (g *given) refuse(err *format.Error) error { return err.At(g.at.Offset, g.at.Line) }

// A rowTaker collects rows, and leaves it to the editor to make sense of their values.
type rowTaker struct {
	columns []record.Field
	key     *record.Column // nil if a field has the name of that column
	rows    []given
}

func (t *Table) newRowTaker() *rowTaker {
	taker := new(rowTaker)
	if i, _ := t.layout.Find(format.NumberName); i < 0 {
		taker.columns = []record.Field{format.NumberField}
		taker.key = format.WholeColumn(format.NumberName, format.NumberField.Type, binary.LittleEndian)
	}
	for _, f := range t.fields {
		if f.Type != record.Skip {
			taker.columns = append(taker.columns, f.Field)
		}
	}
	return taker
}

func (t *rowTaker) Columns() []record.Field { return t.columns }
func (t *rowTaker) IsNumbered() bool        { return t.key != nil }

func (t *rowTaker) AddRow(b *format.Batch, values [][]byte, at format.Place, err *format.Error) {
	row := given{number: noNumber, at: at}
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
func (t *Table) readRows(r io.Reader, form *format.Instance, warn func(*format.Error)) ([]given, error) {
	rows, ok := form.Format.(format.Rows)
	if !ok || form.Legacy {
		return nil, errors.New("the rows of a table come from csv or jsonl, not from " + form.Name)
	}
	taker := t.newRowTaker()
	source := rows.ReadRows(r, taker, form.Env)
	for b := new(format.Batch); ; b.Reset() {
		err := source.Next(b)
		for _, n := range b.Notes {
			if !n.Err.Warning {
				return nil, n.Err
			}
			warn(n.Err)
		}
		if err == io.EOF {
			return taker.rows, nil
		} else if err != nil {
			return nil, err
		}
	}
}

func hasNumbers(rows []given) bool {
	return slices.ContainsFunc(rows, func(g given) bool { return g.number != noNumber })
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
