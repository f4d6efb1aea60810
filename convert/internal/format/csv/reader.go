package csv

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/csvrow"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
)

// A column is one that is wanted from a file.
type column struct {
	name     string
	isNumber bool
	optional bool
}

// A reader reads rows, and finds the wanted columns in each.
type reader struct {
	*csvrow.Reader
	raw        bool
	wanted     []column
	columns    []int // where the wanted ones are, or -1
	lastWanted int
	cells      [][]byte

	// These are for each column of the file; nil until the header is read.
	names            []string
	isWanted, warned []bool
}

// newSource calls add for each row below the header, but not for a blank line.
// The row has the cells of the wanted columns.
func (o *options) newSource(r io.Reader, wanted []column, add func(b *format.Batch, row csvrow.Row, err *format.Error)) format.Source {
	c := reader{Reader: csvrow.NewReader(o.decoding(r)), raw: o.raw, wanted: wanted, cells: make([][]byte, len(wanted))}
	return &format.RowSource{Buffered: c.Buffered, Naming: format.Naming{NotUTF8: notUTF8}, ReadRow: func(b *format.Batch) error {
		if c.names == nil {
			err := c.readHeader(b)
			if bad, ok := errors.AsType[*format.Error](err); ok && strings.Contains(bad.Hint, "not UTF-8") {
				bad.Hint = notUTF8
			}
			return err
		}
		row, err := c.Next()
		if err == nil && !c.isBlankLine(row) {
			rowErr := c.checkUnwanted(b, row)
			row.Cells = c.pick(row)
			add(b, row, rowErr)
		}
		return err
	}}
}

// isBlankLine is false in a file of one column, where such a line is an empty row.
func (c *reader) isBlankLine(row csvrow.Row) bool {
	return len(row.Cells) == 1 && len(c.names) > 1 && len(bytes.TrimSpace(row.Cells[0])) == 0
}

// pick returns the wanted cells of row. Some programs leave out empty cells at the
// end of a row.
func (c *reader) pick(row csvrow.Row) [][]byte {
	for i, column := range c.columns {
		switch {
		case column < 0 || column >= len(row.Cells):
			c.cells[i] = nil
		case c.raw:
			c.cells[i] = row.Cells[column]
		default:
			c.cells[i] = csvrow.Unguard(row.Cells[column])
		}
	}
	return c.cells
}

// checkUnwanted reports text in the other cells of row.
func (c *reader) checkUnwanted(b *format.Batch, row csvrow.Row) *format.Error {
	for column, cell := range row.Cells {
		switch {
		case len(cell) == 0:
			continue
		case column >= len(c.names) || (c.names[column] == "" && column > c.lastWanted):
			message := fmt.Sprintf("cell %d, %s, is under no column of the header", column+1, fault.Quote(cell))
			return fault.New(fault.Syntax, message).Try("put text that holds a separator in quotes")
		case !c.isWanted[column] && !c.warned[column]:
			c.warned[column] = true
			b.RemarkUnread("column", c.names[column], placeOf(row))
		}
	}
	return nil
}
