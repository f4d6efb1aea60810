package csv

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/csvrow"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
)

// readHeader finds the wanted columns, and reports all that it passes over.
func (c *reader) readHeader(b *format.Batch) error {
	var required []string
	for _, column := range c.wanted {
		if !column.optional {
			required = append(required, column.name)
		}
	}
	header, err := c.Header(required)
	if err != nil {
		return err
	}
	c.names = header.Names
	c.isWanted = make([]bool, len(c.names))
	index := make(map[string]int, len(c.names))
	for i, name := range slices.Backward(c.names) {
		index[name] = i
	}
	for _, column := range c.wanted {
		i, found := index[csvrow.Key(column.name)]
		if found {
			c.isWanted[i] = true
		} else {
			i = -1
		}
		c.columns = append(c.columns, i)
	}
	if err := c.checkAbove(b, header); err != nil {
		return err
	}
	if header.Spaced {
		b.Remark(fault.Warn(fault.Syntax, "a blank follows each separator; before text, such a blank is kept as part of it").At(header.Offset, header.Line))
	}
	c.lastWanted = slices.Max(c.columns)
	c.warned = make([]bool, len(c.names))
	// A column with no name, as at the end of a row, is reported once it has text.
	for i, name := range c.names {
		if name != "" && !c.isWanted[i] {
			c.warned[i] = true
			b.RemarkUnread("column", name, format.Place{Offset: header.Offset, Line: header.Line})
		}
	}
	return nil
}

// checkAbove returns an error for a row above the header that could be data, as
// after sorting, and warns of a title.
func (c *reader) checkAbove(b *format.Batch, header csvrow.Header) error {
	if len(header.Above) == 0 {
		return nil
	}
	var texts []string
	for _, row := range header.Above {
		text := bytes.Trim(bytes.Join(row.Cells, []byte{','}), ", ")
		if c.couldBeData(row) {
			message := fmt.Sprintf("%s could be data, but is above the header in line %d", fault.Quote(text), header.Line)
			return fault.New(fault.Syntax, message).Try("move the header to the top, or remove this row if it is a title").At(row.Offset, row.Line)
		}
		if len(text) > 0 {
			texts = append(texts, fault.Quote(text))
		}
	}
	if empty := len(header.Above) - len(texts); empty > 0 {
		texts = append(texts, fault.Count(empty, "empty row"))
	}
	first := header.Above[0]
	b.Remark(fault.Warn(fault.Title, "the text above the header is not converted: "+strings.Join(texts, ", ")).At(first.Offset, first.Line))
	return nil
}

// couldBeData reports whether row has a number where one belongs, or has text
// and needs no number. A line with no separator is no row of a table.
func (c *reader) couldBeData(row csvrow.Row) bool {
	if len(row.Cells) == 1 && len(c.names) > 1 {
		return false
	}
	hasText, lacksNumber := row.Quoted, false
	for i, column := range c.wanted {
		var cell []byte
		if at := c.columns[i]; at >= 0 && at < len(row.Cells) {
			cell = bytes.TrimSpace(row.Cells[at])
		}
		switch {
		case !column.isNumber:
			hasText = hasText || len(cell) > 0
		case looksLikeNumber(cell):
			return true
		case len(cell) > 0 || !column.optional:
			lacksNumber = true
		}
	}
	return hasText && !lacksNumber
}

func looksLikeNumber(cell []byte) bool {
	return bytes.ContainsAny(cell, "0123456789") && len(bytes.Trim(cell, "0123456789+-−.,'’ \u00A0\u202F")) == 0
}
