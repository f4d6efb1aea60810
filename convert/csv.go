package convert

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/csvrow"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/textin"
	"github.com/forthstr/forthstr/convert/record"
)

var _ = register(&Format{
	Name: "csv", Extension: ".csv", rank: 13,
	Summary: "the columns offset and text; for records, one column a field",
	Options: []Option{
		choiceOption("sep", "comma|semicolon|tab", "the separator to write (comma)", func(o *settings) *string { return &o.sep }),
		switchOption("bom", "write a byte-order mark, for Excel", func(o *settings) *bool { return &o.bom }),
		switchOption("raw", "neither add nor remove the ' before a formula", func(o *settings) *bool { return &o.raw }),
	},
	defaults:   func(o *settings) { o.sep = "comma" },
	open:       openCSV,
	create:     createCSV,
	openRows:   openCSVRows,
	createRows: createCSVRows,
})

// csvRows reads rows, and finds the wanted columns in each.
type csvRows struct {
	*csvrow.Reader
	raw        bool
	wanted     []csvColumn
	columns    []int // where the wanted ones are, or -1
	lastWanted int
	cells      [][]byte

	// These are for each column of the file; nil until the header is read.
	names            []string
	isWanted, warned []bool
}

// pullCSV calls add for each row below the header, but not for a blank line.
// The row has the cells of the wanted columns.
func pullCSV(r io.Reader, o *settings, wanted []csvColumn, add func(b *batch, row csvrow.Row, err *Error)) source {
	c := csvRows{Reader: csvrow.NewReader(r), raw: o.raw, wanted: wanted, cells: make([][]byte, len(wanted))}
	return &puller{buffered: c.Buffered, pull: func(b *batch) error {
		if c.names == nil {
			return c.readHeader(b)
		}
		row, err := c.Next()
		if err == nil && !c.blankLine(row) {
			flaw := c.pick(b, row)
			row.Cells = c.cells
			add(b, row, flaw)
		}
		return err
	}}
}

// blankLine is false in a file of one column, where such a line is an empty row.
func (c *csvRows) blankLine(row csvrow.Row) bool {
	return len(row.Cells) == 1 && len(c.names) > 1 && len(bytes.TrimSpace(row.Cells[0])) == 0
}

// pick takes the wanted cells from row. Some programs leave out empty cells at
// the end of a row, or add them.
func (c *csvRows) pick(b *batch, row csvrow.Row) *Error {
	for i, column := range c.columns {
		if c.cells[i] = nil; column >= 0 && column < len(row.Cells) {
			if c.cells[i] = row.Cells[column]; !c.raw {
				c.cells[i] = csvrow.Unguard(c.cells[i])
			}
		}
	}
	for column, cell := range row.Cells {
		switch {
		case len(cell) == 0:
		case column >= len(c.names) || c.names[column] == "" && column > c.lastWanted:
			return fault.New(fault.Syntax, fmt.Sprintf("cell %d, %s, is under no column of the header; put text that holds a separator in quotes", column+1, fault.Quote(cell)))
		case !c.isWanted[column] && !c.warned[column]:
			c.warned[column] = true
			b.remark(unreadColumn("column", c.names[column], place{row.Offset, row.Line}))
		}
	}
	return nil
}

func openCSV(r io.Reader, o *settings) source {
	return pullCSV(r, o, []csvColumn{{name: "text"}, {name: "offset", isNumber: true, optional: true}}, func(b *batch, row csvrow.Row, err *Error) {
		if err != nil || !row.Empty() {
			b.addString(row.Cells[0], bytes.TrimSpace(row.Cells[1]), place{row.Offset, row.Line}, err)
		}
	})
}

func (o *settings) separator() byte {
	switch o.sep {
	case "semicolon":
		return ';'
	case "tab":
		return '\t'
	}
	return ','
}

func (o *settings) csvHeader(names ...string) (head []byte) {
	if o.bom {
		head = []byte(textin.BOM)
	}
	for _, name := range names {
		head = append(csvrow.AppendText(head, []byte(name), !o.raw), o.separator())
	}
	head[len(head)-1] = '\n'
	return head
}

func createCSV(o *settings) sink {
	separator := o.separator()
	return sink{head: o.csvHeader("offset", "text"), put: func(dst, s []byte, offset int64, _ bool) ([]byte, *Error) {
		dst = append(appendOffset(dst, offset), separator)
		return append(csvrow.AppendText(dst, s, !o.raw), '\n'), nil
	}}
}

func openCSVRows(r io.Reader, o *settings, columns []record.Field, add rowAdder) source {
	allText := !slices.ContainsFunc(columns, func(f record.Field) bool { return !f.Type.IsText() })
	var wanted []csvColumn
	for _, f := range columns {
		wanted = append(wanted, csvColumn{name: f.Name, isNumber: f.Type.IsNumber()})
	}
	return pullCSV(r, o, wanted, func(b *batch, row csvrow.Row, err *Error) {
		// A row of "" is a record of empty strings, but only text can be empty.
		if row.Empty() || !allText && len(bytes.TrimSpace(bytes.Join(row.Cells, nil))) == 0 {
			row.Cells = nil
		}
		add(b, row.Cells, place{row.Offset, row.Line}, err)
	})
}

func createCSVRows(o *settings, columns []record.Field) rowWriter {
	return rowWriter{o.csvHeader(namesOf(columns)...), func(dst []byte, values [][]byte) []byte {
		start := len(dst)
		for i, f := range columns {
			if values != nil {
				dst = csvrow.AppendText(dst, values[i], !o.raw && f.Type.IsText())
			}
			dst = append(dst, o.separator())
		}
		if values != nil && len(dst)-start == len(columns) {
			dst = slices.Insert(dst, start, '"', '"')
		}
		dst[len(dst)-1] = '\n'
		return dst
	}}
}
