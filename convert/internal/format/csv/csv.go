// Package csv is the modern format for spreadsheets. Strings have the columns
// offset and text, and records one column a field. It finds its columns by the
// header, with any of three separators, and guards text that would run as a formula.
package csv

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/chars/csvrow"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/xchar/charset"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "csv", Extension: ".csv", InSpreadsheets: true,
	Summary: "the columns offset and text; for records, one column a field",
	New:     func() format.Format { return &options{sep: "comma", decimal: "point"} },
	Recognise: func(head []byte) bool {
		header, err := csvrow.NewReader(bytes.NewReader(head[:min(len(head), 1<<10)])).Header([]string{"offset", "text"})
		return err == nil && len(header.Above) == 0
	},
}

type options struct {
	sep, decimal string
	charset      *charset.Charset // nil for UTF-8
	bom, raw     bool
}

func (o *options) Options(set *format.OptionSet) {
	set.Choice(&o.sep, "sep", "comma|semicolon|tab", "the separator to write (comma)")
	set.Switch(&o.bom, "bom", "write a byte-order mark, for Excel")
	set.Switch(&o.raw, "raw", "neither add nor remove the ' before a formula")
	set.Choice(&o.decimal, "decimal", "point|comma", "the decimal mark of the numbers in records (point)")
	set.CharsetIn(&o.charset, "a charset other than UTF-8; Excel's plain CSV is windows-1252")
}

func (o *options) Check(format.Env) error {
	hasWrongMark := o.bom && o.charset != charset.UTF8
	if o.charset != nil && (!o.charset.ExtendsASCII() || hasWrongMark) {
		return errors.New("its charset must extend ASCII, and only UTF-8 has a byte-order mark")
	}
	return nil
}

func (o *options) ReadStrings(r io.Reader, _ format.Env) format.Source {
	wanted := []column{{name: "text"}, {name: "offset", isNumber: true, optional: true}}
	return o.newSource(r, wanted, func(b *format.Batch, row csvrow.Row, err *format.Error) {
		if err != nil || !row.Empty() {
			b.AddString(row.Cells[0], bytes.TrimSpace(row.Cells[1]), placeOf(row), err)
		}
	})
}

func (o *options) ReadRows(r io.Reader, table format.RowTaker, _ format.Env) format.Source {
	var wanted []column
	allText := true
	for i, f := range table.Columns() {
		isKey := i == 0 && table.IsNumbered()
		wanted = append(wanted, column{name: f.Name, isNumber: f.Type.IsNumber(), optional: isKey})
		allText = allText && (isKey || f.Type.IsText())
	}
	return o.newSource(r, wanted, func(b *format.Batch, row csvrow.Row, err *format.Error) {
		// A row of "" is a record of empty strings, but only text can be empty.
		if row.Empty() || (!allText && len(bytes.TrimSpace(bytes.Join(row.Cells, nil))) == 0) {
			row.Cells = nil
		}
		for i := 0; o.decimal == "comma" && i < len(row.Cells); i++ {
			if wanted[i].isNumber {
				row.Cells[i] = withPoint(row.Cells[i])
			}
		}
		table.AddRow(b, row.Cells, placeOf(row), err)
	})
}

func placeOf(row csvrow.Row) format.Place { return format.Place{Offset: row.Offset, Line: row.Line} }

var germanNumber = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\s*[-+−]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?\s*$`) })

// withPoint returns a number with a decimal comma in a form that has only one meaning.
func withPoint(cell []byte) []byte {
	if bytes.IndexByte(cell, '.') >= 0 {
		if !germanNumber().Match(cell) {
			return cell
		}
		cell = bytes.ReplaceAll(cell, []byte("."), nil)
	}
	whole, fraction, found := bytes.Cut(bytes.TrimSpace(cell), []byte(","))
	if found && len(fraction) == 3 && len(bytes.Trim(fraction, "0123456789")) == 0 {
		fraction = append(slices.Clip(fraction), '0') // 1.234 could still be thousands
	}
	if !found {
		return whole
	}
	return slices.Concat(whole, []byte("."), fraction)
}
