package store

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/csvrow"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/table/spreadsheet"
	"github.com/forthstr/forthstr/convert/record"
)

// This file distinguishes a user's edit of a cell from the changes that spreadsheets and databases make on their
// own.

// DoubtfulCells says what to do with a change that could be either.
type DoubtfulCells int

// Package convert documents each choice.
const (
	RefuseDoubtful DoubtfulCells = iota
	KeepOld
	TakeNew
)

// A cellChange is a cell whose text differs from the value that its record has.
type cellChange struct {
	*field
	was, given string
	stored     string // the value that given would read back as
	isInvalid  bool   // the field cannot hold given
}

// A doubtfulCell is such a change, recorded for the error message.
type doubtfulCell struct {
	cellChange
	number int64
	row    *inputRow
}

// isEdit reports whether a change is to be stored.
func (e *editor) isEdit(c cellChange, number int64, row *inputRow) bool {
	if c.isSpelling() {
		return false
	}
	if !c.isDoubtful(e.fromSpreadsheet) || e.Doubtful == TakeNew {
		return true
	}
	if e.Doubtful == RefuseDoubtful {
		e.doubtful = append(e.doubtful, doubtfulCell{c, number, row})
	}
	return false
}

// isSpelling reports whether c can only mean the old value, as 12.5 does for 12.50.
func (c cellChange) isSpelling() bool {
	switch {
	case !c.isInvalid:
		return c.stored == c.was
	case c.Type.IsText():
		return c.given == strings.ReplaceAll(c.was, "\x00", "\u2400") // as the format sql writes it
	}
	return spreadsheet.IsSpelling(c.was, c.given)
}

// isDoubtful reports whether a spreadsheet, or a round trip through the format sql, could have made c.
func (c cellChange) isDoubtful(wasInSpreadsheet bool) bool {
	if c.Type.IsText() {
		hasLostApostrophe := c.was == "'"+c.given && string(csvrow.Unguard([]byte(c.was))) == c.given
		return wasInSpreadsheet && (hasLostApostrophe || spreadsheet.IsSpelling(c.was, c.given) || spreadsheet.IsLossy(c.was, c.given))
	}
	isNoValue := strings.HasPrefix(c.was, "#") || (c.Type.IsDate() && strings.HasPrefix(c.was, "0000"))
	isFlag := c.Type == record.Flag || c.Type == record.Boolean
	switch {
	case isNoValue:
		return c.given == ""
	case isFlag:
		return !c.isInvalid && c.was != "false" && (c.stored == "true" || c.stored == "1")
	}
	return spreadsheet.IsLossy(c.was, c.given)
}

// checkDoubtful refuses the edit if it has cells that the user must decide on.
func (e *editor) checkDoubtful() error {
	const mostNamed = 10
	if len(e.doubtful) == 0 {
		return nil
	}
	var cells []string
	for _, c := range e.doubtful[:min(len(e.doubtful), mostNamed)] {
		cells = append(cells, fmt.Sprintf("record %d, %s: %s became %s", c.number, c.Name, fault.Quote([]byte(c.was)), fault.Quote([]byte(c.given))))
	}
	if others := e.doubtful[len(cells):]; len(others) > 0 {
		var columns []string
		for _, c := range others {
			if !slices.Contains(columns, c.Name) {
				columns = append(columns, c.Name)
			}
		}
		cells = append(cells, fault.Count(len(others), "more such cell")+" in "+strings.Join(columns, ", "))
	}
	message := strings.Join(cells, "; ") + "; a spreadsheet or a database does that by itself"
	hint := "add --doubtful-cells old to keep the old values, or --doubtful-cells new if these are edits"
	return e.doubtful[0].row.refuse(fault.New(fault.Doubtful, message).Try(hint))
}

// withOldLineEnds undoes what a spreadsheet, an editor or git does to the line ends in a cell.
func (e *editor) withOldLineEnds(value, was []byte) []byte {
	if !e.fromSpreadsheet || e.lineEnd == nil || lineEndOf(value) == nil {
		return value
	}
	if bytes.Equal(withLineEnd(value, e.lineEnd), withLineEnd(was, e.lineEnd)) {
		return was
	}
	if own := lineEndOf(was); own != nil {
		return withLineEnd(value, own)
	}
	return withLineEnd(value, e.lineEnd)
}
