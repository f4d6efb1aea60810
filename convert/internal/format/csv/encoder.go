package csv

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/forthstr/forthstr/convert/internal/chars/csvrow"
	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/format"
)

// A writer holds what the two encoders share.
type writer struct {
	names      []string
	separator  byte
	bom, guard bool
}

func (o *options) newWriter(names []string) writer {
	w := writer{names: names, separator: ',', bom: o.bom, guard: !o.raw}
	switch o.sep {
	case "semicolon":
		w.separator = ';'
	case "tab":
		w.separator = '\t'
	}
	return w
}

func (w *writer) Header([]byte) (header []byte) {
	if w.bom {
		header = []byte(textin.BOM)
	}
	for _, name := range w.names {
		header = append(csvrow.AppendText(header, []byte(name), w.guard), w.separator)
	}
	header[len(header)-1] = '\n'
	return header
}

type stringEncoder struct{ writer }

func (o *options) WriteStrings(format.Env) format.Encoder {
	return o.encoding(&stringEncoder{o.newWriter([]string{"offset", "text"})})
}

func (e *stringEncoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	dst = append(strconv.AppendInt(dst, it.Offset, 10), e.separator)
	return append(csvrow.AppendText(dst, it.Text, e.guard), '\n'), nil
}

type rowEncoder struct {
	writer
	table format.Table
	cells []cellKind // of each column
}

// A cellKind says what a value needs to be a cell.
type cellKind uint8

const (
	bareCell cellKind = iota // nothing: it has no separator, quote or blank at its ends
	textCell
	commaCell // the comma for its decimal mark
)

func (o *options) WriteRows(table format.Table, _ format.Env) format.Encoder {
	e := &rowEncoder{writer: o.newWriter(format.ColumnNames(table)), table: table}
	for _, f := range table.Columns() {
		kind := bareCell
		if f.Type.IsText() {
			kind = textCell
		} else if f.Type.IsNumber() && o.decimal == "comma" {
			kind = commaCell
		}
		e.cells = append(e.cells, kind)
	}
	return o.encoding(e)
}

func (e *rowEncoder) Fork() format.Encoder { return &rowEncoder{e.writer, e.table.Fork(), e.cells} }

// Append writes an unused record as separators only, and so gives a record whose
// values are all empty a "" to tell it apart.
func (e *rowEncoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	values, err := e.table.Values(it)
	if err != nil || (values == nil && e.table.IsNumbered()) {
		return dst, err
	}
	start := len(dst)
	if values == nil {
		dst = format.AppendRepeat(dst, e.separator, len(e.cells))
	}
	for i, value := range values {
		switch e.cells[i] {
		case bareCell:
			dst = append(dst, value...)
		case textCell:
			dst = csvrow.AppendText(dst, value, e.guard)
		case commaCell:
			dst = e.appendWithComma(dst, value)
		}
		dst = append(dst, e.separator)
	}
	if values != nil && len(dst)-start == len(values) {
		dst = slices.Insert(dst, start, '"', '"')
	}
	dst[len(dst)-1] = '\n'
	return dst, nil
}

func (e *rowEncoder) appendWithComma(dst, number []byte) []byte {
	number = bytes.Replace(number, []byte("."), []byte(","), 1)
	if e.separator == ',' {
		return csvrow.AppendText(dst, number, false)
	}
	return append(dst, number...)
}
